import { attribute, type Element } from "../xml/index.js";
import { classify, isUnitType, type UnitType } from "./classify.js";
import { checksum } from "./content.js";
import { isTm } from "./markup.js";
import type { RecordedUnit } from "./model.js";

/**
 * What another xml:tm tool said of its units, which our rules cannot know. Each goes into the header's `adopted` as
 * `text,translate,type,space,lang`. There `text` is a checksum, with `.n` for the nth of equal texts that differ.
 */
export interface AdoptedFacts {
  readonly locked: boolean;
  readonly type: UnitType | undefined;
  readonly preserve: boolean;
  readonly language: string | undefined;
}

const nameOf = (text: string): string => checksum(text.replace(/\s+/g, ""));

function fieldsOf({ element, content, preserve }: RecordedUnit): string {
  const paragraph: Element | undefined = element.parent && isTm(element.parent) ? element.parent : undefined;
  const type = attribute(element, "type") ?? "";
  const language = attribute(element, "xml:lang") ?? attribute(paragraph, "xml:lang") ?? "";
  return [
    attribute(element, "translate") === "no" ? "no" : "",
    isUnitType(type) && type !== classify(content, true) ? type : "",
    preserve ? "preserve" : "",
    /^[\w-]+$/.test(language) ? language : "",
  ].join();
}

export function adoptFacts(units: readonly RecordedUnit[]): string[] {
  const byText = new Map<string, string[]>();
  for (const unit of units) {
    const all = byText.get(nameOf(unit.text)) ?? [];
    byText.set(nameOf(unit.text), all);
    all.push(fieldsOf(unit));
  }
  return [...byText]
    .flatMap(([name, all]) =>
      new Set(all).size === 1 ? `${name},${all[0]}` : all.map((fields, n) => `${name}.${n},${fields}`),
    )
    .filter((entry) => !entry.endsWith(",,,,"));
}

/** Looks the facts up again. Give it each paragraph's sentences, in document order. */
export type FactFinder = (sentences: readonly string[]) => (AdoptedFacts | undefined)[];

/** The other tool's unit may be several of our sentences, but hardly more than this. */
const LONGEST_RUN = 40;

export function factFinder(adopted: readonly string[]): FactFinder | undefined {
  const facts = new Map<string, AdoptedFacts>();
  for (const entry of adopted) {
    const [name = "", translate, type = "", space, language] = entry.split(",");
    if (translate === undefined) continue;
    facts.set(name, {
      locked: translate === "no",
      type: isUnitType(type) ? type : undefined,
      preserve: space === "preserve",
      language: language || undefined,
    });
  }
  if (facts.size === 0) return undefined;
  const seen = new Map<string, number>();
  return (sentences) => {
    const found: (AdoptedFacts | undefined)[] = sentences.map(() => undefined);
    for (let from = 0; from < sentences.length; from++) {
      for (let to = from + 1; to <= Math.min(sentences.length, from + LONGEST_RUN); to++) {
        const name = nameOf(sentences.slice(from, to).join(""));
        const n = seen.get(name) ?? 0;
        seen.set(name, n + 1);
        const own = facts.get(name) ?? facts.get(`${name}.${n}`);
        if (own) found.fill(own, from, to);
      }
    }
    return found;
  };
}
