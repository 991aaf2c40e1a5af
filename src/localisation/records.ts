import { type Origin, portable, type Translation } from "../memory/index.js";
import { InputError } from "../xml/index.js";

/** Translations that no target document holds are stored as JSON, one a line. */

export function formatRecord(translation: Translation): string {
  const {
    id,
    keyChecksum,
    source,
    target,
    parts,
    noequiv,
    preserve,
    origin,
    state,
    contexts,
    replaced,
    suggestions,
    problem,
  } = translation;
  const record = {
    id,
    keyChecksum: keyChecksum || undefined,
    source: portable(source),
    target: portable(target),
    parts,
    noequiv: noequiv || undefined,
    preserve: preserve || undefined,
    origin,
    state,
    contexts,
    replaced: replaced.length > 0 ? replaced : undefined,
    suggestions: suggestions?.map(portable),
    problem,
  };
  return `${JSON.stringify(record)}\n`;
}

/** Format 1 had one context, and flags for the state and the origin. */
interface Format1 {
  readonly after?: string;
  readonly stamp?: number;
  readonly review?: boolean;
  readonly corrected?: boolean;
  readonly filled?: boolean;
}

type Line = Partial<Translation> & Format1;

function originOf({ id, stamp, corrected, filled }: Line): Origin {
  if (corrected || filled) return corrected ? "reviewer" : "repetition";
  return id ? (stamp ? "translator" : "alignment") : "import";
}

function parseLine(text: string): Translation | undefined {
  let line: Line | null;
  try {
    line = JSON.parse(text) as Line | null;
  } catch {
    return undefined;
  }
  if (!line || !Array.isArray(line.source) || !Array.isArray(line.target)) return undefined;
  return {
    id: line.id ?? "",
    keyChecksum: line.keyChecksum ?? "",
    source: line.source,
    target: line.target,
    parts: line.parts,
    noequiv: line.noequiv,
    preserve: line.preserve,
    origin: line.origin ?? originOf(line),
    state: line.state ?? (line.review ? "draft" : "confirmed"),
    contexts: line.contexts ?? { [line.after ?? ""]: line.stamp ?? 0 },
    replaced: line.replaced ?? [],
    suggestions: line.suggestions,
    problem: line.problem,
  };
}

export function parseRecords(bytes: Buffer, file: string): Translation[] {
  return bytes
    .toString()
    .split("\n")
    .flatMap((line, index) => {
      const record = line.trim() === "" ? [] : parseLine(line);
      if (record) return record;
      throw new InputError("this record is damaged", "Restore the file from the branch's history.", {
        file,
        line: index + 1,
      });
    });
}
