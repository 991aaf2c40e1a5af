import { OWN_NAMESPACE } from "../memory/index.js";
import { writesWithoutSpaces } from "../rules/index.js";
import { isBlank } from "../xml/index.js";
import { type Chunks, extension, inherited, prefixOf, readRecords, type Tag, tagIn, tagsIn, textIn } from "./stream.js";
import { wireText } from "./wire.js";
import { hasContent, readInline } from "./xliff-inline.js";
import { parseReceipt, type ReturnedFile, type ReturnedUnit } from "./xliff-model.js";

type State = ReturnedUnit["state"];

const own = (tag: Tag, name: string): string | undefined => extension(tag, OWN_NAMESPACE, name);

/** A child in the parent's own namespace: vendors have a `source` and a `target` too. */
const core = (parent: Tag, local: string): Tag | undefined =>
  parent.children.find(
    (child): child is Tag =>
      typeof child !== "string" && child.local === local && prefixOf(child) === prefixOf(parent) && !isForeign(child),
  );

const isForeign = ({ attributes: { xmlns } }: Tag): boolean => xmlns !== undefined && !xmlns.includes("xliff:document");

/** Reads XLIFF 1.x and 2.x as translation tools write them, one `<file>` at a time. */
export async function* readXliff(chunks: Chunks, name: string): AsyncGenerator<ReturnedFile> {
  for await (const file of readRecords(chunks, name, "xliff", "file")) {
    const { attributes } = file;
    const targetLanguage = attributes["target-language"] ?? inherited(file, "trgLang");
    const gap = writesWithoutSpaces(targetLanguage ?? "") ? "" : " ";
    const units: ReturnedUnit[] = [];
    let labelled: string | undefined;
    const visit = (parent: Tag, mergedGroup: Tag | undefined): void => {
      for (const tag of tagsIn(parent)) {
        if (tag.local === "trans-unit") labelled ??= core(tag, "target")?.attributes["xml:lang"];
        if (tag.local === "trans-unit" || tag.local === "unit") units.push(readUnit(tag, gap, mergedGroup));
        else if (tag.local === "body" || tag.local === "group") {
          visit(tag, (tag.attributes["merged-trans"] ?? own(tag, "merged-trans")) === "yes" ? tag : mergedGroup);
        }
      }
    };
    visit(file, undefined);
    yield {
      path: attributes.original ?? "",
      line: file.line,
      documentId: attributes["product-name"] ?? own(file, "document"),
      commit: attributes["build-num"] ?? own(file, "commit"),
      stamp: Date.parse(attributes.date ?? own(file, "date") ?? "") || 0,
      sourceLanguage: attributes["source-language"] ?? inherited(file, "srcLang"),
      targetLanguage: targetLanguage ?? labelled,
      units,
    };
  }
}

type Body = Pick<ReturnedUnit, "source" | "target" | "partial" | "state" | "noequiv">;

function readUnit(tag: Tag, gap: string, mergedGroup: Tag | undefined): ReturnedUnit {
  const preserve = inherited(tag, "xml:space") === "preserve";
  const { source, target, partial, state, noequiv } = (tag.local === "unit" ? readVersion2 : readVersion1)(
    tag,
    preserve ? "" : gap,
  );
  return {
    id: tag.attributes.id ?? "",
    line: tag.line,
    source,
    target: target && hasContent(target) ? target : undefined,
    partial,
    state,
    locked: inherited(tag, "translate") === "no",
    noequiv,
    preserve,
    mergedGroup,
    receipt: parseReceipt(tag.attributes.extradata ?? own(tag, "receipt")),
  };
}

function readVersion1(unit: Tag, gap: string): Body {
  const [sourceTag, segmented, targetTag] = [core(unit, "source"), core(unit, "seg-source"), core(unit, "target")];
  const target = targetTag && readInline([targetTag], gap);
  const segments = target?.segments.size ? [...target.segments] : [];
  const wanted = segmented && segments.length > 0 ? readInline([segmented], "").segments : undefined;
  const started = segments.length === 0 || segments.some(([, filled]) => filled);
  const missing = wanted
    ? [...wanted].some(([id, filled]) => filled && target?.segments.get(id) === false)
    : segments.some(([, filled]) => !filled);
  return {
    source: readInline(sourceTag ? [sourceTag] : [], "").pieces,
    target: started ? target?.pieces : undefined,
    partial: started && missing,
    state:
      vendorState(unit) ?? (unit.attributes.approved === "yes" ? "confirmed" : stateOf(targetTag?.attributes.state)),
    noequiv: targetTag?.attributes["equiv-trans"] === "no",
  };
}

function stateOf(state: string | undefined): State {
  if (state === undefined || state.startsWith("x-")) return "unstated";
  if (state === "new" || state === "needs-translation" || state === "initial") return "new";
  return state.startsWith("needs-") ? "review" : "confirmed";
}

/** Trados and memoQ keep a status of their own, and often leave `state` as it came. */
function vendorState(unit: Tag): State | undefined {
  const statuses: string[] = [];
  for (const { attributes } of tagsIn(tagIn(unit, "seg-defs"), "seg"))
    if (attributes.conf) statuses.push(attributes.conf);
  for (const name in unit.attributes) if (name.endsWith(":status")) statuses.push(unit.attributes[name] ?? "");
  if (statuses.length === 0) return undefined;
  if (statuses.some((status) => /^(Draft|Rejected|PartiallyEdited)/.test(status))) return "draft";
  return statuses.every((status) => /^(Translated|Approved|Proofread)|Confirmed$/.test(status))
    ? "confirmed"
    : undefined;
}

function readVersion2(unit: Tag, gap: string): Body {
  const parts = tagsIn(unit).filter((tag) => tag.local === "segment" || tag.local === "ignorable");
  const filled = (part: Tag): Tag | undefined => {
    const target = core(part, "target");
    return target && (tagsIn(target).length > 0 || !isBlank(textIn(target))) ? target : undefined;
  };
  const sources = parts.flatMap((part) => core(part, "source") ?? []);
  const segments = parts.filter((part) => part.local === "segment");
  const started = segments.some(filled);
  const targets = parts
    .flatMap((part, index) => {
      const target = core(part, "target");
      const tag = part.local === "ignorable" ? (target ?? core(part, "source")) : target;
      return tag ? { tag, order: Number(target?.attributes.order ?? index + 1) } : [];
    })
    .sort((a, b) => a.order - b.order);
  const needsTarget = (part: Tag): boolean => !isBlank(wireText(readInline([core(part, "source") ?? part], "").pieces));
  const states = segments.map((segment) =>
    stateOf(segment.attributes.state ?? (segment.attributes.subState && "initial")),
  );
  return {
    source: readInline(sources, "").pieces,
    target: started
      ? readInline(
          targets.map(({ tag }) => tag),
          gap,
        ).pieces
      : undefined,
    partial: started && segments.some((segment) => !filled(segment) && needsTarget(segment)),
    state: (["new", "unstated"] as const).find((state) => states.includes(state)) ?? "confirmed",
    noequiv: own(unit, "equiv-trans") === "no",
  };
}
