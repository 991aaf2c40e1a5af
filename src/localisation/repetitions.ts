import { type Host, type Offer, repetitionKey, reuse, type Sentences } from "../match/index.js";
import { type Content, codesOf, fromWording, isCode, portable, type Translation, wordingOf } from "../memory/index.js";
import { detached } from "../xml/index.js";
import type { CheckedUnit } from "./returned.js";

/** A unit that was left for the translation of the same text to fill. It holds on to no document. */
export interface Gap {
  readonly name: string;
  readonly blank: Translation;
  /** The fingerprint of the target that went out, if one did. */
  readonly shown: string | undefined;
  /** The package promised that it would be filled. */
  readonly isPromised: boolean;
  readonly isResource: boolean;
}

/** Keeps what says whether a code may be dropped. */
const detach = (content: Content): Content =>
  portable(content).map((piece, index) => {
    const original = content[index];
    return isCode(piece) && typeof original === "object" ? { ...piece, formatting: original.formatting } : piece;
  });

// Where the document is gone, nothing says that its keys do not matter.
const isResource = (sentences: Sentences | undefined): boolean => sentences?.isKeyed ?? true;

function nameOf(
  language: string,
  { unit, returned }: CheckedUnit,
  { keyChecksum, source }: Translation,
  sentences: Sentences | undefined,
): string {
  const key = isResource(sentences) ? keyChecksum || (unit && sentences?.keyChecksum(unit)) : "";
  return `${language} ${returned.receipt?.sent ?? ""} ${repetitionKey(source, unit, key ?? "")}`;
}

export function gapOf(language: string, checked: CheckedUnit, sentences: Sentences | undefined): Gap | undefined {
  const { translation, outcome, offer, count, returned } = checked;
  if (!translation || count > 1 || (outcome !== "untranslated" && outcome !== "unconfirmed")) return undefined;
  const isPromised = returned.receipt?.match.endsWith("repetition") ?? false;
  if (outcome === "unconfirmed" && (!isPromised || returned.status.state)) return undefined;
  const blank = { ...translation, id: detached(translation.id), source: detach(translation.source), target: [] };
  const name = detached(nameOf(language, checked, translation, sentences));
  return { name, blank, shown: offer?.shown, isPromised, isResource: isResource(sentences) };
}

/** The first confirmed translation of each text in one merge. */
export class Repetitions {
  /** A target with only its source's codes is kept as its wording, which is far smaller. */
  private readonly targets = new Map<string, string | Pick<Translation, "source" | "target">>();

  /** Gives false if the same text was translated differently before. */
  add(language: string, checked: CheckedUnit, sentences: Sentences | undefined): boolean {
    const { translation, outcome } = checked;
    if (!translation || (outcome !== "translated" && outcome !== "confirmed")) return true;
    const { source, target, parts, noequiv } = translation;
    if (parts || noequiv) return true;
    // Its words may have gone into a neighbour, which a repetition does not have.
    if (target.length === 0) return true;
    const [name, wording] = [nameOf(language, checked, translation, sentences), wordingOf(target)];
    const earlier = this.targets.get(name);
    if (earlier !== undefined)
      return (
        checked.offer?.shown !== undefined ||
        wording === (typeof earlier === "string" ? earlier : wordingOf(earlier.target))
      );
    const isPlain = codesOf(target).every((code) => source.includes(code));
    this.targets.set(
      detached(name),
      isPlain ? detached(wording) : { source: portable(source), target: portable(target) },
    );
    return true;
  }

  has({ name }: Gap): boolean {
    return this.targets.has(name);
  }

  fill(gap: Gap, host: Host, forced: boolean | undefined): Offer | undefined {
    const { source } = gap.blank;
    const found = this.targets.get(gap.name);
    if (found === undefined) return undefined;
    return fillFrom(
      typeof found === "string" ? { source, target: fromWording(found, source) } : found,
      gap,
      host,
      forced,
    );
  }
}

export function fillFrom(
  model: Pick<Translation, "source" | "target">,
  { blank, shown }: Gap,
  host: Host,
  forced?: boolean,
): Offer | undefined {
  const target = reuse(model, blank.source, host);
  return target && { translation: { ...blank, target, origin: "repetition", state: "confirmed" }, shown, forced };
}
