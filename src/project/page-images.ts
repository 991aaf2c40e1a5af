import { posix } from "node:path";
import { isRegularFile } from "../git/index.js";
import type { Picture } from "../page/index.js";
import { decodeLink } from "../rules/index.js";
import { aFew } from "./a-few.js";
import { targetPaths } from "./paths.js";
import type { Revision } from "./revision.js";

/** A page must still fit in a mail. */
const IMAGE_BYTES = 500_000;
const TOTAL_BYTES = 8_000_000;

const TYPES: ReadonlyMap<string, string> = new Map(
  Object.entries({ png: "png", jpg: "jpeg", jpeg: "jpeg", gif: "gif", webp: "webp", avif: "avif", svg: "svg+xml" }),
);

/** The committed images that one page shows, each once. */
export class PageImages {
  /** As data URLs. */
  readonly all: string[] = [];
  private readonly numbers = new Map<string, number | undefined>();
  private readonly tooLarge: string[] = [];
  private readonly localised: (path: string) => string | undefined;
  private bytes = 0;

  constructor(
    private readonly revision: Revision,
    language: string,
  ) {
    this.localised = targetPaths(revision.config.paths, language, [...revision.files.keys()]);
  }

  /** `link` is as the document at `from` has it. The language's own version of the image goes with the translation. */
  async picture(from: string, link: string): Promise<Picture> {
    const path = posix.join(posix.dirname(from), decodeLink(link));
    const source = await this.add(path);
    const own = this.revision.files.has(path) ? this.localised(path) : undefined;
    return { name: posix.basename(link), source, target: (own ? await this.add(own) : undefined) ?? source };
  }

  private async add(path: string): Promise<number | undefined> {
    const [entry, type] = [this.revision.files.get(path), TYPES.get(posix.extname(path).slice(1).toLowerCase())];
    if (!entry || !type || !isRegularFile(entry.mode)) return undefined;
    if (!this.numbers.has(entry.oid)) {
      const bytes = await this.revision.reader.read(entry.oid);
      const fits = bytes.length <= IMAGE_BYTES && this.bytes + bytes.length <= TOTAL_BYTES;
      this.numbers.set(entry.oid, fits ? this.all.length : undefined);
      if (fits) this.all.push(`data:image/${type};base64,${bytes.toString("base64")}`);
      else this.tooLarge.push(path);
      this.bytes += fits ? bytes.length : 0;
    }
    return this.numbers.get(entry.oid);
  }

  warnings(): string[] {
    const limits = `${IMAGE_BYTES / 1e3} kB each and ${TOTAL_BYTES / 1e6} MB in all`;
    return this.tooLarge.length > 0
      ? [`A page holds images up to ${limits}, so it only names ${aFew(this.tooLarge)}.`]
      : [];
  }
}
