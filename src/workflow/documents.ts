import { readXliff, type XliffFormat, xliffWriter } from "../exchange/index.js";
import { checkUnits, outgoingGroups } from "../localisation/index.js";
import {
  attach,
  Concordance,
  checkEdits,
  concordancePart,
  type Finding,
  followNewCut,
  type Match,
  type MatchKind,
  markRepetitions,
  matchDocument,
  receive,
  Sentences,
  settle,
} from "../match/index.js";
import {
  cutsAlike,
  Document,
  encodeMemory,
  type NamedBytes,
  plainText,
  readTarget,
  recordTarget,
  type Translation,
  withPluralForms,
} from "../memory/index.js";
import { annotateBytes, DEFAULTS, type DocumentOptions, now, VERSION } from "../project/index.js";
import { type Encoding, fromUtf8, InputError } from "../xml/index.js";
import { stripBytes } from "./strip.js";
import { describeUnits, type UnitInfo } from "./units.js";

/** The library's functions on single documents. They need no repository, and take and give bytes. */

/** A file's bytes. A string is taken as UTF-8. */
export type Input = Uint8Array | string;

export interface TranslationOptions extends DocumentOptions {
  readonly language: string;
  /** An earlier memory of the document and the target that was made from it. */
  readonly earlier?: { readonly memory: Input; readonly target: Input };
}

export interface UnitMatch {
  readonly id: string;
  readonly kind: MatchKind;
  readonly source: string;
  readonly target: string | undefined;
  readonly suggestion: { readonly source: string; readonly target: string; readonly score: number } | undefined;
}

const bytesOf = (input: Input): Uint8Array => (typeof input === "string" ? Buffer.from(input) : input);

function open(memory: Input, options: DocumentOptions): ReturnType<typeof annotateBytes> {
  const bytes = bytesOf(memory);
  return annotateBytes(bytes, bytes, options);
}

/** Gives a document its xml:tm markup. One that has some keeps its IDs. */
export async function apply(document: Input, options: DocumentOptions = {}): Promise<Buffer> {
  const { annotated, encoding } = await open(document, options);
  return encodeMemory(annotated, encoding);
}

/** The memory of a document's next version, which may be plain or annotated. */
export async function update(previous: Input, document: Input, options: DocumentOptions = {}): Promise<Buffer> {
  const { annotated, encoding } = await annotateBytes(bytesOf(document), bytesOf(previous), options);
  return encodeMemory(annotated, encoding);
}

export const strip = (memory: Input): Buffer => stripBytes(bytesOf(memory));

export async function units(memory: Input, options: DocumentOptions = {}): Promise<UnitInfo[]> {
  return describeUnits((await open(memory, options)).annotated);
}

/** With no history to fall back on, an edit that fails the checks leaves its unit untranslated. */
async function readEarlier(
  earlier: NonNullable<TranslationOptions["earlier"]>,
  language: string,
  options: DocumentOptions,
): Promise<Translation[]> {
  const read = (input: Input): NamedBytes => ({ bytes: bytesOf(input), name: options.path });
  const { annotated: plain, book, encoding } = await open(earlier.memory, options);
  const annotated = await withPluralForms(plain, book, language, new Set());
  const memory = read(annotated === plain ? earlier.memory : encodeMemory(annotated, encoding));
  const isResource = annotated.layout.rules.vocabulary.platform !== undefined;
  const { translations, edits } = readTarget(read(earlier.target), memory, isResource ? annotated : undefined);
  return [
    ...(edits.length === 0 ? translations : checkEdits(edits, translations, [], annotated.layout, 0).translations),
  ];
}

async function prepare(
  memory: Input,
  { language, earlier, ...options }: TranslationOptions,
): Promise<{ sentences: Sentences; translations: Translation[]; encoding: Encoding }> {
  const { annotated, encoding, book } = await open(memory, options);
  const translations = earlier ? await readEarlier(earlier, language, options) : [];
  const before = earlier && new Document(bytesOf(earlier.memory), options.path);
  const isRecut =
    before?.memory && before.plain.text === annotated.layout.tree.text && !cutsAlike(annotated.layout, before.memory);
  if (isRecut)
    translations.push(
      ...followNewCut(new Sentences(annotated), before, translations, language).map((each) => each.translation),
    );
  return {
    sentences: new Sentences(await withPluralForms(annotated, book, language, new Set())),
    translations,
    encoding,
  };
}

async function findMatches(
  memory: Input,
  options: TranslationOptions,
): Promise<{ sentences: Sentences; matches: Match[] }> {
  const { sentences, translations } = await prepare(memory, options);
  const concordance = new Concordance();
  concordance.add(concordancePart(translations), "");
  const settings = { language: options.language, path: "", concordance, fuzzyThreshold: DEFAULTS.fuzzyThreshold };
  return {
    sentences,
    matches: markRepetitions(
      sentences,
      matchDocument(sentences, attach(sentences, translations, options.language), settings),
      new Set(),
    ),
  };
}

/** What the earlier translation offers for each unit. */
export async function match(memory: Input, options: TranslationOptions): Promise<UnitMatch[]> {
  const { sentences, matches } = await findMatches(memory, options);
  return matches.map(({ unit, kind, target, suggestion }) => ({
    id: sentences.idOf(unit),
    kind,
    source: unit.text,
    target: target && plainText(target),
    suggestion: suggestion && {
      source: plainText(suggestion.source),
      target: plainText(suggestion.target),
      score: suggestion.score,
    },
  }));
}

export async function toXliff(
  memory: Input,
  options: TranslationOptions & { readonly format?: XliffFormat },
): Promise<string> {
  const { sentences, matches } = await findMatches(memory, options);
  const [{ id }, { language: sourceLanguage }] = [sentences.document.header, sentences.document.layout.rules];
  const writer = xliffWriter(options.format ?? "xliff-1.2", {
    sourceLanguage,
    targetLanguage: options.language,
    commit: "",
    date: now(),
    toolVersion: VERSION,
  });
  const groups = outgoingGroups(sentences, matches, true);
  const parts = writer.file({ path: options.path ?? "document.xml", documentId: id, groups }, 1);
  return [writer.head, ...parts, writer.tail].join("");
}

/** The target xml:tm document for a returned XLIFF file. `strip` makes it publishable. */
export async function fromXliff(
  memory: Input,
  xliff: Input,
  options: TranslationOptions,
): Promise<{ target: Buffer; findings: (Finding & { readonly unit: string })[] }> {
  const { sentences, translations, encoding } = await prepare(memory, options);
  for await (const file of readXliff([bytesOf(xliff)], "XLIFF")) {
    if (file.documentId !== sentences.document.header.id) continue;
    const checked = checkUnits(file, { name: "XLIFF", versions: [sentences], existing: translations });
    const { language } = options;
    const offers = checked.flatMap(({ offer }) => offer ?? []);
    const { attachment = attach(sentences, translations, language) } = receive(
      sentences,
      translations,
      offers,
      language,
    );
    const { bytes } = recordTarget(sentences.document, settle(sentences, attachment).shown, language, sentences, true);
    return {
      target: fromUtf8(bytes, encoding),
      findings: checked.flatMap(({ findings, id }) =>
        findings.flatMap(({ level, check, message }) => (level === "note" ? [] : { check, message, unit: id })),
      ),
    };
  }
  throw new InputError("the XLIFF has no file for this document", "Give the memory that it was made from.");
}
