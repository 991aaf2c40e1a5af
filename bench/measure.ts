import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

export const WORK: string = mkdtempSync(join(tmpdir(), "xmltm-bench-"));
process.on("exit", () => process.env.XMLTM_BENCH_KEEP || rmSync(WORK, { recursive: true, force: true }));

// Loading extra certificates doubles Node's start-up, for the peers too.
const { NODE_EXTRA_CA_CERTS: _, ...inherited } = process.env;
const env = {
  ...inherited,
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_CONFIG_COUNT: "1",
  GIT_CONFIG_KEY_0: "gc.auto",
  GIT_CONFIG_VALUE_0: "0",
  ...Object.fromEntries(
    ["AUTHOR", "COMMITTER"].flatMap((role) => [
      [`GIT_${role}_NAME`, "Bench"],
      [`GIT_${role}_EMAIL`, "bench@example.invalid"],
    ]),
  ),
};

export type Command = readonly [program: string, ...args: string[]];

export const cli = (...args: string[]): Command => [process.execPath, resolve("dist/cli.cjs"), ...args];

export function run(cwd: string, [program, ...args]: Command, input?: string): string {
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    cwd,
    env,
    input,
    encoding: "utf8",
    maxBuffer: 1 << 30,
  });
  if (status !== 0)
    throw new Error(`${program} ${args.slice(0, 6).join(" ")} failed in ${cwd}: ${error?.message ?? stderr}`);
  return stdout;
}

export const git = (cwd: string, ...args: string[]): string => run(cwd, ["git", ...args]).trim();

export const newFolder = (): string => mkdtempSync(join(WORK, "d-"));

export interface Sample {
  readonly seconds: number;
  /** The peak of the largest process. */
  readonly megabytes: number;
}

/** Sets up one run, untimed, and says what to time. */
export type Contender = () => { readonly cwd: string; readonly commands: readonly Command[] };

function time(contender: Contender): Sample {
  const { cwd, commands } = contender();
  const report = join(WORK, "peak");
  let [seconds, megabytes] = [0, 0];
  for (const command of commands) {
    const start = performance.now();
    run(cwd, ["/usr/bin/time", "-f", "%M", "-o", report, ...command]);
    seconds += (performance.now() - start) / 1000;
    megabytes = Math.max(megabytes, Number(readFileSync(report, "utf8")) / 1024);
  }
  return { seconds, megabytes };
}

export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;

/** Runs the contenders in turn, so that a slow spell hits all alike, and gives each one's medians. */
export function race<Name extends string>(rounds: number, contenders: Record<Name, Contender>): Record<Name, Sample> {
  const entries = Object.entries<Contender>(contenders);
  const samples = Array.from({ length: rounds }, () => entries.map(([, contender]) => time(contender)));
  const summarise = (index: number): Sample => ({
    seconds: median(samples.map((round) => round[index]?.seconds ?? 0)),
    megabytes: median(samples.map((round) => round[index]?.megabytes ?? 0)),
  });
  return Object.fromEntries(entries.map(([name], index) => [name, summarise(index)])) as Record<Name, Sample>;
}

export const show = ({ seconds, megabytes }: Sample): string =>
  `${seconds < 1 ? `${Math.round(seconds * 1000)} ms` : `${seconds.toFixed(2)} s`}, ${Math.round(megabytes)} MB`;

export const printRow = (...cells: string[]): void => console.log(`| ${cells.join(" | ")} |`);

export function printHead(...cells: string[]): void {
  console.log();
  printRow(...cells);
  console.log(`|${"---|".repeat(cells.length)}`);
}

export const verdict = (met: boolean): string => (met ? "met" : "**missed**");
