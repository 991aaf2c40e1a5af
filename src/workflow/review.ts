import {
  isOutstanding,
  isReviewPage,
  LocalisationBranch,
  ReviewPage,
  translatedDocuments,
} from "../localisation/index.js";
import {
  chooseLanguages,
  cwdOf,
  glossariesOf,
  now,
  outputFile,
  type SelectionOptions,
  selectDocuments,
  withReader,
  writeWhole,
} from "../project/index.js";
import { defined } from "../xml/index.js";

export interface ReviewOptions extends SelectionOptions {
  readonly language: string;
  readonly out: string;
  /** Also the documents in which every sentence is confirmed. */
  readonly all?: boolean | undefined;
}

export interface ReviewResult {
  readonly language: string;
  readonly commit: string;
  /** With none, no page is written. `open` are the sentences that nobody has confirmed. */
  readonly documents: readonly { readonly path: string; readonly sentences: number; readonly open: number }[];
  /** The size of the page. */
  readonly bytes: number;
  readonly warnings: readonly string[];
}

/** Writes one offline page on which a reviewer reads, corrects and confirms a translation. */
export function review(options: ReviewOptions): Promise<ReviewResult> {
  return withReader(options, async (reader) => {
    const file = outputFile(cwdOf(options), options.out, "a review page", isReviewPage);
    const { revision, paths, publication } = await selectDocuments(reader, options);
    const language = defined(chooseLanguages(revision.config, [options.language])[0]);
    const [branch, glossaries] = [await LocalisationBranch.open(revision), await glossariesOf(revision)];
    const page = new ReviewPage(revision, language, publication);
    const takesAll = options.all || options.range !== undefined;
    const chosen = new Set(paths);
    const inMapOrder = publication ? [...publication.members].filter((path) => chosen.has(path)) : paths;
    for await (const { source, matches: find } of translatedDocuments(branch, language, inMapOrder, options)) {
      const matches = (await find()).filter(({ unit }) => !publication?.isExcluded(unit.element));
      if (matches.some((match) => isOutstanding(match) || (takesAll && match.kind === "exact")))
        await page.add(source, matches, glossaries.of(language, source.annotated.layout.rules.language));
    }
    const html = page.documents.length > 0 ? page.html(now(), false) : "";
    if (html) writeWhole(file, html);
    return {
      language,
      commit: revision.commit.oid,
      documents: page.documents.map(({ path, sentences, open }) => ({ path, sentences, open })),
      bytes: Buffer.byteLength(html),
      warnings: [
        ...(publication?.warnings ?? []),
        ...glossaries.warnings,
        ...branch.warnings(),
        ...page.images.warnings(),
      ],
    };
  });
}
