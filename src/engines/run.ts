import { setTimeout as sleep } from "node:timers/promises";
import type { Content } from "../memory/index.js";
import { asInputError, defined, InputError } from "../xml/index.js";
import { Busy, type Engine, type Reply, type Segment, Unusable } from "./engine.js";

/** Takes segments through an engine: batches, waits, second tries and the cap. */

const ATTEMPTS = 5;
const FIRST_WAIT = 500;
const LONGEST_WAIT = 120_000;
/** So many useless replies in a row mean a wrong address or model, and more would only cost more. */
const MOST_UNUSABLE = 5;

export interface RunOptions<S extends Segment> {
  readonly concurrency?: number | undefined;
  readonly maxCharacters?: number | undefined;
  /** Characters that count against the cap already. */
  readonly spent?: number | undefined;
  /** Why a target cannot be used, if it cannot. */
  check(segment: S, target: Content): string | undefined;
  /** Called as each request's drafts arrive, so that they outlive a kill. */
  keep(drafts: readonly (readonly [S, Content])[]): void;
  onProgress?: ((done: number, total: number) => void) | undefined;
  onWait?: ((reason: string, seconds: number) => void) | undefined;
}

export interface RunResult<S extends Segment> {
  /** What was sent, second tries included. */
  readonly characters: number;
  readonly problems: ReadonlyMap<S, string>;
  /** Why the run ended before its work did. */
  readonly stopped: InputError | undefined;
}

interface Try<S> {
  readonly original: S;
  readonly segment: Segment;
}

class Run<S extends Segment> {
  characters: number;
  readonly problems = new Map<S, string>();
  stopped: InputError | undefined;
  private readonly queue: Try<S>[];
  private taken = 0;
  private done = 0;
  private unusable = 0;
  /** A service that is busy for one request is busy for all. */
  private pausedUntil = 0;
  private readonly ended = new AbortController();

  constructor(
    private readonly engine: Engine,
    private readonly segments: readonly S[],
    private readonly options: RunOptions<S>,
  ) {
    this.characters = options.spent ?? 0;
    this.queue = segments.map((segment) => ({ original: segment, segment }));
  }

  /** Requests that are under way when the run stops are still awaited and kept, since they are paid for. */
  async work(): Promise<void> {
    try {
      for (let batch = this.nextBatch(); batch.length > 0; batch = this.nextBatch()) {
        const replies = await this.send(batch.map(({ segment }) => segment));
        if (replies) this.receive(batch, replies);
      }
    } catch (error) {
      this.ended.abort();
      this.stopped ??= asInputError(error);
    }
  }

  get isFinished(): boolean {
    return this.done === this.segments.length;
  }

  private get allowance(): number {
    return (this.options.maxCharacters ?? Number.POSITIVE_INFINITY) - this.characters;
  }

  private nextBatch(): Try<S>[] {
    const [batch, segments]: [Try<S>[], Segment[]] = [[], []];
    let size = 0;
    for (; this.taken < this.queue.length && !this.ended.signal.aborted; this.taken++) {
      const next = defined(this.queue[this.taken]);
      if (!this.engine.fits(segments, next.segment)) {
        if (batch.length > 0) break;
        this.giveUp(next.original, "the text is longer than the engine takes");
        continue;
      }
      size += this.engine.count(next.segment);
      if (size > this.allowance) break;
      batch.push(next);
      segments.push(next.segment);
    }
    return batch;
  }

  /** Gives nothing if the run ended or the cap was reached first. */
  private async send(batch: readonly Segment[]): Promise<Reply[] | undefined> {
    const size = batch.reduce((sum, segment) => sum + this.engine.count(segment), 0);
    const { signal } = this.ended;
    this.characters += size;
    for (let attempt = 1; ; attempt++) {
      while (Date.now() < this.pausedUntil && !signal.aborted)
        await sleep(this.pausedUntil - Date.now(), undefined, { signal }).catch(() => {});
      if (signal.aborted) {
        this.characters -= size;
        return undefined;
      }
      try {
        const replies = await this.engine.translate(batch);
        this.unusable = 0;
        return replies;
      } catch (error) {
        if (error instanceof Unusable) return this.noneFor(batch, error);
        if (!(error instanceof Busy && error.charged)) this.characters -= size;
        if (!(error instanceof Busy)) throw error;
        if (size > this.allowance) return undefined;
        this.pause(error, attempt);
        this.characters += size;
      }
    }
  }

  private noneFor(batch: readonly Segment[], { message }: Unusable): Reply[] {
    if (!batch[0]?.complaint && ++this.unusable >= MOST_UNUSABLE)
      throw new InputError(
        `${MOST_UNUSABLE} replies in a row were of no use: ${message}`,
        "Check the address and the model.",
      );
    return batch.map(() => ({ problem: message }));
  }

  private pause({ message, wait }: Busy, attempt: number): void {
    if (attempt === ATTEMPTS)
      throw new InputError(`${message}, ${ATTEMPTS} times in a row`, "Check the address, or try again later.");
    const delay = wait ?? FIRST_WAIT * 2 ** (attempt - 1) * (1 + Math.random() / 4);
    const seconds = Math.ceil(delay / 1000);
    if (delay > LONGEST_WAIT)
      throw new InputError(`${message}, and asks for a wait of ${seconds} seconds`, "Try again then.");
    if (Date.now() >= this.pausedUntil) this.options.onWait?.(message, seconds);
    this.pausedUntil = Math.max(this.pausedUntil, Date.now() + delay);
  }

  private receive(batch: readonly Try<S>[], replies: readonly Reply[]): void {
    const drafts: [S, Content][] = [];
    for (const [index, { original, segment }] of batch.entries()) {
      const reply = defined(replies[index]);
      const problem = "problem" in reply ? reply.problem : this.options.check(original, reply.target);
      if (problem === undefined && "target" in reply) drafts.push([original, reply.target]);
      else if (segment.complaint) this.giveUp(original, defined(problem));
      else this.queue.push({ original, segment: { ...segment, complaint: problem } });
    }
    this.options.keep(drafts);
    this.done += drafts.length;
    this.options.onProgress?.(this.done, this.segments.length);
  }

  private giveUp(segment: S, problem: string): void {
    this.problems.set(segment, problem);
    this.done++;
  }
}

export async function runEngine<S extends Segment>(
  engine: Engine,
  segments: readonly S[],
  options: RunOptions<S>,
): Promise<RunResult<S>> {
  const run = new Run(engine, segments, options);
  if (segments.length === 0) return run;
  await engine.open();
  const workers = Array.from({ length: options.concurrency ?? engine.concurrency }, () => run.work());
  const outcomes = await Promise.allSettled(workers);
  await engine.close?.();
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  if (!run.isFinished)
    run.stopped ??= new InputError(
      `the next text would pass the cap of ${options.maxCharacters} characters`,
      "Each run sends at most --max-characters.",
    );
  return run;
}
