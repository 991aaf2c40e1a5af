import {
  type Code,
  type Content,
  codesOf,
  isCode,
  isHalf,
  sameCodes,
  sourceOf,
  type Translation,
  transfer,
} from "../memory/index.js";
import { resolveReferences } from "../xml/index.js";
import { localisedCodes } from "./links.js";
import { isAddress } from "./outline.js";

/** What becomes of a translation's own link when its sentence changes in the source. */

/** A code's markup is canonical, so its start tag has this one spelling. */
const START_TAG = /^<[^\s/>]+(?: [^\s=]+="[^"]*")*/;
const ATTRIBUTE = / ([^\s=]+)="([^"]*)"/g;

export const attributesOf = ({ markup }: Code): { written: string; name: string; value: string }[] =>
  [...(START_TAG.exec(markup)?.[0] ?? "").matchAll(ATTRIBUTE)].flatMap(([written, name = "", raw = ""]) =>
    name.startsWith("xmlns") ? [] : { written, name, value: resolveReferences(raw) },
  );

export const opening = (content: Content, id: number): Code | undefined =>
  codesOf(content).find((code) => code.id === id && code.role !== "close");

/** Today's code, with each address that `own` had instead of one in `old`. */
function withAddressesOf(own: Code, old: Code, current: Code): string {
  const before = attributesOf(old).map(({ written }) => written);
  const addresses = attributesOf(own).filter(({ written, value }) => isAddress(value) && !before.includes(written));
  return current.markup.replace(START_TAG, (tag) =>
    tag.replace(ATTRIBUTE, (written, name) => addresses.find((each) => each.name === name)?.written ?? written),
  );
}

/** The translation for a later version of its sentence. It keeps its own addresses, and is then a draft. */
export function keepingAddresses(translation: Translation, units: readonly { content: Content }[]): Translation {
  const { source: from, target } = translation;
  if (!target.some(isCode) || sameCodes(target, from)) return translation;
  const source = sourceOf(units);
  const kept = new Map<number, string>();
  for (const own of localisedCodes(target, from)) {
    const [old, current] = [opening(from, own.id), opening(source, own.id)];
    if (!old || !current || old.markup === current.markup || current.anchor || isHalf(current)) continue;
    const markup = own.name === current.name ? withAddressesOf(own, old, current) : current.markup;
    if (markup !== current.markup) kept.set(own.id, markup);
  }
  if (kept.size === 0) return translation;
  const moved = transfer(target, from, source).map((piece) =>
    isCode(piece) && kept.has(piece.id)
      ? { ...piece, origin: undefined, markup: (piece.role !== "close" && kept.get(piece.id)) || piece.markup }
      : piece,
  );
  return { ...translation, source, target: moved, state: "draft" };
}
