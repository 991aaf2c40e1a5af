import { join } from "node:path";
import { type FileEntry, type Files, isRegularFile, type Repository, type StagedChange } from "../../git/index.js";
import { CONFIG_FILE, type Config, parseConfig } from "../config.js";
import { readIfExists } from "../files.js";
import { isLocalisationCheckout } from "../localisation-tree.js";
import { openRuleBook, type ProjectRuleBook } from "../rule-book.js";

/** The commit being made: HEAD with the staged changes over it. That is far cheaper than listing the index. */
export class Staged {
  readonly changes: ReadonlyMap<string, StagedChange>;

  constructor(
    private readonly repository: Repository,
    changes: readonly StagedChange[],
  ) {
    this.changes = new Map(changes.map((change) => [change.path, change]));
  }

  async read(path: string): Promise<Buffer | undefined> {
    const change = this.changes.get(path);
    if (change?.unmerged) return readIfExists(join(this.repository.root, path));
    return change ? change.after && this.repository.read(change.after.oid) : this.repository.lookUp(`HEAD:${path}`);
  }

  /** `committed` must cover the path. */
  entry(path: string, committed: Files): FileEntry | undefined {
    const entry = this.changes.has(path) ? this.changes.get(path)?.after : committed.get(path);
    return entry && isRegularFile(entry.mode) ? entry : undefined;
  }

  /** The staged configuration, or the working one between `init` and its first commit. */
  async config(): Promise<Config | undefined> {
    const [staged, isTranslations] = await Promise.all([
      this.read(CONFIG_FILE),
      isLocalisationCheckout(this.repository),
    ]);
    // Reviewers commit there, and a configuration may have followed them.
    if (isTranslations) return undefined;
    const bytes = staged ?? readIfExists(join(this.repository.root, CONFIG_FILE));
    return bytes && parseConfig(bytes);
  }

  rules(config: Config): ProjectRuleBook {
    return openRuleBook(config, (path) => this.read(path));
  }
}
