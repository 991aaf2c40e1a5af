import {
  advanceBranch,
  type BranchTips,
  checkoutOf,
  type Files,
  findBranch,
  Importer,
  type Repository,
  signaturesOf,
} from "../git/index.js";
import { attach } from "../match/index.js";
import { CONFIG_FILE, type Revision, renameWarnings } from "../project/index.js";
import { InputError } from "../xml/index.js";
import { BranchFiles } from "./branch-files.js";
import { addCheckpoint } from "./checkpoints.js";
import { describeFile, documentName, FORMAT, FORMAT_FILE } from "./file-names.js";
import { type JoinedDocument, joinBranches } from "./join.js";
import { LanguageFolder } from "./language-folder.js";

/** The localisation branch as commands see it: the local one joined with its fetched remote. */
export class LocalisationBranch extends BranchFiles {
  /** The local branch's commit, which a write must find unmoved. */
  local: string | undefined;
  private joined: readonly JoinedDocument[] = [];
  private documents: Set<string | undefined> | undefined;
  private readonly folders = new Map<string, LanguageFolder>();

  static async open(revision: Revision, importer?: Importer): Promise<LocalisationBranch> {
    const { reader } = revision;
    const { local, tips }: BranchTips = await findBranch(reader, revision.config.branch);
    const [ours = new BranchFiles(revision, [], new Map()), theirs] = await Promise.all(
      tips.map((tip) => openTip(revision, tip)),
    );
    const branch = new LocalisationBranch(revision, tips, ours.files, importer);
    branch.local = local;
    const [first, second] = tips;
    if (theirs && first && second) {
      const base = await reader.mergeBase(first, second);
      const common = new BranchFiles(revision, base ? [base] : [], base ? await reader.files(base) : new Map());
      branch.joined = await joinBranches(branch, ours, theirs, common);
    }
    return branch;
  }

  warnings(): string[] {
    return [...this.revision.warnings(), ...renameWarnings(this.revision.config, this.files), ...this.notes];
  }

  language(language: string): LanguageFolder {
    const folder = this.folders.get(language) ?? new LanguageFolder(this, language);
    this.folders.set(language, folder);
    return folder;
  }

  /** Frees what was read for a language. */
  release(language: string): void {
    this.folders.delete(language);
  }

  /** Whether any language had this document before the writes collected here. */
  hadDocument(documentId: string): boolean {
    this.revision.tracer.spoil();
    this.documents ??= new Set([...this.files.keys()].map((file) => describeFile(file)?.document));
    return this.documents.has(documentName(documentId));
  }

  /** Gives reviewers back the targets that the join retired. */
  async rebuildJoined(): Promise<void> {
    for (const { language, document, paths } of this.joined) {
      for (const path of paths.filter((each) => this.revision.has(each))) {
        const [source, folder] = [await this.revision.source(path), this.language(language)];
        if (documentName(source.id) !== document) continue;
        const view = await folder.open(source);
        await folder.put(view.source, attach(view.source.sentences, view.translations, language));
      }
    }
  }
}

async function openTip(revision: Revision, tip: string): Promise<BranchFiles> {
  const opened = new BranchFiles(revision, [tip], await revision.reader.files(tip));
  const stated = (await opened.read(FORMAT_FILE))?.toString().trim() ?? "1";
  if (!/^\d+$/.test(stated) || Number(stated) > FORMAT) {
    const reason = `the branch is in format ${stated.slice(0, 20)}, and this xmltm-git knows formats up to ${FORMAT}`;
    throw new InputError(reason, "Upgrade xmltm-git. Nothing was changed.", { file: opened.nameOf(FORMAT_FILE) });
  }
  if (await isSourceBranch(revision, tip, opened.files)) {
    const remedy = `Set "branch" in ${CONFIG_FILE} to a name that is not in use, such as "l10n".`;
    throw new InputError(
      `${revision.config.branch} is a branch of the sources, so it cannot hold the translations`,
      remedy,
    );
  }
  return opened;
}

async function isSourceBranch({ reader, commit, paths }: Revision, tip: string, files: Files): Promise<boolean> {
  if (tip === commit.oid) return true;
  if (files.has(FORMAT_FILE) || [...files.keys()].some(describeFile)) return false;
  return (
    files.has(CONFIG_FILE) ||
    paths.some((path) => files.has(path)) ||
    (await reader.mergeBase(tip, commit.oid)) !== undefined
  );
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
 * Makes one commit on the branch, by compare and swap: a merge, if the remote has diverged. If another writer got
 * there first, it plans again. A dry run writes no object either.
 */
export async function commitToBranch<T>(
  repository: Repository,
  revision: Revision,
  dryRun: boolean | undefined,
  plan: (branch: LocalisationBranch) => Promise<BranchPlan<T>>,
): Promise<T & Committed> {
  const name = revision.config.branch;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const importer = new Importer(repository);
    try {
      const branch = await LocalisationBranch.open(revision, dryRun ? undefined : importer);
      // Both are asked now, so that git answers while the plan is made.
      const [checkout, signatures] = [checkoutOf(repository, name), signaturesOf(repository)];
      await branch.rebuildJoined();
      const { result, message } = await plan(branch);
      const done = { ...result, branch: name, warnings: branch.warnings() };
      const { tips, local } = branch;
      if (dryRun || message === undefined) return { ...done, commit: null };
      if (branch.writes.size === 0 && tips.length < 2) {
        // A local branch that is behind could not be pushed.
        if (local && tips[0] && local !== tips[0] && !(await checkout))
          await advanceBranch(repository, name, tips[0], local);
        return { ...done, commit: null };
      }
      refuseCheckout(name, await checkout);
      await addCheckpoint(branch);
      branch.write(FORMAT_FILE, Buffer.from(`${FORMAT}\n`));
      const text = `${message}\n\nSource-commit: ${revision.commit.oid}\n`;
      const commit = await importer.commit(tips, await signatures, text, branch.writes);
      if (await advanceBranch(repository, name, commit, local)) return { ...done, commit };
    } finally {
      await importer.finish();
    }
  }
  throw new InputError(`the branch ${name} keeps moving`, "Wait for the other writers, then try again.");
}

/** Moving a branch under a checkout would show every translation there as an uncommitted reversal. */
function refuseCheckout(branch: string, worktree: string | undefined): void {
  if (worktree === undefined) return;
  const remedy = "Commit any corrections there, switch it to another branch or run git switch --detach, and try again.";
  throw new InputError(`the branch ${branch} is checked out in ${worktree}`, remedy);
}
