import type { GitReader } from "../../git/index.js";
import type { RuleBook } from "../../rules/index.js";
import { asInputError, type InputError } from "../../xml/index.js";
import type { Config } from "../config.js";
import { isTimeOut, openRuleBook } from "../rule-book.js";
import type { Line } from "./line.js";

/** Settings that never change a document's memory. One that is missing here only costs time. */
const HARMLESS: readonly string[] = [
  "targetLanguages",
  "include",
  "exclude",
  "paths",
  "storage",
  "branch",
  "context",
  "fuzzyThreshold",
  "ruleTimeout",
  "glossary",
  "rates",
];

export const cuttingSettings = (config: Config): string =>
  JSON.stringify(Object.entries(config).filter(([name]) => !HARMLESS.includes(name)));

interface RulesVersion {
  readonly settings: string;
  readonly book: RuleBook;
  /** The blobs that the book has read. It serves every step that has the same. */
  readonly blobs: Map<string, string | undefined>;
}

/** The rules at each step of a line. It serves one caller at a time. */
export class RuleHistory {
  /** Every rules file that a document has asked for. Laying a document out when it need not be changes nothing. */
  readonly files: Set<string>;
  private readonly versions: RulesVersion[] = [];
  private readonly settings: readonly string[];
  private readonly newSettings: readonly number[];
  private readonly failedReads = new WeakSet<InputError>();
  private at = 0;

  constructor(
    private readonly reader: GitReader,
    private readonly line: Line,
    files: readonly string[],
    private readonly ruleTimeout: number,
  ) {
    this.files = new Set(files);
    const known = new Map(
      [...new Set(line.steps.map(({ config }) => config))].map((each) => [each, cuttingSettings(each)]),
    );
    this.settings = line.steps.map(({ config }) => known.get(config) ?? "");
    this.newSettings = [...this.settings.keys()].filter((at) => at > 0 && this.settings[at] !== this.settings[at - 1]);
  }

  /** The first step after `after` at which the rules change, or infinity. */
  nextChange(after: number): number {
    const settings = this.newSettings.find((at) => at > after) ?? Number.POSITIVE_INFINITY;
    return Math.min(settings, this.line.nextChangeOf(this.files, after));
  }

  bookAt(at: number): RuleBook {
    this.at = at;
    const fits = ({ settings, blobs }: RulesVersion): boolean =>
      settings === this.settings[at] && [...blobs].every(([path, oid]) => this.line.blobAt(path, at) === oid);
    const found = this.versions.find(fits);
    if (found) return found.book;
    const blobs = new Map<string, string | undefined>();
    const config = { ...this.line.step(at).config, ruleTimeout: this.ruleTimeout };
    const book = openRuleBook(config, (path) => this.read(path, blobs));
    this.versions.push({ settings: this.settings[at] ?? "", book, blobs });
    return book;
  }

  private async read(path: string, blobs: RulesVersion["blobs"]): Promise<Buffer | undefined> {
    const oid = this.line.blobAt(path, this.at);
    this.files.add(path);
    blobs.set(path, oid);
    try {
      return oid === undefined ? undefined : await this.reader.read(oid);
    } catch (error) {
      this.failedReads.add(asInputError(error));
      throw error;
    }
  }

  /** Gives back a fault of a document or its rules, which every clone meets. Any other error is thrown. */
  faultOf(error: unknown): InputError {
    const fault = asInputError(error);
    if (isTimeOut(fault) || this.failedReads.has(fault)) throw fault;
    return fault;
  }
}
