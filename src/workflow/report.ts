import { basename } from "node:path";
import { diffWordsWithSpace } from "diff";
import {
  type Completeness,
  completenessOf,
  LocalisationBranch,
  partOf,
  sumCompleteness,
  type TranslatedDocument,
  translatedDocuments,
} from "../localisation/index.js";
import {
  type Analysis,
  BANDS,
  bandOf,
  checkFormat,
  checkText,
  emptyAnalysis,
  type Glossary,
  type Match,
  markRepetitions,
  type Quote,
  quoteFor,
  tally,
} from "../match/index.js";
import { type Content, isCode, plainText, sourceOf } from "../memory/index.js";
import {
  type Context,
  chooseLanguages,
  cwdOf,
  glossariesOf,
  outputFile,
  Revision,
  readShipped,
  withReader,
  writeWhole,
} from "../project/index.js";
import { bcp47, isRightToLeft } from "../rules/index.js";

export interface ReportOptions extends Context {
  readonly out: string;
  readonly languages?: readonly string[] | undefined;
  readonly revision?: string | undefined;
}

/** Arrays keep a large page small. templates/report/page.js reads them. */
type Row = [
  id: string,
  band: number,
  source: string,
  target: string,
  origin: string,
  warnings?: string[],
  changes?: [kind: number, text: string][],
  suggestion?: string,
];

/** Empty elements and subflows show as a mark, so that sentences read whole. */
const shown = (content: Content): string =>
  plainText(
    content.map((piece) =>
      isCode(piece) && piece.role === "whole" && !piece.text && piece.markup[1] !== "!" ? "◌" : piece,
    ),
  );

function rowOf({ source: { sentences } }: TranslatedDocument, match: Match, glossary: Glossary): Row {
  const { unit, target, origin, attached, suggestion } = match;
  const text = shown(unit.content);
  const row: Row = [
    sentences.idOf(unit),
    BANDS.indexOf(bandOf(match)),
    text,
    target ? shown(target) : "",
    origin ? `${origin}, ${attached?.translation.state ?? "confirmed"}` : "",
  ];
  const source = attached && sourceOf(attached.units);
  const { missing } = attached && target?.length ? checkFormat(sentences.document.layout, attached.units, target) : {};
  const findings =
    source && target?.length ? [...checkText(target, source, missing), ...glossary.check(target, source)] : [];
  const warnings = findings.map(({ message }) => message);
  const problem = attached?.translation.problem;
  if (problem) warnings.push(`a reviewer's edit is not used: ${problem}`);
  if (warnings.length > 0 || suggestion) row[5] = warnings;
  if (suggestion) {
    const parts = diffWordsWithSpace(shown(suggestion.source), text, { maxEditLength: 400 }) ?? [];
    row[6] = parts.map(({ added, removed, value }) => [Number(added) - Number(removed), value]);
    row[7] = shown(suggestion.target);
  }
  return row;
}

/** Writes one self-contained HTML page on the state of each language. */
export function report(
  options: ReportOptions,
): Promise<{ documents: number; languages: string[]; quotes?: Record<string, Quote>; warnings: string[] }> {
  return withReader(options, async (reader) => {
    const revision = await Revision.open(reader, options.revision);
    const { config, commit, paths } = revision;
    const names = chooseLanguages(config, options.languages);
    if (names.length > 1) revision.keepDocuments();
    const branch = await LocalisationBranch.open(revision);
    const glossaries = await glossariesOf(revision);
    const quotes: Record<string, Quote> = {};
    const blocks: string[] = [];
    const languages: (Completeness & { tag: string; rtl: boolean; analysis: Analysis; warnings: number })[] = [];
    for (const [index, language] of names.entries()) {
      const [analysis, seen, parts, documents] = [
        emptyAnalysis(),
        new Set<string>(),
        [] as Completeness[],
        [] as string[],
      ];
      let warnings = 0;
      for await (const each of translatedDocuments(branch, language, paths, partOf(options, index, names.length))) {
        const matches = markRepetitions(each.source.sentences, await each.matches(), seen).filter(
          (match) => match.kind !== "non-translatable",
        );
        if (matches.length === 0) continue;
        const [part, rows] = [
          completenessOf(each, language),
          matches.map((match) =>
            rowOf(each, match, glossaries.of(language, each.source.annotated.layout.rules.language)),
          ),
        ];
        const warned = rows.filter((row) => row[5]?.length).length;
        tally(analysis, matches, each.source.annotated.layout.rules.language);
        parts.push(part);
        warnings += warned;
        documents.push(
          JSON.stringify([
            each.source.path,
            part.percent,
            part.translated.words,
            part.review.words,
            part.untranslated.words,
            warned,
            rows,
          ]),
        );
      }
      if (config.rates) quotes[bcp47(language)] = quoteFor(analysis, language, config.rates);
      languages.push({
        tag: bcp47(language),
        rtl: isRightToLeft(language),
        analysis,
        warnings,
        ...sumCompleteness(parts),
      });
      // One block per language, parsed only when it is looked at.
      blocks.push(dataBlock(`language-${index}`, `[${documents.join()}]`));
    }
    const source = { tag: bcp47(config.sourceLanguage), rtl: isRightToLeft(config.sourceLanguage) };
    const summary = {
      name: basename(reader.root),
      commit: commit.oid,
      date: commit.date.toISOString(),
      source,
      bands: BANDS,
      quotes,
      languages,
    };
    const parts: Record<string, string> = {
      style: `<style>${readShipped("templates/report/page.css")}</style>`,
      data: [dataBlock("summary", JSON.stringify(summary)), ...blocks].join("\n"),
      script: `<script type="module">${readShipped("templates/report/page.js")}</script>`,
    };
    writeWhole(
      outputFile(cwdOf(options), options.out, "a report", (bytes) =>
        bytes.includes('<script type="application/json" id="summary">'),
      ),
      readShipped("templates/report/page.html").replace(/<!-- (\w+) -->/g, (all, name: string) => parts[name] ?? all),
    );
    return {
      documents: paths.length,
      languages: names,
      ...(config.rates && { quotes }),
      warnings: [...branch.warnings(), ...glossaries.warnings],
    };
  });
}

// With no < left in it, no text can end the script element.
const dataBlock = (id: string, json: string): string =>
  `<script type="application/json" id="${id}">${json.replaceAll("<", "\\u003c")}</script>`;
