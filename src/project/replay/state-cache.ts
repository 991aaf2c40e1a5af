import { createHash } from "node:crypto";
import { existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { readCache, writeCache } from "../../git/index.js";
import { thisBuild } from "../cache/build.js";
import { isBlob } from "../working-tree.js";
import { type Checkpoint, checkpointPath } from "./checkpoints.js";
import { decodeState, type EncodedState, type State } from "./state.js";

/** When there are twice as many states, the older half goes. Those from before the last checkpoint go at once. */
const STATES_KEPT = 8;

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** States that this clone has worked out, and those of their objects that no checkpoint has. */
export class StateCache {
  private readonly states: string;
  private readonly objects: string;
  /** A state depends on the tool and on the checkpoints, so it is used only while both stay the same. */
  private readonly basis: string;
  /** A fresh clone has none, and is spared looking for each. */
  private hasObjects: boolean;

  constructor(cacheDirectory: string, checkpoints: Iterable<Checkpoint>) {
    this.states = join(cacheDirectory, "replay-1", "states");
    this.objects = join(cacheDirectory, "replay-1", "objects");
    this.hasObjects = existsSync(this.objects);
    const parts = [thisBuild(), ...[...checkpoints].map(checkpointPath).sort()];
    this.basis = createHash("sha256").update(parts.join("\n")).digest("hex").slice(0, 16);
  }

  commits(): string[] {
    return namesIn(this.states).flatMap((name) => (name.startsWith(this.basis) ? name.slice(this.basis.length) : []));
  }

  /** Undefined for one that is missing or damaged. */
  object(key: string): Buffer | undefined {
    const file = join(this.objects, key);
    const bytes = this.hasObjects && existsSync(file) ? readCache(file) : undefined;
    return bytes && isBlob(bytes, key) ? bytes : undefined;
  }

  /** Undefined for one that is missing or damaged. */
  state(commit: string): Promise<State | undefined> {
    return this.read(this.basis + commit, new Set());
  }

  private read(name: string, used: Set<string>): Promise<State | undefined> {
    // The commit is repeated inside, so that a file cannot pass for another's.
    const [key = "", own] = readCache(join(this.states, name))?.toString().split(" ") ?? [];
    if (own !== name) return Promise.resolve(undefined);
    return decodeState(key, async (each) => {
      used.add(each);
      return this.object(each) ?? Promise.reject(new Error("not cached"));
    }).catch(() => undefined);
  }

  async save(commit: string, { key, objects }: EncodedState, memories: ReadonlyMap<string, Buffer>): Promise<void> {
    for (const [name, bytes] of [...memories, ...objects])
      if (!this.object(name)) writeCache(join(this.objects, name), [bytes]);
    this.hasObjects = true;
    writeCache(join(this.states, this.basis + commit), `${key} ${this.basis}${commit}`);
    // Another command may be tidying too. Whatever is lost by that is worked out again.
    await this.tidy().catch(() => {});
  }

  private async tidy(): Promise<void> {
    const all = namesIn(this.states);
    const usable = all.filter((name) => name.startsWith(this.basis));
    if (usable.length === all.length && all.length < 2 * STATES_KEPT) return;
    const ages = new Map(usable.map((name) => [name, statSync(join(this.states, name)).mtimeMs]));
    const names = usable.sort((a, b) => (ages.get(b) ?? 0) - (ages.get(a) ?? 0)).slice(0, STATES_KEPT);
    for (const name of all) if (!names.includes(name)) rmSync(join(this.states, name), { force: true });
    const used = new Set<string>();
    for (const name of names)
      for (const { memory } of (await this.read(name, used))?.documents ?? []) used.add(memory ?? "");
    for (const name of namesIn(this.objects)) if (!used.has(name)) rmSync(join(this.objects, name), { force: true });
  }
}
