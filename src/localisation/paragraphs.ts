import { alignLayouts, asTranslation } from "../match/index.js";
import {
  type Code,
  type Content,
  codesOf,
  isCode,
  isHalf,
  type Layout,
  layOutBy,
  type Translation,
} from "../memory/index.js";
import type { Revision } from "../project/index.js";
import { openRuleBook } from "../project/index.js";
import type { RuleBook } from "../rules/index.js";
import { attempt, escapeText, findIllegalCharacter, InputError, parse, type Tree } from "../xml/index.js";

/** Imported memories often hold whole paragraphs. They are cut into sentence pairs as documents are. */

const ITS = 'xmlns:its="http://www.w3.org/2005/11/its"';
const RULES = "message.its";

/** A message does not say what vocabulary it is from, so its elements are treated as the documents' own are. */
export async function messageRules(revision: Revision, learn: boolean): Promise<RuleBook> {
  const votes = new Map<string, Map<Code["kept"], number>>();
  for await (const { sentences } of revision.sources(learn ? revision.paths : [])) {
    for (const { name, role, kept } of sentences.units.flatMap((unit) =>
      unit.translate ? codesOf(unit.content) : [],
    )) {
      if (name.includes(":") || (role !== "open" && !kept)) continue;
      const counts = votes.get(name) ?? new Map<Code["kept"], number>();
      votes.set(name, counts.set(kept, (counts.get(kept) ?? 0) + 1));
    }
  }
  const rules = [...votes].map(([name, counts]) => {
    const kept = [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
    if (kept === "nested") return `<its:withinTextRule selector="//${name}" withinText="nested"/>`;
    return kept ? `<its:translateRule selector="//${name}" translate="no"/>` : "";
  });
  const file = `<its:rules ${ITS}><its:withinTextRule selector="/*//*" withinText="yes"/>${rules.join("")}</its:rules>`;
  return openRuleBook(
    { ...revision.config, its: [RULES] },
    async (path) => (path === RULES ? Buffer.from(file) : revision.read(path)),
    revision.config.srx !== null,
  );
}

async function layOutMessage(book: RuleBook, xml: string, language: string): Promise<Layout> {
  const wrap = (inside: string): Tree => parse(`<xmltm-message ${ITS}>${inside}</xmltm-message>`);
  // A message that is not XML is plain text.
  const parsed = attempt(() => wrap(xml));
  const tree = parsed instanceof InputError ? wrap(escapeText(xml)) : parsed;
  return layOutBy(book, tree, language);
}

export async function sentencePairs(
  book: RuleBook,
  source: string,
  target: string,
  languages: readonly [string, string],
): Promise<Translation[]> {
  if (findIllegalCharacter(source + target) >= 0) return [];
  const [from, to] = [await layOutMessage(book, source, languages[0]), await layOutMessage(book, target, languages[1])];
  // An imported pair is only ever leveraged, so a translator sees each one anyway.
  return alignLayouts(from, to).pairs.map((pair) => asTranslation({ ...pair, doubtful: false }));
}

/** Content as XML with one element per code, or undefined if a code has no partner. */
export function asMessage(content: Content): string | undefined {
  if (codesOf(content).some(isHalf)) return undefined;
  const tag = ({ role, id }: Code): string =>
    role === "open" ? `<c${id}>` : role === "close" ? `</c${id}>` : `<c${id}/>`;
  return content.map((piece) => (isCode(piece) ? tag(piece) : escapeText(piece))).join("");
}
