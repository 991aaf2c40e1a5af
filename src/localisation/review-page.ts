import { createHash } from "node:crypto";
import { basename } from "node:path";
import type { Glossary, Match } from "../match/index.js";
import {
  Display,
  type DisplayRules,
  type DocumentSummary,
  dataBlock,
  fillPage,
  isPageWith,
  languageOf,
  type Picture,
  packedBlock,
  pageDocument,
  type ReviewSummary,
} from "../page/index.js";
import { PageImages, type Publication, type Revision, readShipped, type Source, VERSION } from "../project/index.js";
import { detached, type Element } from "../xml/index.js";
import { outgoingGroups } from "./outgoing.js";

export const isReviewPage = (bytes: Buffer): boolean => isPageWith(bytes, "review");

/** One language's documents in context, as a page for a reviewer or a translator. */
export class ReviewPage {
  readonly documents: DocumentSummary[] = [];
  readonly images: PageImages;
  private readonly blocks: string[] = [];
  private readonly rules = JSON.parse(readShipped("templates/its/display.json")) as DisplayRules[];

  constructor(
    private readonly revision: Revision,
    private readonly language: string,
    private readonly publication: Publication | undefined,
  ) {
    this.images = new PageImages(revision, language);
  }

  /** `matches` are those of the publication. */
  async add({ path, sentences }: Source, matches: readonly Match[], glossary: Glossary): Promise<void> {
    const { tree, rules } = sentences.document.layout;
    const display = new Display(this.rules, rules.vocabulary);
    const isExcluded = (element: Element): boolean => this.publication?.isExcluded(element) ?? false;
    const pictures = new Map<Element, Picture>();
    for (const element of tree.elements) {
      const link = display.image(element);
      if (link !== undefined && !isExcluded(element)) pictures.set(element, await this.images.picture(path, link));
    }
    const outgoing = outgoingGroups(sentences, matches, true).flatMap(({ units }) => units);
    const { language } = this;
    const { document, summary } = pageDocument({
      path,
      sentences,
      matches,
      outgoing,
      language,
      glossary,
      display,
      pictures,
      isExcluded,
    });
    this.blocks.push(packedBlock(`document-${this.documents.length}`, JSON.stringify(document)));
    this.documents.push({ ...summary, title: detached(summary.title) });
  }

  html(date: Date, isReadOnly: boolean): string {
    const { reader, commit } = this.revision;
    const hash = createHash("sha256").update(`${this.language} ${commit.oid} ${date.getTime()} ${isReadOnly}`);
    for (const block of this.blocks) hash.update(block);
    const summary: ReviewSummary = {
      id: hash.digest("hex").slice(0, 20),
      name: basename(reader.root),
      commit: commit.oid,
      date: date.getTime(),
      toolVersion: VERSION,
      language: languageOf(this.language),
      isReadOnly,
      documents: this.documents,
    };
    return fillPage(readShipped("dist/pages/review.html"), [
      dataBlock("review", JSON.stringify(summary)),
      ...this.blocks,
      ...this.images.all.map((url, index) => dataBlock(`image-${index}`, JSON.stringify(url))),
    ]);
  }
}
