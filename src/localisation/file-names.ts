import { checksum } from "../memory/index.js";

/**
 * The files of the localisation branch:
 *
 *     <lang>/<path>                                  the target document
 *     .xmltm/source/<lang>/<path>.<document>.tm      the source memory that it is aligned with
 *     .xmltm/retired/<lang>/<document>.jsonl         the document's translations that the target does not hold
 *     .xmltm/former/<lang>/<path>.<document>         says that the document's target once stood at this path
 *     .xmltm/imported/<lang>/<checksum>.jsonl        imported pairs
 *     .xmltm/content/<lang>/<document>.jsonl         what only this language has in the document
 *     .xmltm/format                                  the number of this format
 */

export const FORMAT = 2;
export const FORMAT_FILE = ".xmltm/format";

export const targetFile = (language: string, path: string): string => `${language}/${path}`;
export const alignedFile = (language: string, path: string, document: string): string =>
  `.xmltm/source/${language}/${path}.${document}.tm`;
export const retiredFile = (language: string, document: string): string =>
  `.xmltm/retired/${language}/${document}.jsonl`;
export const formerFile = (language: string, path: string, document: string): string =>
  `.xmltm/former/${language}/${path}.${document}`;
export const contentFile = (language: string, document: string): string =>
  `.xmltm/content/${language}/${document}.jsonl`;
export const importedFile = (language: string, name: string): string => `.xmltm/imported/${language}/${name}.jsonl`;

/** A document's ID as it stands in file names. Another tool's may be any text. */
export const documentName = (documentId: string): string =>
  /^[0-9a-f]{1,64}$/.test(documentId) ? documentId : checksum(documentId);

export interface BranchFile {
  readonly kind: "source" | "retired" | "former" | "imported";
  readonly language: string;
  /** The source's path. Empty where the file's name has none. */
  readonly path: string;
  /** For imported pairs, their file's checksum. */
  readonly document: string;
}

const NAME = /^\.xmltm\/(source|retired|former|imported)\/([^/]+)\/(?:(.*)\.)?([0-9a-f]+)(?:\.tm|\.jsonl)?$/s;

export function describeFile(file: string): BranchFile | undefined {
  const [, kind, language = "", path = "", document = ""] = NAME.exec(file) ?? [];
  return kind ? { kind: kind as BranchFile["kind"], language, path, document } : undefined;
}
