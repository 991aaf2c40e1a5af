export const LIMITS = {
  /** Of a document without xml:tm markup. */
  documentBytes: 64 * 1024 * 1024,
  /** Of anything read whole: a memory or an XLIFF file. It must fit in one JavaScript string. */
  fileBytes: 500 * 1024 * 1024,
  depth: 500,
  entityCharacters: 10_000_000,
} as const;
