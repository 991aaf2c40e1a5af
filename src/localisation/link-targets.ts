import { idsIn, type LinkTargets, linkName, linksIn } from "../match/index.js";
import { documentMatcher, type Revision, type Source, targetPaths } from "../project/index.js";
import { attribute, detached } from "../xml/index.js";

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

  /** `ownIds` are those that the language adds to the document. */
  add({ path, annotated }: Source, ownIds: readonly string[] = []): void {
    const { tree, rules } = annotated.layout;
    const ids = idsIn(tree.text).map(detached);
    // An older kind of anchor has a name instead.
    const names = rules.vocabulary.keyed ? [] : tree.elements.flatMap((each) => attribute(each, "name") ?? []);
    const here = new Set([...ids, ...ownIds, ...names.map(detached)]);
    this.byPath.set(path, here);
    for (const id of ids) this.sourceIds.add(id);
    for (const id of [...ids, ...ownIds]) this.all.add(id);
    for (const link of linksIn(tree.text, rules.vocabulary)) this.links.add(detached(linkName(path, link)));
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
