import { Chalk, type ChalkInstance, supportsColor, supportsColorStderr } from "chalk";
import { writeError, writeOutput } from "./output.js";

const chalkFor = (support: typeof supportsColor): ChalkInstance =>
  new Chalk({ level: process.env.NO_COLOR || !support ? 0 : 1 });

/** Short work shows no bar. */
const PROGRESS_DELAY = 500;
const PROGRESS_INTERVAL = 100;
const BAR_WIDTH = 30;

/** Results go to stdout, and messages to stderr. */
export class Terminal {
  readonly colour: ChalkInstance = chalkFor(supportsColor);
  private readonly messageColour = chalkFor(supportsColorStderr);
  private nextDraw = Date.now() + PROGRESS_DELAY;
  private drawn = false;

  constructor(private readonly quiet: boolean) {}

  readonly progress = (done: number, total: number): void => {
    if (this.quiet || !process.stderr.isTTY || Date.now() < this.nextDraw) return;
    this.nextDraw = Date.now() + PROGRESS_INTERVAL;
    this.drawn = true;
    const filled = Math.round((BAR_WIDTH * done) / total);
    writeError(`\r${"█".repeat(filled)}${"░".repeat(BAR_WIDTH - filled)} ${done}/${total}`);
  };

  private write<T>(to: (data: T) => void, data: T): void {
    if (this.drawn) writeError("\r\x1b[K");
    this.drawn = false;
    to(data);
  }

  bytes(data: string | Uint8Array): void {
    this.write(writeOutput, data);
  }

  /** What the command was asked for. */
  result(text: string): void {
    this.write(writeOutput, `${text}\n`);
  }

  /** An account of work done, which --quiet leaves out. */
  summary(text: string): void {
    if (!this.quiet) this.result(text);
  }

  next(step: string): void {
    if (!this.quiet) this.write(writeError, `${this.messageColour.cyan("Next:")} ${step}\n`);
  }

  /** Something to know that is no fault. */
  note(text: string): void {
    this.write(writeError, `note: ${text}\n`);
  }

  warn(text: string): void {
    this.write(writeError, `${this.messageColour.yellow("warning:")} ${text}\n`);
  }

  error(text: string): void {
    this.write(writeError, `${this.messageColour.red("error:")} ${text}\n`);
  }
}
