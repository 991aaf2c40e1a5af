import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Content, isCode } from "../memory/index.js";
import { primaryLanguage } from "../rules/index.js";
import { escapeText, InputError } from "../xml/index.js";
import type { Engine, EngineSettings, Reply, Segment } from "./engine.js";
import { quote } from "./service.js";
import { countCharacters, hideLiterals, readReply } from "./tagged-text.js";

/** The Apertium program, which translates by rules and needs no network. A batch is one HTML page. */

const MOST_SEGMENTS = 1000;
const TIMEOUT = 300;

function run(args: readonly string[], seconds: number): Promise<string> {
  // Apertium needs a UTF-8 locale, and reads its language from nowhere else.
  const locale = process.platform === "linux" ? { LC_ALL: "C.UTF-8" } : {};
  const options = { timeout: Math.ceil(seconds * 1000), maxBuffer: 1 << 28, env: { ...process.env, ...locale } };
  return new Promise((resolve, reject) => {
    execFile("apertium", args, options, (error, stdout, stderr) => {
      if (!error) resolve(stdout);
      else if (error.code === "ENOENT")
        reject(
          new InputError(
            "the apertium program is not installed",
            "Install it and a language pair, such as Debian's apertium and apertium-eng-spa.",
          ),
        );
      else if (error.killed) reject(new InputError("apertium did not finish in time", "Give a longer --timeout."));
      else reject(new InputError(`apertium failed: ${quote(stderr || stdout, undefined)}`, "Check its installation."));
    });
  });
}

/** Pairs are named by two- or three-letter codes, and may have a variant: `en-es`, `spa-eng_US`. */
function choosePair(pairs: readonly string[], { sourceLanguage, targetLanguage, model }: EngineSettings): string {
  const short = (code: string): string =>
    /^[a-z]{2,3}$/.test(code) ? primaryLanguage(Intl.getCanonicalLocales(code)[0] ?? code) : code;
  const wanted = [sourceLanguage, targetLanguage].map((each) => short(primaryLanguage(each))).join();
  const fitting = pairs.filter((pair) => pair.split("-").map(primaryLanguage).map(short).join() === wanted);
  const variant = `_${targetLanguage.split("-").at(-1)}`.toLowerCase();
  const chosen = model
    ? pairs.find((pair) => pair === model)
    : (fitting.find((pair) => pair.toLowerCase().endsWith(variant)) ?? fitting.sort((a, b) => a.length - b.length)[0]);
  if (chosen) return chosen;
  throw new InputError(
    `apertium has no pair ${model ?? `from ${sourceLanguage} to ${targetLanguage}`} (installed: ${pairs.join(", ") || "none"})`,
    "Install the pair, or name one with --model.",
  );
}

/** A code that reads as a word goes as a made-up one, which Apertium moves with the sentence and leaves as it is. */
function inlineHtml(content: Content): string {
  const touches = (piece: Content[number] | undefined, pattern: RegExp): boolean =>
    typeof piece === "string" ? pattern.test(piece) : piece?.role === "whole";
  const html = content.map((piece, index) => {
    if (!isCode(piece)) return escapeText(piece);
    if (piece.role === "open") return `<b id="${piece.id}">`;
    if (piece.role === "close") return "</b>";
    const glued = touches(content[index - 1], /[\p{L}\p{N}]$/u) || touches(content[index + 1], /^[\p{L}\p{N}]/u);
    return piece.role === "whole" && !glued ? `zqx${piece.id}zq` : `<img id="${piece.id}">`;
  });
  return html.join("");
}

const taggedText = (html: string): string =>
  html
    .replace(/<(\/?)b\b/g, "<$1g")
    .replace(/<img id="(\d+)"\/?>|zqx(\d+)zq/gi, (_, image, word) => `<x id="${image ?? word}"/>`)
    .replace(/ {2,}/g, " ");

/** The texts to translate for a segment, and how their translations make its reply. */
interface Plan {
  readonly paragraphs: readonly string[];
  assemble(translations: readonly string[]): string;
}

const asWhole = (sent: Content): Plan => ({
  paragraphs: [inlineHtml(sent)],
  assemble: ([html = ""]) => taggedText(html),
});

/** The second try. Each run of text goes on its own, which reads worse, but no code can move. */
function runByRun(sent: Content): Plan {
  const hasWords = (piece: Content[number]): piece is string => !isCode(piece) && /\p{L}/u.test(piece);
  const runs = sent.filter(hasWords);
  return {
    paragraphs: runs.map((text) => escapeText(text.trim())),
    assemble(translations) {
      let at = 0;
      const parts = sent.map((piece) => {
        if (!hasWords(piece)) return taggedText(inlineHtml([piece]));
        const text = translations[at++]?.trim().replace(/ {2,}/g, " ") || escapeText(piece.trim());
        const cased = /^\P{L}*\p{Ll}/u.test(piece)
          ? text.replace(/^\p{Lu}(?!\p{Lu})/u, (first) => first.toLowerCase())
          : text;
        return piece.replace(piece.trim(), () => cased);
      });
      return parts.join("");
    },
  };
}

export function apertiumEngine(settings: EngineSettings): Engine {
  const { timeout = TIMEOUT } = settings;
  let pair = "";

  async function translateParagraphs(paragraphs: readonly string[]): Promise<Map<number, string>> {
    // Apertium opens its input by name, which the socket that Node gives a child does not allow.
    const folder = mkdtempSync(join(tmpdir(), "xmltm-apertium-"));
    try {
      const file = join(folder, "batch.html");
      writeFileSync(file, paragraphs.map((html, index) => `<p id="${index}">${html}</p>\n`).join(""));
      const output = await run(["-u", "-f", "html-noent", pair, file], timeout);
      return new Map(
        Array.from(output.matchAll(/<p id="(\d+)">(.*?)<\/p>/gs), ([, id, html = ""]) => [Number(id), html]),
      );
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  return {
    identity: JSON.stringify(["apertium", settings.model]),
    free: true,
    readsNotes: false,
    concurrency: 1,
    count: ({ source }) => countCharacters(source),
    fits: (batch) => batch.length < MOST_SEGMENTS,
    async open() {
      pair = choosePair((await run(["-l"], TIMEOUT)).match(/\w\S*-\S+/g) ?? [], settings);
    },
    async translate(batch: readonly Segment[]) {
      const jobs = batch.map((segment) => {
        const sent = hideLiterals(segment, settings, true);
        return { segment, sent, plan: segment.complaint ? runByRun(sent) : asWhole(sent) };
      });
      const translated = await translateParagraphs(jobs.flatMap(({ plan }) => plan.paragraphs));
      let at = 0;
      return jobs.map(({ segment, sent, plan }): Reply => {
        const parts = plan.paragraphs.map(() => translated.get(at++));
        // A paragraph that holds another's start has taken some of its words too.
        if (!parts.every((part): part is string => part !== undefined && !part.includes("<p ")))
          return { problem: "apertium left this text out" };
        return readReply(plan.assemble(parts), sent, segment);
      });
    },
  };
}
