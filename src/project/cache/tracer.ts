/**
 * A fact is something that work may read, such as the blob of a file on the localisation branch. Each kind of fact has
 * a function that gives its present value, and "" where there is none.
 */
export type Facts = Readonly<Record<string, (name: string) => string | Promise<string>>>;

/** What one piece of work read and said. */
export interface Trace {
  /** Kind, name and value of each fact, one after another. */
  readonly reads: string[];
  /** Warnings for the user. */
  readonly notes: string[];
  /** False once it has read or done something that `reads` cannot stand for. */
  isReusable: boolean;
}

/** Watches one piece of work at a time, so that a result's key is whatever it was really made from. */
export class Tracer {
  private current: Trace | undefined;

  /** Whether a read would be recorded. */
  get isWatching(): boolean {
    return this.current?.isReusable ?? false;
  }

  read(kind: string, name: string, value: string | undefined): void {
    const reads = this.current?.isReusable ? this.current.reads : undefined;
    if (!reads) return;
    for (let at = 0; at < reads.length; at += 3) {
      if (reads[at + 1] !== name || reads[at] !== kind) continue;
      if (reads[at + 2] !== (value ?? "")) this.spoil();
      return;
    }
    reads.push(kind, name, value ?? "");
  }

  /** The work under way must be done again next time. */
  spoil(): void {
    if (this.current) this.current.isReusable = false;
  }

  /** Hands over something whose use cannot be traced. */
  untraced<T>(value: T): T {
    this.spoil();
    return value;
  }

  /** False if no work is being watched, so that the warning is the caller's to keep. */
  note(text: string): boolean {
    return this.current?.notes.push(text) !== undefined;
  }

  /** Work that starts other traced work depends on all that this reads, so it is not reusable itself. */
  async trace<T>(work: () => Promise<T>): Promise<[T, Trace]> {
    const outer = this.untraced(this.current);
    const trace: Trace = { reads: [], notes: [], isReusable: true };
    this.current = trace;
    try {
      const result = await work();
      if (this.current !== trace) throw new Error("two pieces of work were traced at once");
      return [result, trace];
    } finally {
      this.current = outer;
    }
  }
}
