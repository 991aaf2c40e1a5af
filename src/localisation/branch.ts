import {
  advanceBranch,
  type BranchTip,
  checkoutOf,
  type Files,
  findBranch,
  Importer,
  type Repository,
  signaturesOf,
  type TreeWrite,
} from "../git/index.js";
import type { Revision } from "../project/index.js";
import { isBlob } from "../project/index.js";
import { InputError } from "../xml/index.js";
import { addCheckpoint } from "./checkpoints.js";
import { documentKeyIn, documentKeyOf, LanguageFolder } from "./language-folder.js";

/** Reads the branch, and collects writes to it. Reads see those writes. */
export class LocalisationBranch {
  readonly writes = new Map<string, TreeWrite>();
  private documentKeys: Set<string | undefined> | undefined;
  private readonly shelves = new Map<string, LanguageFolder>();

  private constructor(
    readonly revision: Revision,
    readonly tip: BranchTip,
    readonly files: Files,
    private readonly importer: Importer | undefined,
  ) {}

  /** `importer` is given each new file at once. */
  static async open(revision: Revision, importer?: Importer): Promise<LocalisationBranch> {
    const { reader } = revision;
    const tip = await findBranch(reader, revision.config.branch);
    return new LocalisationBranch(revision, tip, tip.commit ? await reader.files(tip.commit) : new Map(), importer);
  }

  warnings(): string[] {
    const { branch } = this.revision.config;
    const diverged = `The branch ${branch} and its remote have diverged, so the remote's translations are not used. Merge the two.`;
    return [...this.revision.warnings(), ...(this.tip.diverged ? [diverged] : [])];
  }

  language(language: string): LanguageFolder {
    const shelf = this.shelves.get(language) ?? new LanguageFolder(this, language);
    this.shelves.set(language, shelf);
    return shelf;
  }

  /** Frees what was read for a language. */
  release(language: string): void {
    this.shelves.delete(language);
  }

  /** Whether any language had this document before the writes collected here. */
  hadDocument(documentId: string): boolean {
    this.documentKeys ??= new Set([...this.files.keys()].map(documentKeyIn));
    return this.documentKeys.has(documentKeyOf(documentId));
  }

  paths(): string[] {
    return [...new Set([...this.files.keys(), ...this.writes.keys()])].filter((path) => this.has(path));
  }

  has(path: string): boolean {
    return this.writes.has(path) ? this.writes.get(path) !== undefined : this.files.has(path);
  }

  async read(path: string): Promise<Buffer | undefined> {
    const found = this.writes.has(path) ? this.writes.get(path) : this.files.get(path);
    return found && "oid" in found ? this.revision.reader.read(found.oid) : found;
  }

  /** `blob` is the object ID of `bytes`, where the repository is known to have them. */
  write(path: string, bytes: Buffer | undefined, blob?: string): void {
    const oid = this.files.get(path)?.oid;
    if (blob ? blob === oid : bytes ? isBlob(bytes, oid) : oid === undefined) this.writes.delete(path);
    else this.writes.set(path, blob ? { oid: blob } : bytes);
    if (bytes && this.writes.get(path) === bytes) this.importer?.add(bytes);
  }
}

export interface BranchPlan<T> {
  readonly result: T;
  /** Undefined to commit nothing. */
  readonly message: string | undefined;
}

export interface Committed {
  readonly branch: string;
  /** Null when nothing changed. */
  readonly commit: string | null;
  readonly warnings: readonly string[];
}

const ATTEMPTS = 30;

/**
 * Makes one commit on the branch, by compare and swap. If another writer got there first, it plans again.
 * A dry run writes no object either.
 */
export async function commitToBranch<T>(
  repository: Repository,
  revision: Revision,
  dryRun: boolean | undefined,
  plan: (store: LocalisationBranch) => Promise<BranchPlan<T>>,
): Promise<T & Committed> {
  const { branch } = revision.config;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const importer = new Importer(repository);
    try {
      const store = await LocalisationBranch.open(revision, dryRun ? undefined : importer);
      // Both are asked now, so that git answers while the plan is made.
      const [checkout, signatures] = [checkoutOf(repository, branch), signaturesOf(repository)];
      const { result, message } = await plan(store);
      const done = { ...result, branch, warnings: store.warnings() };
      if (dryRun || message === undefined || store.writes.size === 0) return { ...done, commit: null };
      refuseCheckout(branch, await checkout);
      await addCheckpoint(store);
      const text = `${message}\n\nSource-commit: ${revision.commit.oid}\n`;
      const commit = await importer.commit(
        store.tip.commit ? [store.tip.commit] : [],
        await signatures,
        text,
        store.writes,
      );
      if (await advanceBranch(repository, branch, commit, store.tip.local)) return { ...done, commit };
    } finally {
      await importer.finish();
    }
  }
  throw new InputError(`the branch ${branch} keeps moving`, "Wait for the other writers, then try again.");
}

/** Moving a branch under a checkout would show every translation there as an uncommitted reversal. */
function refuseCheckout(branch: string, worktree: string | undefined): void {
  if (worktree === undefined) return;
  const remedy = "Commit any corrections there, switch it to another branch or run git switch --detach, and try again.";
  throw new InputError(`the branch ${branch} is checked out in ${worktree}`, remedy);
}
