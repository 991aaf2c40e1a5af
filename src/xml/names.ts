const NAME_START =
  ":A-Z_a-z\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u200c-\\u200d\\u2070-\\u218f" +
  "\\u2c00-\\u2fef\\u3001-\\udb7f\\udc00-\\udfff\\uf900-\\ufdcf\\ufdf0-\\ufffd";
export const NAME_SOURCE: string = `[${NAME_START}][${NAME_START}\\-.0-9\\u00b7\\u0300-\\u036f\\u203f\\u2040]*`;
const NAME = new RegExp(NAME_SOURCE, "y");
const WHOLE_NAME = new RegExp(`^${NAME_SOURCE}$`);

export const isName = (text: string): boolean => WHOLE_NAME.test(text);

export interface Name {
  readonly whole: string;
  readonly prefix: string;
  readonly local: string;
}

/** A few names make up nearly all tags, so each is kept once. A clash only replaces the earlier name. */
const KNOWN = new Array<Name | undefined>(4096).fill(undefined);
const LONGEST_KEPT = 64;

/** A property key is one shared copy: it is compared by address, and does not keep its document's text alive. */
const shared = (text: string): string => Object.keys({ [text]: 0 })[0] ?? text;

/** The name that starts at `at`, if one does. */
export function nameAt(text: string, at: number): Name | undefined {
  NAME.lastIndex = at;
  if (!NAME.test(text)) return undefined;
  const end = NAME.lastIndex;
  let hash = 0;
  for (let index = at; index < end; index++) hash = (hash * 31 + text.charCodeAt(index)) | 0;
  const slot = (hash ^ (hash >>> 12)) & (KNOWN.length - 1);
  const known = KNOWN[slot];
  if (known?.whole.length === end - at && text.startsWith(known.whole, at)) return known;
  const whole = shared(text.slice(at, end));
  const colon = whole.indexOf(":");
  const name =
    colon < 0
      ? { whole, prefix: "", local: whole }
      : { whole, prefix: shared(whole.slice(0, colon)), local: shared(whole.slice(colon + 1)) };
  if (whole.length <= LONGEST_KEPT) KNOWN[slot] = name;
  return name;
}
