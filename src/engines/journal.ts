import { createHash } from "node:crypto";
import fs from "node:fs";
import { dirname } from "node:path";
import type { Content } from "../memory/index.js";
import type { Segment } from "./engine.js";
import { readTagged, writeTagged } from "./tagged-text.js";

/** Segments with the same identity are one text: it is sent once, and all get its translation. */
export const identityOf = ({ source, preserve, key, notes, terms }: Segment): string =>
  JSON.stringify([writeTagged(source), preserve, key, notes, terms]);

/** The drafts that were paid for, a line each, so that no later run pays for them again. */
export class Journal {
  private readonly drafts = new Map<string, string>();

  /** `scope` is all else that decides a draft: the engine and the languages. */
  constructor(
    private readonly file: string,
    private readonly scope: string,
  ) {
    for (const line of fs.existsSync(file) ? fs.readFileSync(file, "utf8").split("\n") : []) {
      try {
        const { id, draft } = JSON.parse(line);
        if (typeof draft === "string") this.drafts.set(id, draft);
      } catch {
        // A kill may leave half a line.
      }
    }
  }

  private idOf(segment: Segment): string {
    return createHash("sha256")
      .update(this.scope + identityOf(segment))
      .digest("hex")
      .slice(0, 32);
  }

  find(segment: Segment): Content | undefined {
    const draft = this.drafts.get(this.idOf(segment));
    const reply = draft === undefined ? undefined : readTagged(draft, segment.source);
    return reply && "target" in reply ? reply.target : undefined;
  }

  /** Fails now, before anything is paid for, if the file cannot be written. */
  open(): void {
    fs.mkdirSync(dirname(this.file), { recursive: true });
    fs.appendFileSync(this.file, "");
  }

  add(drafts: readonly (readonly [Segment, Content])[]): void {
    const lines = drafts.map(
      ([segment, target]) => `\n${JSON.stringify({ id: this.idOf(segment), draft: writeTagged(target) })}`,
    );
    fs.appendFileSync(this.file, lines.join(""));
  }

  /** Leaves no file that has nothing worth keeping. */
  close(wanted: boolean): void {
    if (!wanted || fs.statSync(this.file, { throwIfNoEntry: false })?.size === 0) fs.rmSync(this.file, { force: true });
  }
}
