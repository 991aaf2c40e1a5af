import { idsIn, type LinkTargets, linkName, linksIn } from "../match/index.js";
import { documentMatcher, type Revision, type Source, targetPaths } from "../project/index.js";
import { attribute, detached } from "../xml/index.js";

/** One document's share, as plain data. */
export interface DocumentLinks {
  readonly ids: readonly string[];
  /** Those that the language adds to the document. */
  readonly ownIds: readonly string[];
  /** An older kind of anchor has a name instead of an ID. */
  readonly names: readonly string[];
  readonly links: readonly string[];
}

export function linksOf({ path, annotated }: Source, ownIds: readonly string[] = []): DocumentLinks {
  const { tree, rules } = annotated.layout;
  const names = rules.vocabulary.keyed ? [] : tree.elements.flatMap((each) => attribute(each, "name") ?? []);
  const links = linksIn(tree.text, rules.vocabulary).map((link) => detached(linkName(path, link)));
  return { ids: idsIn(tree.text).map(detached), ownIds, names: names.map(detached), links };
}

/** The IDs and links of a revision's documents, gathered one document at a time. */
export class ProjectLinks implements LinkTargets {
  /** The IDs of all sources, without those of a language's own content. */
  readonly sourceIds = new Set<string>();
  private readonly all = new Set<string>();
  private readonly byPath = new Map<string, Set<string>>();
  private readonly links = new Set<string>();
  private readonly isDocument: (path: string) => boolean;
  private readonly translatedPath: (path: string) => string | undefined;

  constructor(
    private readonly revision: Revision,
    language: string,
  ) {
    this.isDocument = documentMatcher(revision.config);
    this.translatedPath = targetPaths(revision.config.paths, language);
  }

  add(path: string, { ids, ownIds, names, links }: DocumentLinks): void {
    this.byPath.set(path, new Set([...ids, ...ownIds, ...names]));
    for (const id of ids) this.sourceIds.add(id);
    for (const id of [...ids, ...ownIds]) this.all.add(id);
    for (const link of links) this.links.add(link);
  }

  ids(path?: string): ReadonlySet<string> | undefined {
    return path === undefined ? this.all : this.byPath.get(path);
  }

  hasLink(link: string): boolean {
    return this.links.has(link);
  }

  isMissing(path: string): boolean {
    const { files } = this.revision;
    return this.isDocument(path) && !files.has(path) && !files.has(this.translatedPath(path) ?? path);
  }
}
