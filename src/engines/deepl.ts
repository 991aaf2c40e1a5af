import { createHash } from "node:crypto";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import type { IncomingMessage } from "node:http";
import type { DeepLClient, SourceLanguageCode, TargetLanguageCode } from "deepl-node";
import { type Content, ownText } from "../memory/index.js";
import { primaryLanguage } from "../rules/index.js";
import { defined, InputError } from "../xml/index.js";
import { Busy, type Engine, type EngineSettings, type Segment, Unusable } from "./engine.js";
import { checkSettings, connectionFailure, quote, refuseKeyIn, statusFailure, waitOf } from "./service.js";
import { countCharacters, hideLiterals, readReply, writeTagged } from "./tagged-text.js";

// DeepL's limits are 50 texts and 128 KiB for a request, and 1,024 bytes for a term.
const MOST_TEXTS = 50;
const MOST_BYTES = 127 * 1024;
const MOST_TERM_BYTES = 1024;
/** Characters. Encoded, each takes at most 9 bytes. */
const MOST_CONTEXT = 3000;
const TIMEOUT = 60;
/** deepl-node does not pass on a response's headers, so Retry-After is read from Node's own report of it. */
const RESPONSES = "http.client.response.finish";

const baseCode = (language: string): string => primaryLanguage(language).replace(/^no$/, "nb");

/** DeepL wants a variant for some languages, and refuses one for the others. */
function targetCode(language: string): string {
  const [base, has] = [baseCode(language), (subtags: string) => new RegExp(`-(${subtags})\\b`, "i").test(language)];
  if (base === "en") return has("GB|IE|AU|NZ|IN|ZA") ? "en-GB" : "en-US";
  if (base === "pt") return has("BR") ? "pt-BR" : "pt-PT";
  if (base === "zh") return has("Hant|TW|HK|MO") && !has("Hans") ? "zh-HANT" : "zh-HANS";
  return base === "es" && has("419") ? "es-419" : base;
}

/** DeepL translates each text on its own, and takes one context for them all, free of charge. */
function surroundingText(batch: readonly Segment[]): string {
  const lines = batch.flatMap(({ notes, previous, source, next }) => [
    ...notes,
    previous?.source,
    ownText(source, "…"),
    next?.source,
  ]);
  return [...new Set(lines.filter(Boolean))].join("\n").slice(0, MOST_CONTEXT);
}

export function deepLEngine(settings: EngineSettings): Engine {
  const { url, key, timeout = TIMEOUT, warn } = settings;
  const from = baseCode(settings.sourceLanguage) as SourceLanguageCode;
  const to = targetCode(settings.targetLanguage) as TargetLanguageCode;
  let library: typeof import("deepl-node");
  let client: DeepLClient;
  let glossary: Promise<string | undefined> | undefined;
  let retryAfter: string | undefined;
  const noteResponse = (message: unknown): void => {
    const { statusCode = 0, headers } = (message as { response: IncomingMessage }).response;
    if (statusCode >= 400) retryAfter = headers["retry-after"];
  };

  const prepared = new WeakMap<Segment, { sent: Content; text: string; bytes: number }>();
  function prepare(segment: Segment): { sent: Content; text: string; bytes: number } {
    if (!prepared.has(segment)) {
      const sent = hideLiterals(segment, settings, false);
      const text = writeTagged(sent);
      prepared.set(segment, { sent, text, bytes: new URLSearchParams({ text }).toString().length + 1 });
    }
    return defined(prepared.get(segment));
  }

  function failure(error: unknown): unknown {
    if (error instanceof library.ConnectionError)
      return connectionFailure((error.error as NodeJS.ErrnoException | undefined)?.code);
    if (!(error instanceof library.DeepLError)) return error;
    if (error.httpStatusCode === undefined) return new Unusable("the reply is not in DeepL's format");
    return statusFailure(error.httpStatusCode, quote(error.message, key), "DEEPL_AUTH_KEY", waitOf(retryAfter));
  }

  /** A glossary lives in the account. It is named after its terms, so the one that a killed run left is used again. */
  async function uploadGlossary(): Promise<string | undefined> {
    const isFit = (text: string): boolean => /^\P{Cc}+$/u.test(text) && Buffer.byteLength(text) <= MOST_TERM_BYTES;
    const pairs = settings.terms
      .map(({ source, targets }) => [source, targets[0] ?? ""])
      .filter((pair) => pair.every(isFit));
    if (pairs.length === 0) return undefined;
    const name = `xmltm-git ${from}-${to} ${createHash("sha256").update(JSON.stringify(pairs)).digest("hex").slice(0, 12)}`;
    try {
      const left = (await client.listGlossaries()).find((each) => each.name === name);
      const entries = new library.GlossaryEntries({ entries: Object.fromEntries(pairs) });
      return (left ?? (await client.createGlossary(name, from, to, entries))).glossaryId;
    } catch (error) {
      const cause = failure(error);
      const status = error instanceof library.DeepLError ? error.httpStatusCode : undefined;
      if (cause instanceof Busy || status === 401 || status === 403) {
        glossary = undefined;
        throw error;
      }
      warn(
        `DeepL did not take the glossary (${quote((error as Error).message, key)}), so the drafts may lack its terms.`,
      );
      return undefined;
    }
  }

  return {
    identity: "deepl",
    free: false,
    readsNotes: false,
    concurrency: 4,
    count: (segment) => countCharacters(prepare(segment).sent),
    fits(batch, next) {
      const bytes = [...batch, next].reduce((sum, segment) => sum + prepare(segment).bytes, 9 * MOST_CONTEXT);
      const shares = batch.length === 0 || (!next.complaint && next.document === batch[0]?.document);
      return shares && batch.length < MOST_TEXTS && bytes <= MOST_BYTES;
    },
    async open() {
      if (!key) throw new InputError("the deepl engine needs a key", "Set DEEPL_AUTH_KEY to your account's API key.");
      checkSettings(settings);
      library = await import("deepl-node");
      client = new library.DeepLClient(key, {
        ...(url && { serverUrl: url.replace(/(\/v2(\/translate)?)?\/*$/, "") }),
        maxRetries: 0,
        minTimeout: Math.ceil(timeout * 1000),
        sendPlatformInfo: false,
      });
      subscribe(RESPONSES, noteResponse);
    },
    async translate(batch) {
      try {
        glossary ??= uploadGlossary();
        const glossaryId = await glossary;
        const texts = batch.map((segment) => prepare(segment).text);
        const results = await client.translateText(texts, from, to, {
          tagHandling: "xml",
          outlineDetection: false,
          nonSplittingTags: ["g", "x"],
          splitSentences: "nonewlines",
          context: surroundingText(batch),
          ...(glossaryId && { glossary: glossaryId }),
        });
        // Only its place ties a translation to its text.
        if (results.length !== batch.length || results.some(({ text }) => typeof text !== "string"))
          throw new Unusable("the reply does not have one translation for each text");
        for (const { text } of results) refuseKeyIn(text, key);
        return batch.map((segment, index) => readReply(defined(results[index]).text, prepare(segment).sent, segment));
      } catch (error) {
        throw failure(error);
      }
    },
    async close() {
      unsubscribe(RESPONSES, noteResponse);
      const id = await glossary?.catch(() => undefined);
      if (id) await client.deleteGlossary(id).catch(() => warn(`The glossary ${id} is left in the DeepL account.`));
    },
  };
}
