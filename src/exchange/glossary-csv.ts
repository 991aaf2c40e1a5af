import { isUtf8 } from "node:buffer";
import { CsvError, parse } from "csv-parse/sync";
import { isLanguageTag, primaryLanguage } from "../rules/index.js";
import { asBuffer, InputError, lazy, positionAt, sniffEncoding } from "../xml/index.js";
import {
  cleanTerm,
  FORBIDDEN,
  type GlossaryEntry,
  type GlossaryTerm,
  languagesFor,
  NOT_TRANSLATED,
} from "./glossary-entries.js";

/** A glossary as a spreadsheet saves it: a row for each concept, and a column for each language. */

type Column =
  | { readonly kind: "terms" | "forbidden"; readonly language: string }
  | { readonly kind: "status" | "not-translated" | "translated" | "note" | "any-forbidden" | "other" };

interface Row {
  readonly cells: readonly string[];
  readonly line: number;
}

const YES = /^(y|yes|x|true|1|✓|✔|ja|wahr|oui|vrai|sí|si)$/i;
const NO = /^(n|no|false|0|-|nein|falsch|non|faux)$/i;
const ACCEPTED = /^(|preferred|approved|admitted|allowed|accepted|ok|translate)$/i;
const SAVE_AS_UTF8 = 'Save it as "CSV UTF-8".';
/** Spreadsheets for these languages save plain CSV in Windows-1252. */
const WESTERN = /^(en|de|fr|es|it|pt|nl|sv|da|nb|nn|no|fi|is|ca|gl|eu|ga|af|id|ms)$/;

/** A heading such as `de`, `pt_BR`, `German`, `Deutsch` or `German (de-CH)`. */
function languageOf(heading: string, known: readonly string[]): string | undefined {
  const name = (language: string, locale: string): string | undefined => {
    try {
      return new Intl.DisplayNames(locale, { type: "language", languageDisplay: "standard" }).of(language);
    } catch {
      return undefined;
    }
  };
  const bare = heading.replace(/\b(terms?|preferred)\b/gi, "").replace(/^[\s:_(-]+|[\s:_-]*(\(\s*\))?$/g, "");
  const tag = /[([]([^()[\]]+)[)\]]$/.exec(bare)?.[1] ?? bare;
  const tags = known.map((each) => each.replaceAll("_", "-"));
  for (const language of [...tags, ...tags.map(primaryLanguage)]) {
    const names = ["en", ...tags].map((locale) => name(language, locale)?.toLowerCase());
    if (names.includes(bare.toLowerCase())) return language;
  }
  return isLanguageTag(tag) && /^[a-z]{2,3}([-_]|$)/i.test(tag) ? tag : undefined;
}

function columnOf(heading: string, known: readonly string[]): Column {
  if (NOT_TRANSLATED.test(heading)) return { kind: "not-translated" };
  if (/^translat(e|able)\??$/i.test(heading)) return { kind: "translated" };
  if (/^(status|usage)$/i.test(heading)) return { kind: "status" };
  if (/^(notes?|comments?|definition|description)$/i.test(heading)) return { kind: "note" };
  if (!FORBIDDEN.test(heading)) {
    const language = languageOf(heading, known);
    return language ? { kind: "terms", language } : { kind: "other" };
  }
  const rest = heading.replace(FORBIDDEN, "").replace(/\(\s*\)|\bterms?\b/gi, "");
  const named = rest.replace(/^[\s:_.-]+|[\s:_.-]+$/g, "");
  if (named === "") return { kind: "any-forbidden" };
  const language = languageOf(named.replace(/^\((.*)\)$/, "$1"), known);
  return language ? { kind: "forbidden", language } : { kind: "other" };
}

function rowsOf(text: string, delimiter: string, file: string, to?: number): Row[] {
  const rows: Row[] = [];
  try {
    parse(text, {
      delimiter,
      relax_column_count: true,
      relax_quotes: true,
      ltrim: true,
      to: to ?? -1,
      on_record: (cells, { lines }) => void rows.push({ cells, line: lines }),
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const line = (rows.at(-1)?.line ?? 0) + 1;
    if (to === undefined) throw new InputError("a quotation mark is never closed", "Close it.", { file, line });
  }
  return rows;
}

/** The first row that names the source language, under the delimiter that makes most sense of it. */
function findHeader(
  text: string,
  file: string,
  known: readonly string[],
): { delimiter: string; line: number; columns: Column[] } {
  const [sourceLanguage = ""] = known;
  const candidates = [",", ";", "\t"].flatMap((delimiter) =>
    rowsOf(text, delimiter, file, 20).flatMap(({ cells, line }) => {
      const columns = cells.map((cell) => columnOf(cleanTerm(cell), known));
      const languages = columns.flatMap((column) => (column.kind === "terms" ? column.language : []));
      return languagesFor(sourceLanguage, languages).length > 0 ? { delimiter, line, columns } : [];
    }),
  );
  const [header] = candidates.sort(
    (a, b) => Number(a.columns.length < 2) - Number(b.columns.length < 2) || a.line - b.line,
  );
  if (header) return header;
  throw new InputError(
    `no column is headed with the source language, ${sourceLanguage}`,
    `Start the file with a row of languages, such as ${known.slice(0, 3).join(",")}.`,
    { file, line: 1 },
  );
}

function entryOf(
  { cells, line }: Row,
  columns: readonly Column[],
  file: string,
  source: readonly string[],
): GlossaryEntry {
  const fail = (reason: string, remedy: string): never => {
    throw new InputError(reason, remedy, { file, line });
  };
  const valuesOf = (kind: Column["kind"]): string[] =>
    columns.flatMap((column, index) => (column.kind === kind && cleanTerm(cells[index] ?? "")) || []);
  const isYes = (value: string): boolean =>
    YES.test(value) || (!NO.test(value) && fail(`"${value}" is neither yes nor no`, "Write yes, or no."));
  const synonyms = (cell = ""): string[] =>
    cell
      .split(/[|;\n]/)
      .map(cleanTerm)
      .filter(Boolean);
  if (cells.slice(columns.length).some(cleanTerm))
    fail("this row has more cells than there are headings", "Put quotation marks around a cell that has a comma.");

  const [status = ""] = valuesOf("status");
  if (!ACCEPTED.test(status) && !FORBIDDEN.test(status) && !NOT_TRANSLATED.test(status))
    fail(`the status "${status}" is unknown`, 'Write "preferred", "admitted", "forbidden" or "do not translate".');
  const flags = valuesOf("any-forbidden").filter((value) => YES.test(value) || NO.test(value));
  const rowStatus =
    FORBIDDEN.test(status) || flags.some(isYes)
      ? "forbidden"
      : /^(admitted|allowed)$/i.test(status)
        ? "admitted"
        : "preferred";
  const targets = columns.flatMap((column) =>
    column.kind === "terms" && !source.includes(column.language) ? column.language : [],
  );
  const terms = columns.flatMap((column, index): GlossaryTerm[] => {
    const texts = synonyms(cells[index]);
    if (column.kind === "any-forbidden" && flags.length === 0)
      return targets.flatMap((language) => texts.map((text) => ({ language, text, status: "forbidden" })));
    if (column.kind !== "terms" && column.kind !== "forbidden") return [];
    return texts.map((text) => ({
      language: column.language,
      text,
      status: column.kind === "terms" ? rowStatus : "forbidden",
    }));
  });
  const stays =
    NOT_TRANSLATED.test(status) || valuesOf("not-translated").some(isYes) || !valuesOf("translated").every(isYes);
  return { terms, translate: !stays, note: valuesOf("note").join(" ") };
}

/** `known` has the source language first, and then the target languages, whose names may serve as headings. */
export function readGlossaryCsv(
  bytes: Uint8Array,
  file: string,
  known: readonly string[],
): { entries: GlossaryEntry[]; warnings: string[] } {
  const wide = bytes[1] === 0 ? "utf-16le" : bytes[0] === 0 ? "utf-16be" : undefined;
  const encoding = sniffEncoding(bytes)?.name ?? wide ?? (isUtf8(bytes) ? "utf-8" : "windows-1252");
  const text = lazy("iconv-lite").decode(asBuffer(bytes), encoding).replace(/\r\n?/g, "\n");
  if (text.startsWith("PK\x03\x04") || text.includes("\0"))
    throw new InputError("this is neither TBX nor CSV", SAVE_AS_UTF8, { file });
  const { delimiter, line, columns } = findHeader(text, file, known);
  const languages = columns.flatMap((column) => ("language" in column ? column.language : []));
  const warnings: string[] = [];
  if (encoding === "windows-1252" || text.includes("\ufffd")) {
    // A file that is partly UTF-8 has been damaged, and is in no code page.
    const utf8 = asBuffer(bytes).toString();
    const damaged = text.includes("\ufffd") || /[^\0-\x7f\ufffd]/.test(utf8);
    const place = positionAt(utf8, utf8.indexOf("\ufffd"), file);
    if (damaged || !languages.every((language) => WESTERN.test(primaryLanguage(language))))
      throw new InputError("this text is not in UTF-8, and a CSV file does not name its encoding", SAVE_AS_UTF8, place);
    const word = /\S*[^\0-\x7f]\p{L}*/u.exec(text.replaceAll(delimiter, " "))?.[0];
    warnings.push(
      `${file}:${place.line}: this is not UTF-8, so it was read as Windows-1252, giving "${word}". ${SAVE_AS_UTF8}`,
    );
  }
  const rows = rowsOf(text, delimiter, file);
  const headings = rows.find((row) => row.line === line)?.cells.map(cleanTerm) ?? [];
  const unread = headings.filter((heading, index) => heading !== "" && columns[index]?.kind === "other");
  if (unread.length > 0)
    warnings.push(`${file}:${line}: these columns are not used: ${unread.map((each) => `"${each}"`).join(", ")}.`);
  const source = languagesFor(known[0] ?? "", languages);
  const entries = rows
    .filter((row) => row.line > line && row.cells.map(cleanTerm).join() !== headings.join())
    .map((row) => entryOf(row, columns, file, source));
  return { entries: entries.filter(({ terms }) => terms.length > 0), warnings };
}
