import { portable, type Translation } from "../../memory/index.js";
import { InputError } from "../../xml/index.js";

/** Translations that no target document holds are stored as JSON, one a line. */

export function formatRecord(translation: Translation): string {
  const { id, source, target, parts, after, stamp } = translation;
  const flags = {
    noequiv: translation.noequiv,
    review: translation.review,
    corrected: translation.corrected,
    preserve: translation.preserve,
  };
  const set = Object.fromEntries(Object.entries(flags).filter(([, value]) => value));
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
