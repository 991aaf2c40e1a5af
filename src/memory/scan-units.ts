import { platformNamed } from "../rules/index.js";
import { attempt, InputError, parse, resolveReferences } from "../xml/index.js";
import { type Code, type Content, canonicalOf, checksum, codesOf, plainText, tidy } from "./content.js";
import type { UnitText } from "./model.js";
import { readMemory } from "./read.js";
import { ROOT } from "./scan.js";
import type { UnitKind } from "./unit.js";

/** Reads our own units with patterns. Each is proved by its CRC, and the caller parses a file where that fails. */

/** The last branch finds a unit's tag that an editor has reformatted. */
const UNITS =
  /<!--[\s\S]*?-->|<!\[CDATA\[[\s\S]*?\]\]>|<\?[\s\S]*?\?>|<tm:te |<tm:(t[ua]) id="([\d.ua]+)" crc="(\w+)" version="[\d.]+" flag="(\w+)" type="(\w+)"([^>]*)>|<tm:(t[ua])\s/g;
const MARKUP = /<|&(?!amp;|lt;|gt;)/;
const HISTORY = /<tm:mh>(?:<tm:th [^>]*\/>)*<\/tm:mh>$/;

class ScannedUnit implements UnitText {
  readonly intact = true;

  constructor(
    readonly id: string,
    readonly kind: UnitKind,
    readonly content: Content,
    readonly type: string,
    readonly flag: string,
    readonly preserve: boolean,
    readonly paragraph: number,
    private readonly attributes: string,
  ) {}

  get text(): string {
    return plainText(this.content, this.preserve);
  }

  own(name: string): string | undefined {
    const opening = ` tmg:${name}="`;
    const at = this.attributes.indexOf(opening);
    const start = at + opening.length;
    return at < 0 ? undefined : this.attributes.slice(start, this.attributes.indexOf('"', start));
  }
}

/** The units that a target is aligned with. */
export interface AlignedUnits {
  readonly units: readonly Pick<UnitText, "id" | "content">[];
  /** The text that their codes' origins are in. Without it, codes are looked for in their canonical form. */
  readonly plain: string | undefined;
}

/** The content of a unit whose only markup is `codes`, in order. */
function contentWith(inside: string, codes: readonly Code[], plain: string | undefined): Content | undefined {
  const pieces: (string | Code)[] = [];
  let at = 0;
  for (let index = 0; index <= codes.length; index++) {
    const code = codes[index];
    const written = plain && code?.origin ? plain.slice(code.origin.start, code.origin.end) : (code?.markup ?? "");
    const end = code ? inside.indexOf(written, at) : inside.length;
    const words = inside.slice(at, end);
    if (end < 0 || MARKUP.test(words)) return undefined;
    pieces.push(resolveReferences(words));
    if (code) pieces.push(code);
    at = end + written.length;
  }
  return tidy(pieces, false);
}

/**
 * The units of a memory or a target, without a tree of all that surrounds them. Undefined if any was edited.
 * `onlyTranslated` passes over a sealed target's untranslated units. With its `source` at hand, a translation that
 * has the same markup needs no parsing at all.
 */
export function scanUnits(text: string, onlyTranslated = false, source?: AlignedUnits): UnitText[] | undefined {
  const root = ROOT.exec(text);
  if (!root) return undefined;
  const escapes = platformNamed(root[6])?.escapes;
  const units: UnitText[] = [];
  let [paragraph, next] = [0, 0];
  /** A target has its source's units, and mostly in their order. */
  const sourceCodes = (id: string): Code[] => {
    const all = source?.units ?? [];
    while (next < all.length && all[next]?.id !== id) next++;
    return codesOf(all[next]?.content ?? []);
  };
  UNITS.lastIndex = 0;
  for (let tag = UNITS.exec(text); tag; tag = UNITS.exec(text)) {
    if (tag[7]) return undefined;
    if (tag[0] === "<tm:te ") paragraph++;
    const kind = tag[1] as UnitKind | undefined;
    if (!kind) continue;
    const end = text.indexOf(kind === "tu" ? "</tm:tu>" : "</tm:ta>", UNITS.lastIndex);
    if (end < 0) return undefined;
    const { 2: id = "", 4: flag = "", 6: attributes = "" } = tag;
    const inside = text.slice(UNITS.lastIndex, end);
    UNITS.lastIndex = end;
    if (onlyTranslated && flag === "normal" && !attributes.includes(" tmg:stamp=") && !inside.includes("<tm:ti "))
      continue;

    const isPlain =
      kind === "tu" && !attributes.includes("xml:space") && (!escapes || inside.search(escapes.inText) < 0);
    const words = inside.endsWith("</tm:mh>") ? inside.replace(HISTORY, "") : inside;
    const codes = isPlain && !escapes && MARKUP.test(words) ? sourceCodes(id) : [];
    const content = isPlain ? contentWith(words, codes, source?.plain) : undefined;
    if (content && checksum(canonicalOf(content)) === tag[3]) {
      units.push(new ScannedUnit(id, kind, content, tag[5] ?? "", flag, false, paragraph, attributes));
      continue;
    }
    const tree = attempt(() => parse(text.slice(tag.index, end + 8)));
    const found = tree instanceof InputError || tree.fragment ? [] : readMemory(tree, escapes).units;
    const first = found[0];
    if (!first || found.some((unit) => !unit.intact)) return undefined;
    // The unit as it was read would keep its tree alive.
    units.push(new ScannedUnit(id, kind, first.content, first.type, flag, first.preserve, paragraph, attributes));
    for (const subflow of found.slice(1)) units.push(subflow);
  }
  return units;
}
