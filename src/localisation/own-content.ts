import {
  attachedIn,
  type Edition,
  editionFor,
  type HungPiece,
  hangPieces,
  idsIn,
  isEdition,
  localisedCodes,
  type Notice,
  needsLinkTargets,
  outlineOf,
  ownLinkNotices,
  type Part,
  type Piece,
  skeletonOf,
  withPieces,
} from "../match/index.js";
import { type RuleFindings, type Target, targetOf } from "../memory/index.js";
import { now, ResultCache, readAhead, type Source } from "../project/index.js";
import { InputError, positionAt } from "../xml/index.js";
import type { LocalisationBranch } from "./branch.js";
import { contentFile, documentName } from "./file-names.js";
import { type DocumentLinks, linksOf, ProjectLinks } from "./link-targets.js";
import { isNative, type TranslatedDocument } from "./translated-documents.js";

/**
 * A language's own content on the branch. Each line of a file is a whole edition, and an edition
 * is only ever outranked, so the union of two such files means the same in any order.
 */

/** A piece of a language's own content that needs a look. */
export interface ContentNotice extends Omit<Notice, "offset"> {
  readonly language: string;
  readonly path: string;
  /** In the source, without xml:tm markup. Null where the place is gone. */
  readonly line: number | null;
}

function describeNotice({ language, path, line, state, words, reason, inSentence }: ContentNotice): string {
  const fate = state === "changed" ? "is still exported, but" : "is left out, since";
  return (
    `${path}${line ? `:${line}` : ""}: ${language} has content of its own that ${fate} ${reason}: ${words}\n` +
    (inSentence
      ? `  ${state === "changed" ? "Confirm or correct" : "Correct"} the translation of that sentence.`
      : "  Bring the translated file up to date, and align it again.")
  );
}

export class OwnContent {
  /** From the documents that were looked at so far. */
  readonly notices: ContentNotice[] = [];
  private links: Promise<ProjectLinks> | undefined;

  constructor(
    private readonly branch: LocalisationBranch,
    private readonly language: string,
  ) {}

  private async editions(document: string): Promise<Edition[]> {
    const file = contentFile(this.language, document);
    const lines = this.branch.has(file) ? ((await this.branch.read(file))?.toString().split("\n") ?? []) : [];
    return lines.flatMap((line, index) => {
      if (line.trim() === "") return [];
      const edition = parseJson(line);
      if (isEdition(edition)) return [edition];
      const place = { file: this.branch.nameOf(file), line: index + 1 };
      throw new InputError("this record is damaged", "Restore the file from the branch's history.", place);
    });
  }

  /** Makes `pieces` all that the language has for this version of a document. Other versions keep theirs. */
  async put(documentId: string, commit: string, outline: Part, pieces: readonly Piece[]): Promise<void> {
    const document = documentName(documentId);
    const editions = await this.editions(document);
    const held = editionFor(outline, editions);
    if (pieces.length === 0 && !held?.pieces.length) return;
    const skeleton = skeletonOf(outline);
    const isThisVersion = (each: Edition): boolean => JSON.stringify(each.skeleton) === JSON.stringify(skeleton);
    if (held && isThisVersion(held) && JSON.stringify(held.pieces) === JSON.stringify(pieces)) return;
    const alignedAt = Math.max(now().getTime(), ...editions.map((each) => each.alignedAt + 1));
    const kept = [...editions.filter((each) => !isThisVersion(each)), { alignedAt, commit, pieces, skeleton }];
    this.branch.write(
      contentFile(this.language, document),
      Buffer.from(kept.map((each) => `${JSON.stringify(each)}\n`).join("")),
    );
  }

  private async piecesOf({ id, annotated }: Source): Promise<HungPiece[]> {
    const editions = await this.editions(documentName(id));
    if (editions.length === 0) return [];
    const outline = outlineOf(annotated.layout);
    const edition = editionFor(outline, editions);
    return edition ? hangPieces(outline, edition) : [];
  }

  private projectLinks(): Promise<ProjectLinks> {
    this.links ??= this.gatherLinks();
    return this.branch.revision.tracer.untraced(this.links);
  }

  /** It needs every document, so it is asked for only where a language has links or IDs of its own. */
  private async gatherLinks(): Promise<ProjectLinks> {
    const { revision, facts } = this.branch;
    const links = new ProjectLinks(revision, this.language);
    const name = ["links", this.language];
    const cache = await ResultCache.open<[DocumentLinks, RuleFindings | null]>(revision, name, {
      ...revision.facts,
      ...facts,
    });
    const find = async (path: string): ReturnType<typeof cache.find> => {
      const known = await cache.find(path);
      if (!known) revision.expect(path);
      return known;
    };
    const make = async (path: string): ReturnType<typeof cache.make> => {
      const source = await revision.source(path);
      return cache.make(path, async () => {
        revision.traceSource(source);
        const pieces = await this.piecesOf(source);
        const ownIds = pieces.flatMap(({ piece, part }) => (part && "xml" in piece ? idsIn(piece.xml) : []));
        return { value: [linksOf(source, ownIds), revision.findingsOf(path)] };
      });
    };
    for await (const [path, known] of readAhead(revision.paths, find)) {
      const [found, findings] = (known ?? (await make(path))).value;
      links.add(path, found);
      revision.addFindings(path, findings);
    }
    cache.save((path) => revision.has(path));
    return links;
  }

  /** The target with the language's own content in it. What needs a look is added to `notices`. */
  async applyTo(
    { source, attachment }: Pick<TranslatedDocument, "source" | "attachment">,
    target: Target,
  ): Promise<Target> {
    if (isNative(source, this.language)) return target;
    const { path, annotated } = source;
    const { layout } = annotated;
    const { vocabulary } = layout.rules;
    this.noteAll(source, ownLinkNotices(source.sentences, attachment, target));
    const pieces = await this.piecesOf(source);
    const asks = needsLinkTargets(layout, target, pieces);
    if (pieces.length === 0 && !asks) return target;
    const targets = asks ? await this.projectLinks() : new ProjectLinks(this.branch.revision, this.language);
    const taken = vocabulary.links?.sharedIds ? targets.sourceIds : new Set(asks ? idsIn(layout.tree.text) : []);
    const done = withPieces(layout, target, pieces, { path, vocabulary, targets }, taken);
    this.noteAll(source, done.notices);
    return done.target;
  }

  private noteAll({ path, annotated }: Source, notices: readonly Notice[]): void {
    for (const { offset, ...notice } of notices) {
      const line = offset === undefined ? undefined : positionAt(annotated.layout.tree.text, offset, path).line;
      this.note({ language: this.language, path, line: line ?? null, ...notice });
    }
  }

  /** Only adds to `notices`. */
  async check({ source, attachment }: Pick<TranslatedDocument, "source" | "attachment">): Promise<void> {
    const linking = attachedIn(attachment.byUnit).filter(({ translation }) =>
      localisedCodes(translation.target, translation.source).some(({ markup }) => markup.includes("=")),
    );
    const { language } = this;
    await this.applyTo(
      { source, attachment },
      linking.length > 0 ? targetOf(source.annotated, linking, language) : { language, units: [] },
    );
  }

  /** Adds notices for the documents that were deleted, for as long as the branch has their targets. */
  async checkDeleted(): Promise<void> {
    const { language, branch } = this;
    const { revision } = branch;
    const folder = branch.language(language);
    for (const path of folder.paths().filter((each) => !revision.has(each))) {
      const document = folder.documentAt(path) ?? "";
      const newest = (await this.editions(document)).sort((a, b) => a.alignedAt - b.alignedAt).at(-1);
      if (!newest || (await revision.find(document, path))) continue;
      // A release that never had the document has not lost it.
      const commit = await revision.reader.resolve(newest.commit);
      if (!commit || !(await revision.reader.isAncestor(commit.oid, revision.commit.oid))) continue;
      for (const { words } of newest.pieces)
        this.note({
          language,
          path,
          line: null,
          state: "gone",
          words,
          reason: "its document is gone",
          inSentence: false,
        });
    }
  }

  private note(notice: ContentNotice): void {
    this.notices.push(notice);
    this.branch.notes.add(describeNotice(notice));
  }
}

function parseJson(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}
