import { OWN_NAMESPACE, TOOL_NAME } from "../memory/index.js";
import { writesWithoutSpaces } from "../rules/index.js";
import { isBlank } from "../xml/index.js";
import { type Chunks, extension, inherited, prefixOf, readRecords, type Tag, tagIn, tagsIn, textIn } from "./stream.js";
import { textWithoutCodes } from "./xliff-content.js";
import { hasContent, readInline } from "./xliff-inline.js";
import { parseReceipt, type Receipt, type ReturnedFile, type ReturnedUnit } from "./xliff-model.js";
import { statusInVersion1, statusInVersion2 } from "./xliff-state.js";

const own = (tag: Tag, name: string): string | undefined => extension(tag, OWN_NAMESPACE, name);

/** A child in the parent's own namespace: vendors have a `source` and a `target` too. */
const core = (parent: Tag, local: string): Tag | undefined =>
  parent.children.find(
    (child): child is Tag =>
      typeof child !== "string" && child.local === local && prefixOf(child) === prefixOf(parent) && !isForeign(child),
  );

const isForeign = ({ attributes: { xmlns } }: Tag): boolean => xmlns !== undefined && !xmlns.includes("xliff:document");

const targetLanguageOf = (file: Tag): string | undefined =>
  file.attributes["target-language"] ?? inherited(file, "trgLang");

/** The units of one `<file>` that have been read so far. */
interface PartlyRead {
  readonly units: ReturnedUnit[];
  readonly gap: string;
  /** The language that its first labelled target names. */
  labelled?: string | undefined;
}

/** Reads XLIFF 1.x and 2.x as translation tools write them, one `<file>` at a time. */
export async function* readXliff(chunks: Chunks, name: string): AsyncGenerator<ReturnedFile> {
  const progress = new Map<Tag, PartlyRead>();
  const progressOf = (file: Tag): PartlyRead => {
    const found = progress.get(file) ?? {
      units: [],
      gap: writesWithoutSpaces(targetLanguageOf(file) ?? "") ? "" : " ",
    };
    progress.set(file, found);
    return found;
  };
  // A unit is read as soon as it ends: its tags take several times the room of what they say.
  const consume = (tag: Tag): boolean => {
    const isUnit = tag.local === "trans-unit" || tag.local === "unit";
    if (!isUnit && tag.local !== "group") return false;
    let file = tag.parent;
    let mergedGroup: Tag | undefined;
    for (; file?.local === "body" || file?.local === "group"; file = file.parent)
      if ((file.attributes["merged-trans"] ?? own(file, "merged-trans")) === "yes") mergedGroup ??= file;
    if (file?.local !== "file") return false;
    if (!isUnit) return true;
    const read = progressOf(file);
    if (tag.local === "trans-unit") read.labelled ??= core(tag, "target")?.attributes["xml:lang"];
    read.units.push(readUnit(tag, read.gap, mergedGroup));
    return true;
  };
  for await (const file of readRecords(chunks, name, "xliff", "file", consume)) {
    const { attributes } = file;
    const { units, labelled } = progressOf(file);
    progress.delete(file);
    const phases = tagsIn(tagIn(tagIn(file, "header"), "phase-group"), "phase").map((phase) => phase.attributes);
    const date = Date.parse(attributes.date ?? own(file, "date") ?? "") || 0;
    // XLIFF 1.2 gives a date in whole seconds, and two packages can be made in one.
    const precise = Number(phases.find((phase) => phase["phase-name"] === "package")?.["job-id"]);
    const commit = attributes["build-num"] ?? own(file, "commit") ?? "";
    yield {
      path: attributes.original ?? "",
      line: file.line,
      documentId: attributes["product-name"] ?? own(file, "document"),
      commit: /^[0-9a-f]{40,64}$/.test(commit) ? commit : undefined,
      packagedAt: precise > 0 && (date === 0 || Math.abs(precise - date) < 1000) ? precise : date,
      isReview: phases.some((phase) => phase["phase-name"] === "review" && phase["tool-id"] === TOOL_NAME),
      sourceLanguage: attributes["source-language"] ?? inherited(file, "srcLang"),
      targetLanguage: targetLanguageOf(file) ?? labelled,
      units,
    };
  }
}

type Body = Pick<ReturnedUnit, "source" | "target" | "lacksSegment" | "status" | "startedAsSource" | "noequiv">;

function readUnit(tag: Tag, gap: string, mergedGroup: Tag | undefined): ReturnedUnit {
  const preserve = inherited(tag, "xml:space") === "preserve";
  const locked = inherited(tag, "translate") === "no";
  const receipt = parseReceipt(tag.attributes.extradata ?? own(tag, "receipt"));
  const body = (tag.local === "unit" ? readVersion2 : readVersion1)(tag, preserve ? "" : gap, receipt, locked);
  const comment = tagsIn(tag, "note").find((note) => note.attributes.from === "reviewer");
  return {
    id: tag.attributes.id ?? "",
    line: tag.line,
    source: body.source,
    target: body.target && (hasContent(body.target) ? body.target : []),
    lacksSegment: body.lacksSegment,
    status: body.status,
    startedAsSource: body.startedAsSource || receipt?.isCopy === true,
    locked,
    noequiv: body.noequiv,
    preserve,
    mergedGroup,
    receipt,
    comment: comment && textIn(comment),
  };
}

function readVersion1(unit: Tag, gap: string, receipt: Receipt | undefined, locked: boolean): Body {
  const sourceTag = core(unit, "source");
  const segmented = core(unit, "seg-source");
  const targetTag = core(unit, "target");
  const target = targetTag && readInline([targetTag], gap);
  const filled = target?.segments.size ? [...target.segments.values()] : [];
  const wanted = segmented && filled.length > 0 ? [...readInline([segmented], "").segments] : undefined;
  const started = filled.length === 0 || filled.includes(true);
  // With no segmented source, an empty segment only shows that the work is not done.
  const isUnfinished = !wanted && started && filled.includes(false);
  return {
    source: readInline(sourceTag ? [sourceTag] : [], "").pieces,
    target: isUnfinished ? undefined : started ? target?.pieces : [],
    lacksSegment: started && (wanted?.some(([id, hasText]) => hasText && !target?.segments.get(id)) ?? false),
    status: statusInVersion1(unit, targetTag, receipt, locked),
    startedAsSource: targetTag?.attributes.state === "new",
    noequiv: targetTag?.attributes["equiv-trans"] === "no",
  };
}

function readVersion2(unit: Tag, gap: string, receipt: Receipt | undefined, locked: boolean): Body {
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
  const needsTarget = (part: Tag): boolean =>
    !isBlank(textWithoutCodes(readInline([core(part, "source") ?? part], "").pieces));
  const empty = segments.every((segment) => core(segment, "target")) ? [] : undefined;
  return {
    source: readInline(sources, "").pieces,
    target: started
      ? readInline(
          targets.map(({ tag }) => tag),
          gap,
        ).pieces
      : empty,
    lacksSegment: started && segments.some((segment) => !filled(segment) && needsTarget(segment)),
    status: statusInVersion2(segments, receipt, locked),
    startedAsSource: segments.some(({ attributes }) => attributes.state === "initial"),
    noequiv: own(unit, "equiv-trans") === "no",
  };
}
