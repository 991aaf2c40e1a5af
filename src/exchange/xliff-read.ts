import { OWN_NAMESPACE, TOOL_NAME } from "../memory/index.js";
import { writesWithoutSpaces } from "../rules/index.js";
import { isBlank } from "../xml/index.js";
import { type Chunks, extension, inherited, readRecords, type Tag, tagIn, tagsIn, textIn } from "./stream.js";
import { textWithoutCodes } from "./xliff-content.js";
import { hasContent, readInline } from "./xliff-inline.js";
import { parseReceipt, type Receipt, type ReturnedFile, type ReturnedUnit } from "./xliff-model.js";
import { statusInVersion1, statusInVersion2 } from "./xliff-state.js";
import { core, hasTarget, isMarkedLocked, segmentsOf, xliffRecords } from "./xliff-structure.js";

const own = (tag: Tag, name: string): string | undefined => extension(tag, OWN_NAMESPACE, name);

const targetLanguageOf = (file: Tag): string | undefined =>
  file.attributes["target-language"] ?? inherited(file, "trgLang");

/** The units of one `<file>` that have been read so far. */
interface PartlyRead {
  readonly units: ReturnedUnit[];
  readonly gap: string;
  /** The language that its first labelled target names. */
  labelled?: string | undefined;
}

/**
 * Reads XLIFF 1.x and 2.x as translation tools write them, one `<file>` at a time.
 * `onUnit` is for a caller that wants more of a unit than a merge does.
 */
export async function* readXliff(
  chunks: Chunks,
  name: string,
  onUnit?: (tag: Tag) => void,
): AsyncGenerator<ReturnedFile> {
  // A Map that grows and shrinks links each table that it has outgrown, entries and all, to the next. Once one of those
  // is in V8's old space, every later unit is copied there too.
  const open = new WeakMap<Tag, PartlyRead>();
  const start = (file: Tag): PartlyRead => {
    const read = { units: [], gap: writesWithoutSpaces(targetLanguageOf(file) ?? "") ? "" : " ", labelled: undefined };
    open.set(file, read);
    return read;
  };
  const records = xliffRecords(name, (tag, file) => {
    const read = open.get(file) ?? start(file);
    // Only a file that names no language is asked for its targets'.
    if (tag.local === "trans-unit" && targetLanguageOf(file) === undefined)
      read.labelled ??= core(tag, "target")?.attributes["xml:lang"];
    read.units.push(readUnit(tag, read.gap, mergedGroupOf(tag, file)));
    onUnit?.(tag);
  });
  for await (const file of readRecords(chunks, records)) {
    const { attributes } = file;
    const { units, labelled } = open.get(file) ?? start(file);
    open.delete(file);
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

function mergedGroupOf(unit: Tag, file: Tag): Tag | undefined {
  for (let group = unit.parent; group && group !== file; group = group.parent)
    if ((group.attributes["merged-trans"] ?? own(group, "merged-trans")) === "yes") return group;
  return undefined;
}

type Body = Pick<ReturnedUnit, "source" | "target" | "lacksSegment" | "status" | "startedAsSource" | "noequiv">;

const isComment = (child: Tag | string): boolean =>
  typeof child !== "string" && child.local === "note" && child.attributes.from === "reviewer";

function readUnit(tag: Tag, gap: string, mergedGroup: Tag | undefined): ReturnedUnit {
  const preserve = inherited(tag, "xml:space") === "preserve";
  const locked = isMarkedLocked(tag);
  const receipt = parseReceipt(tag.attributes.extradata ?? own(tag, "receipt"));
  const body = (tag.local === "unit" ? readVersion2 : readVersion1)(tag, preserve ? "" : gap, receipt, locked);
  const comment = tag.children.find(isComment);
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
    comment: comment === undefined ? undefined : textIn(comment),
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
  const sources = parts.flatMap((part) => core(part, "source") ?? []);
  const segments = segmentsOf(unit);
  const started = segments.some(hasTarget);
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
    lacksSegment: started && segments.some((segment) => !hasTarget(segment) && needsTarget(segment)),
    status: statusInVersion2(segments, receipt, locked),
    startedAsSource: segments.some(({ attributes }) => attributes.state === "initial"),
    noequiv: own(unit, "equiv-trans") === "no",
  };
}
