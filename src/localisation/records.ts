import { portable, type Translation } from "../memory/index.js";
import { InputError } from "../xml/index.js";

/** Translations that no target document holds are stored as JSON, one a line. */

const FLAGS = ["noequiv", "review", "corrected", "filled", "preserve"] as const;

export function formatRecord(translation: Translation): string {
  const { id, source, target, parts, after, stamp } = translation;
  const set = Object.fromEntries(FLAGS.filter((flag) => translation[flag]).map((flag) => [flag, true]));
  return `${JSON.stringify({ id, source: portable(source), target: portable(target), parts, after, stamp, ...set })}\n`;
}

export function parseRecords(bytes: Buffer, file: string): Translation[] {
  return bytes
    .toString()
    .split("\n")
    .flatMap((line, index) => {
      if (line.trim() === "") return [];
      try {
        const record = JSON.parse(line) as Translation;
        if (Array.isArray(record.source) && Array.isArray(record.target)) return [record];
      } catch {
        // Reported below.
      }
      throw new InputError("this record is damaged", "Restore the file from the branch's history.", {
        file,
        line: index + 1,
      });
    });
}
