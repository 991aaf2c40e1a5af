import { createHash } from "node:crypto";
import type { GitReader } from "../../git/index.js";
import { mayHaveMarkup } from "../../memory/index.js";
import { defined, detached } from "../../xml/index.js";
import { type Config, documentMatcher } from "../config.js";
import { readAhead } from "../read-ahead.js";
import { decodedText, documentIdIn } from "../storage.js";
import { memoryOf } from "../tracking/history.js";
import { findRenames, type Sighting } from "../tracking/renames.js";
import type { Line } from "./line.js";
import type { DocumentState } from "./state.js";

/** A step at which a document was added, edited, moved or, with no path, deleted. */
export interface Edit {
  readonly at: number;
  readonly path: string | undefined;
}

/** One document along a line. */
export interface Life {
  /** As it was at step 0. A later one starts as deleted. */
  readonly start: DocumentState;
  readonly edits: Edit[];
  /** As in `DocumentState`, at the tip. */
  path: string;
}

/** A document is named after the path at which history first shows it, which a squash or rebase does not change. */
export function documentIdAt(path: string, taken: Pick<ReadonlySet<string>, "has">): string {
  for (let attempt = 0; ; attempt++) {
    const id = createHash("sha256").update(`${attempt} ${path}`).digest("hex").slice(0, 24);
    if (!taken.has(id)) return id;
  }
}

/** Says which file is which document at each step. It lays nothing out. */
export class Lineage {
  readonly byId = new Map<string, Life>();
  /** By path. */
  readonly present = new Map<string, Life>();
  readonly deleted = new Map<string, Life>();

  private constructor(
    private readonly reader: GitReader,
    private readonly line: Line,
  ) {}

  /** With `recut`, the documents were listed and cut by another release, so step 0 does both again. */
  static async follow(
    reader: GitReader,
    line: Line,
    documents: readonly DocumentState[],
    recut: boolean,
  ): Promise<Lineage> {
    const lineage = new Lineage(reader, line);
    for (const start of documents) {
      const life = { start, path: start.path, edits: recut && !start.deleted ? [{ at: 0, path: start.path }] : [] };
      lineage.byId.set(start.id, life);
      (start.deleted ? lineage.deleted : lineage.present).set(start.path, life);
    }
    let [config, isDocument]: [Config | undefined, (path: string) => boolean] = [undefined, () => false];
    for (let at = recut ? 0 : 1; at <= line.last; at++) {
      const step = line.step(at);
      if (step.config !== config) [config, isDocument] = [step.config, documentMatcher(step.config)];
      const listsAll = at === 0 || step.config !== line.step(at - 1).config || (at === 1 && !line.startsConfigured);
      const edited = new Set(step.changes.map(({ path }) => path));
      const paths = listsAll ? new Set([...line.filesAt(at).keys(), ...lineage.present.keys()]) : edited;
      const [changed, removed]: [string[], string[]] = [[], []];
      for (const path of [...paths].sort()) {
        const wasThere = lineage.present.has(path);
        if (!isDocument(path) || !line.blobAt(path, at)) {
          if (wasThere) removed.push(path);
        } else if (!wasThere || edited.has(path)) changed.push(path);
      }
      await lineage.apply(at, changed, removed);
    }
    return lineage;
  }

  private async apply(at: number, changed: readonly string[], removed: readonly string[]): Promise<void> {
    const renames = await this.renamesAt(at, changed, removed);
    const vacated = new Set(renames.values());
    const heirs = new Map(
      changed.map((path) => {
        const origin = renames.get(path) ?? (vacated.has(path) ? undefined : path);
        return [path, origin === undefined ? undefined : this.present.get(origin)];
      }),
    );
    const surviving = new Set(heirs.values());
    for (const path of [...removed, ...changed]) {
      const life = this.present.get(path);
      this.present.delete(path);
      if (!life || surviving.has(life)) continue;
      life.edits.push({ at, path: undefined });
      this.deleted.set(path, life);
    }
    for (const [path, life] of heirs) if (life) this.place(life, path, at);
    const added = changed.filter((path) => !heirs.get(path));
    for await (const [path, marked] of readAhead(added, (each) => this.markupOf(each, at)))
      this.place(this.arrival(path, marked), path, at);
  }

  private place(life: Life, path: string, at: number): void {
    const displaced = this.deleted.get(path);
    if (displaced) displaced.path = "";
    this.deleted.delete(path);
    if (this.deleted.get(life.path) === life) this.deleted.delete(life.path);
    life.path = path;
    life.edits.push({ at, path });
    this.present.set(path, life);
  }

  /** A new file is the document that its markup names, or the one that was last deleted here, or a new one. */
  private arrival(path: string, marked: { id: string; at: number } | undefined): Life {
    const named = marked && this.byId.get(marked.id);
    if (named && this.present.get(named.path) !== named) return named;
    const own = named ? undefined : marked;
    const restored = own ? undefined : this.deleted.get(path);
    if (restored) return restored;
    const id = own?.id ?? documentIdAt(path, this.byId);
    const life: Life = { start: { id, path: "", deleted: true }, path, edits: own ? [{ at: own.at, path }] : [] };
    this.byId.set(id, life);
    return life;
  }

  /** The commit that sets the tool up may also take out markup that the files had, so its parent is looked at too. */
  private async markupOf(path: string, step: number): Promise<{ id: string; at: number } | undefined> {
    const { line } = this;
    const wasRewritten = step === 1 && !line.startsConfigured && line.blobAt(path, 0) !== line.blobAt(path, 1);
    for (const at of wasRewritten ? [1, 0] : [step]) {
      const oid = line.blobAt(path, at);
      const bytes = oid === undefined ? undefined : await this.reader.read(oid);
      const id = bytes && mayHaveMarkup(decodedText(bytes)) ? memoryOf(bytes, path)?.header?.id : undefined;
      if (id !== undefined) return { id: detached(id), at };
    }
    return undefined;
  }

  /** New path → old path. */
  private async renamesAt(
    at: number,
    changed: readonly string[],
    removed: readonly string[],
  ): Promise<ReadonlyMap<string, string>> {
    const olds = [...removed, ...changed.filter((path) => this.present.has(path))];
    if (at === 0 || olds.length === 0 || changed.length === 0 || changed.length + removed.length < 2) return new Map();
    const sight = async (path: string, step: number): Promise<Sighting> => {
      const bytes = await this.reader.read(defined(this.line.blobAt(path, step)));
      const documentId = step < at ? this.present.get(path)?.start.id : documentIdIn(bytes);
      return { path, documentId, text: decodedText(bytes) };
    };
    const [before, after] = await Promise.all([
      Promise.all(olds.map((path) => sight(path, at - 1))),
      Promise.all(changed.map((path) => sight(path, at))),
    ]);
    return findRenames(before, after);
  }
}
