import { decode, type EncodingLabel, InputError, normaliseNewlines, sniffEncoding } from "../xml/index.js";

export interface PoFile {
  readonly language: string | undefined;
  /** When it was last revised, in milliseconds, or 0. */
  readonly date: number;
  /** Both sides are XML fragments, as itstool and po4a write them. */
  readonly messages: readonly { readonly source: string; readonly target: string }[];
  /** Fuzzy or untranslated entries. */
  readonly skipped: number;
}

const CHARSET: EncodingLabel = {
  // The header is the first entry, and may be wrapped over several strings. A template's says CHARSET.
  find(head) {
    const header = /^msgid\s*""\s*msgstr((?:\s*".*")+)/m.exec(head)?.[1] ?? "";
    return /Content-Type:[^\\]*charset\s*=\s*(?!CHARSET\b)([\w.:-]+)/i.exec(header.replace(/"\s+"/g, ""))?.[1];
  },
  reach: 1 << 16,
  spell: (name) => `charset=${name}`,
  example: (name) => `"Content-Type: text/plain; charset=${name}\\n"`,
};

export async function readPo(bytes: Uint8Array, file: string): Promise<PoFile> {
  const { po } = await import("gettext-parser");
  // An editor that adds a byte order mark leaves the header as it was.
  const { text } = decode(bytes, file, sniffEncoding(bytes)?.bom, CHARSET);
  let parsed: ReturnType<typeof po.parse>;
  try {
    parsed = po.parse(normaliseNewlines(text));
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
  const { Language: language, "PO-Revision-Date": revised = "" } = parsed.headers ?? {};
  const [, day, time, hours = "+00", minutes = "00"] =
    /^(\d{4}-\d\d-\d\d) (\d\d:\d\d)(?::\d\d)? ?(?:([+-]\d\d):?(\d\d))?/.exec(revised) ?? [];
  const date = (day && Date.parse(`${day}T${time}${hours}:${minutes}`)) || 0;
  return { language: language || undefined, date, messages, skipped: entries.length - messages.length };
}
