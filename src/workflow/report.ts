import { basename } from "node:path";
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
import { sourceOf } from "../memory/index.js";
import {
  changesBetween,
  dataBlock,
  fillPage,
  isPageWith,
  languageOf,
  type ReportDocument,
  type ReportLanguage,
  type ReportRow,
  type ReportSummary,
  readable,
} from "../page/index.js";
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
import { bcp47 } from "../rules/index.js";

export interface ReportOptions extends Context {
  readonly out: string;
  readonly languages?: readonly string[] | undefined;
  readonly revision?: string | undefined;
}

function rowOf({ source: { sentences } }: TranslatedDocument, match: Match, glossary: Glossary): ReportRow {
  const { unit, target, origin, attached, suggestion } = match;
  const text = readable(unit.content);
  const row: ReportRow = [
    sentences.idOf(unit),
    BANDS.indexOf(bandOf(match)),
    text,
    target ? readable(target) : "",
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
    row[6] = changesBetween(suggestion.source, unit.content);
    row[7] = readable(suggestion.target);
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
    const branch = await LocalisationBranch.open(revision);
    const glossaries = await glossariesOf(revision);
    const quotes: Record<string, Quote> = {};
    const blocks: string[] = [];
    const languages: ReportLanguage[] = [];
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
        tally(analysis, matches, each.source.sentences);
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
          ] satisfies ReportDocument),
        );
      }
      if (config.rates) quotes[bcp47(language)] = quoteFor(analysis, language, config.rates);
      languages.push({
        ...languageOf(language),
        analysis,
        warnings,
        ...sumCompleteness(parts),
      });
      // One block per language, parsed only when it is looked at.
      blocks.push(dataBlock(`language-${index}`, `[${documents.join()}]`));
    }
    const summary: ReportSummary = {
      name: basename(reader.root),
      commit: commit.oid,
      date: commit.date.toISOString(),
      source: languageOf(config.sourceLanguage),
      bands: BANDS,
      quotes,
      languages,
    };
    writeWhole(
      outputFile(cwdOf(options), options.out, "a report", (bytes) => isPageWith(bytes, "summary")),
      fillPage(readShipped("dist/pages/report.html"), [dataBlock("summary", JSON.stringify(summary)), ...blocks]),
    );
    return {
      documents: paths.length,
      languages: names,
      ...(config.rates && { quotes }),
      warnings: [...branch.warnings(), ...glossaries.warnings],
    };
  });
}
