import { createHash } from "node:crypto";
import fs from "node:fs";
import { dirname } from "node:path";
import type { Content } from "../memory/index.js";
import { defined, InputError } from "../xml/index.js";
import type { Engine, Segment } from "./engine.js";
import { readTagged, writeTagged } from "./tagged-text.js";

/** Segments with the same identity are one text: it is sent once, and all get its translation. */
export const identityOf = ({ source, preserve, isResource, key, notes, terms }: Segment, engine: Engine): string =>
  JSON.stringify([writeTagged(source), preserve, terms, engine.readsNotes && [isResource && key, notes]]);

const HEAD = "xmltm-git drafts";

/** The drafts that were paid for, a line each, so that no later run pays for them again. */
export class Journal {
  private readonly drafts = new Map<string, string>();

  constructor(
    private readonly file: string | undefined,
    private readonly engine: Engine,
    private readonly languages: string,
  ) {
    const text = file !== undefined && fs.existsSync(file) ? fs.readFileSync(file, "utf8") : "";
    if (text !== "" && !text.startsWith(HEAD))
      throw new InputError("this file is in the way of the engine's drafts", "Move it, or choose another --out.", {
        file,
      });
    for (const line of text.split("\n")) {
      try {
        const { id, draft } = JSON.parse(line);
        if (typeof draft === "string") this.drafts.set(id, draft);
      } catch {
        // The head, or half a line that a kill left.
      }
    }
  }

  private idOf(segment: Segment): string {
    const { engine, languages } = this;
    return createHash("sha256")
      .update(engine.identity + languages + identityOf(segment, engine))
      .digest("hex")
      .slice(0, 32);
  }

  find(segment: Segment): Content | undefined {
    const draft = this.drafts.size === 0 ? undefined : this.drafts.get(this.idOf(segment));
    const reply = draft === undefined ? undefined : readTagged(draft, segment.source);
    return reply && "target" in reply ? reply.target : undefined;
  }

  /** Makes the file before `work` pays for anything, and removes it again if it stays empty. */
  async during<T>(work: () => Promise<T>): Promise<T> {
    const file = defined(this.file);
    fs.mkdirSync(dirname(file), { recursive: true });
    fs.appendFileSync(file, fs.statSync(file, { throwIfNoEntry: false })?.size ? "" : HEAD);
    try {
      return await work();
    } finally {
      if (fs.statSync(file, { throwIfNoEntry: false })?.size === HEAD.length) fs.rmSync(file);
    }
  }

  add(drafts: readonly (readonly [Segment, Content])[]): void {
    const { free } = this.engine;
    const lines = drafts.map(([segment, target]) =>
      JSON.stringify({ id: this.idOf(segment), draft: writeTagged(target), free: free || undefined }),
    );
    fs.appendFileSync(defined(this.file), lines.map((line) => `\n${line}`).join(""));
  }

  /** Once a run is whole, a file with only free drafts has no more use. */
  finish(): void {
    const file = defined(this.file);
    if (!this.engine.free || !fs.existsSync(file)) return;
    const lines = fs.readFileSync(file, "utf8").split("\n").slice(1);
    if (lines.every((line) => line.endsWith('"free":true}'))) fs.rmSync(file);
  }
}
