import { asBuffer, InputError, sniffEncoding } from "../xml/index.js";

export interface PoFile {
  readonly language: string | undefined;
  /** Both sides are XML fragments, as itstool and po4a write them. */
  readonly messages: readonly { readonly source: string; readonly target: string }[];
  /** Fuzzy or untranslated entries. */
  readonly skipped: number;
}

export async function readPo(bytes: Uint8Array, file: string): Promise<PoFile> {
  const { po } = await import("gettext-parser");
  const sniffed = sniffEncoding(bytes);
  let parsed: ReturnType<typeof po.parse>;
  try {
    parsed = po.parse(sniffed ? new TextDecoder(sniffed.name).decode(bytes) : asBuffer(bytes));
  } catch (error) {
    const reason = `this is not a valid PO file: ${error instanceof Error ? error.message : error}`;
    throw new InputError(reason, "Check it with msgfmt --check.", { file });
  }
  const entries = Object.values(parsed.translations)
    .flatMap((context) => Object.values(context))
    .filter((entry) => entry.msgid);
  const messages = entries.flatMap(({ msgid, msgstr: [target], comments }) =>
    target && !/\bfuzzy\b/.test(comments?.flag ?? "") ? { source: msgid, target } : [],
  );
  return { language: parsed.headers?.Language || undefined, messages, skipped: entries.length - messages.length };
}
