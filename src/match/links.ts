import { bySide, type Code, type Content, codesOf, isCode, sideOf, tidy } from "../memory/index.js";
import type { Vocabulary } from "../rules/index.js";
import { resolveReferences } from "../xml/index.js";

/** Keeps a translation's own markup from linking to what the export lacks, and from repeating an ID. */

/** What the documents of a project offer to link to. */
export interface LinkTargets {
  /** The IDs of a document, or of all for no path. Undefined for a file that is no document. */
  ids(path?: string): Pick<ReadonlySet<string>, "has"> | undefined;
  /** Whether a source has this link. Then it leads outside what we know, and is as valid as the source. */
  hasLink(link: string): boolean;
  /** Whether this would be a document, and there is no such file. */
  isMissing(path: string): boolean;
}

export interface LinkScope {
  readonly path: string;
  readonly vocabulary: Vocabulary;
  readonly targets: LinkTargets;
}

const SKIPPED_OR_TAG =
  /<!\[CDATA\[[\s\S]*?\]\]>|<!--[\s\S]*?-->|<\?[\s\S]*?\?>|<[^\s<>/!](?:[^>"']|"[^"]*"|'[^']*')*>/g;
const ATTRIBUTE = /\s([^\s=]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;

function attributesIn(xml: string): [name: string, value: string][] {
  return [...xml.matchAll(SKIPPED_OR_TAG)].flatMap(([tag]) =>
    /^<[!?]/.test(tag)
      ? []
      : [...tag.matchAll(ATTRIBUTE)].map(([, name = "", a, b]): [string, string] => [
          name,
          resolveReferences(a ?? b ?? ""),
        ]),
  );
}

export const idsIn = (xml: string): string[] =>
  xml.includes("id") ? attributesIn(xml).flatMap(([name, value]) => (/^(xml:)?id$/.test(name) ? value : [])) : [];

/** Each as an address. A bare ID, which may be in any document, is written with two `#` before it. */
export function linksIn(xml: string, { links }: Vocabulary): string[] {
  if (!xml.includes("=")) return [];
  return attributesIn(xml).flatMap(([name, value]) => {
    if (links?.toIds?.includes(name))
      return value.split(/[\s#]+/).flatMap((id) => (id && !id.includes("/") ? `##${id}` : []));
    const isAddress = /(^|:)href$/.test(name) || links?.toFiles?.includes(name);
    return isAddress && value && !/^([a-z][a-z0-9+.-]*:|\/)|&/i.test(value) ? value : [];
  });
}

/** The path from the repository's root that a relative address in the document at `from` names. */
export function resolveAddress(from: string, address: string): string {
  const steps = from.split("/").slice(0, -1);
  const file = address.replace(/[#?].*/s, "").replace(/(%[0-7][0-9a-f])/gi, decodeURIComponent);
  if (file === "") return from;
  for (const step of file.split("/")) {
    if (step === ".." && steps.length > 0 && steps.at(-1) !== "..") steps.pop();
    else if (step !== "." && step !== "") steps.push(step);
  }
  return steps.join("/");
}

/** The same link from any document has the same name. */
export const linkName = (from: string, link: string): string =>
  link.startsWith("##") ? link : resolveAddress(from, link) + (/#.*/s.exec(link)?.[0] ?? "");

/** The first link in some markup that leads nowhere. */
export function danglingIn(xml: string, { path, vocabulary, targets }: LinkScope): string | undefined {
  const dangles = (link: string): boolean => {
    if (targets.hasLink(linkName(path, link))) return false;
    const file = resolveAddress(path, link);
    const ids = targets.ids(
      link.startsWith("##") || (link[0] === "#" && vocabulary.links?.sharedIds) ? undefined : file,
    );
    if (!ids) return targets.isMissing(file);
    const steps = /#+(.*)/s.exec(link)?.[1]?.split("/") ?? [];
    return steps.some((id) => id !== "" && id !== "." && !ids.has(id));
  };
  return linksIn(xml, vocabulary).find(dangles)?.replace(/^##/, "");
}

/** The codes of a target whose markup is not the source's. */
export function localisedCodes(target: Content, source: Content): Code[] {
  const markups = new Set(codesOf(source).map((code) => code.markup));
  return codesOf(target).filter((code) => code.role !== "close" && !markups.has(code.markup));
}

/** The same targets, and some more IDs. */
export function withIds(targets: LinkTargets, ids: readonly string[]): LinkTargets {
  return {
    ids(path) {
      const known = targets.ids(path);
      return known && { has: (id) => known.has(id) || ids.includes(id) };
    },
    hasLink: (link) => targets.hasLink(link),
    isMissing: (path) => targets.isMissing(path),
  };
}

export interface LinkFault {
  readonly code: Code;
  readonly reason: string;
}

/** A target's codes that link nowhere, or have other IDs than the source's. `isTaken` tells IDs in use elsewhere. */
export function linkFaults(
  target: Content,
  source: Content,
  scope: LinkScope,
  isTaken: (id: string) => boolean,
): LinkFault[] {
  return localisedCodes(target, source).flatMap((code) => {
    const [link, ids] = [danglingIn(code.markup, scope), idsIn(code.markup)];
    if (link !== undefined) return { code, reason: `it links to ${link}, which the source does not have` };
    const before = idsIn(bySide(source).get(sideOf(code))?.markup ?? "");
    if (before.some((id) => !ids.includes(id))) return { code, reason: "links need the source's ID" };
    const repeated = ids.find((id) => !before.includes(id) && isTaken(id));
    return repeated === undefined ? [] : { code, reason: `the source has the ID ${repeated} elsewhere` };
  });
}

/** A faulty code gets the source's markup. One that the source lacks goes, and the words between its tags stay. */
export function withoutFaults(target: Content, source: Content, faults: readonly LinkFault[]): Content {
  if (faults.length === 0) return target;
  const [sources, faulty] = [bySide(source), new Set(faults.map(({ code }) => code.id))];
  return tidy(
    target.flatMap((piece) => (isCode(piece) && faulty.has(piece.id) ? (sources.get(sideOf(piece)) ?? []) : piece)),
    true,
  );
}
