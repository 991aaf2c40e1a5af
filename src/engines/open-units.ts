import {
  bindById,
  contentFrom,
  type ReturnedFile,
  type ReturnedUnit,
  readContext,
  readXliff,
  sameIgnoringSpace,
  type UnitContext,
  type XliffContent,
} from "../exchange/index.js";
import { checkUnits } from "../localisation/index.js";
import type { Glossary } from "../match/index.js";
import { type Content, codesOf, isCode, ownText, shapeOf } from "../memory/index.js";
import { defined, InputError } from "../xml/index.js";
import type { Neighbour, Segment } from "./engine.js";

/** From a package's units to segments. Merge's own reading says which are open. */

export interface PackageFile {
  readonly file: ReturnedFile;
  /** One for each of its units. */
  readonly contexts: readonly UnitContext[];
  /** The place of its first unit among those of the whole package. */
  readonly start: number;
}

export interface OpenUnit extends Segment {
  readonly file: ReturnedFile;
  readonly unit: ReturnedUnit;
  /** Its place among the units of the whole package. */
  readonly index: number;
  /** False where a tool has added segments or marks that a draft could not be fitted to. */
  readonly isWritable: boolean;
}

/** With no document at hand, every code but a character's entity is required, so no merge is stricter. */
export const asMergeReads = (file: ReturnedFile, name: string): ReturnType<typeof checkUnits> =>
  checkUnits(file, { name, versions: [], existing: [] });

const isAttribute = ({ name }: UnitContext): boolean => name?.includes("/@") ?? false;

function neighbourOf({ file, contexts }: PackageFile, at: number, side: "previous" | "next"): Neighbour | undefined {
  const { facts } = defined(contexts[at]);
  const [omitted, translation] = [
    facts.get(`${side}-unprotected`) ?? facts.get(side),
    facts.get(`${side}-translation`),
  ];
  // Only a package that gives the translation also marks what is protected in the source.
  if (omitted !== undefined) return translation === undefined ? undefined : { source: omitted, translation };
  const step = side === "next" ? 1 : -1;
  let index = at + step;
  while (contexts[index] && isAttribute(defined(contexts[index]))) index += step;
  const unit = file.units[index];
  if (!unit || (unit.locked && unit.receipt?.match !== "exact")) return undefined;
  const words = (content: XliffContent): string => ownText(contentFrom(content, false), "…");
  const isConfirmed = unit.locked || unit.status.state === "confirmed";
  return {
    source: words(unit.source),
    translation: isConfirmed && unit.target?.length ? words(unit.target) : undefined,
  };
}

function describe(from: PackageFile, at: number, glossary: Glossary): OpenUnit {
  const [unit, context] = [defined(from.file.units[at]), defined(from.contexts[at])];
  const { preserve } = unit;
  const source = contentFrom(unit.source, preserve);
  const ids = new Set(codesOf(source).map(({ id }) => id));
  const withOwnCodes = (content: XliffContent): Content =>
    bindById(content, unit.source, source, preserve).map((piece) =>
      !isCode(piece) || ids.has(piece.id) ? piece : piece.role === "whole" ? "…" : "",
    );
  const { name, notes, facts, suggestion } = context;
  // A resource is named by its key, which then stands nowhere else.
  const isResource = Boolean(unit.receipt?.key) && !facts.has("key");
  return {
    source,
    preserve,
    document: from.file.path,
    element: isResource ? undefined : name,
    key: isResource ? name : facts.get("key"),
    isResource,
    notes,
    previous: neighbourOf(from, at, "previous"),
    next: neighbourOf(from, at, "next"),
    earlier: suggestion && { source: withOwnCodes(suggestion.source), target: withOwnCodes(suggestion.target) },
    terms: [...glossary.find(source), ...glossary.banned],
    file: from.file,
    unit,
    index: from.start + at,
    isWritable: context.tags === codesOf(source).length,
  };
}

/** The units that have no translation, and would get none from a merge of the file as it is. */
export function openUnits(files: readonly PackageFile[], name: string, glossary: Glossary): OpenUnit[] {
  const [open, translated] = [[] as OpenUnit[], new Set<string>()];
  for (const from of files) {
    const places = new Map(from.file.units.map((unit, at) => [unit, at]));
    for (const { returned: unit, outcome, translation } of asMergeReads(from.file, name)) {
      const at = defined(places.get(unit));
      if (outcome === "translated") translated.add(shapeOf(defined(translation).source));
      // Half a translation is a person's work too.
      const isUntouched = !from.contexts[at]?.hasTarget || (unit.target && sameIgnoringSpace(unit.target, unit.source));
      if (outcome === "untranslated" && isUntouched && !unit.mergedGroup) open.push(describe(from, at, glossary));
    }
  }
  return open.filter(({ unit, source }) => unit.receipt?.match !== "repetition" || !translated.has(shapeOf(source)));
}

export async function readPackage(bytes: Buffer, name: string): Promise<PackageFile[]> {
  const contexts: UnitContext[] = [];
  const files: PackageFile[] = [];
  let start = 0;
  for await (const file of readXliff([bytes], name, (tag) => contexts.push(readContext(tag)))) {
    if (!file.sourceLanguage || !file.targetLanguage)
      throw new InputError("this file does not name its languages", "Give a file that package wrote.", {
        file: name,
        line: file.line,
      });
    files.push({ file, start, contexts: contexts.slice(start, start + file.units.length) });
    start += file.units.length;
  }
  if (start !== contexts.length)
    throw new InputError("a unit stands where XLIFF allows none", "Give a file that package wrote.", { file: name });
  return files;
}
