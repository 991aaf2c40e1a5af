import { contentFrom, type ReturnedFile, type ReturnedUnit } from "../exchange/index.js";
import type { Sentences } from "../match/index.js";
import { plainText, type Unit } from "../memory/index.js";
import type { Source } from "../project/index.js";
import { detached, lineInFile } from "../xml/index.js";
import { unitFor } from "./sent-source.js";

/** What a reviewer wrote about a sentence. */
export interface MergeComment {
  readonly language: string;
  /** The source document, and the line where the sentence or its successor is now. Null if it is gone. */
  readonly path: string;
  readonly line: number | null;
  readonly unit: string;
  /** The sentence as the reviewer saw it. */
  readonly source: string;
  readonly text: string;
}

function unitToday(returned: ReturnedUnit, sentences: Sentences): Unit | undefined {
  const { id, receipt } = returned;
  return (
    unitFor(returned, sentences) ??
    sentences.units.find((unit) => sentences.earlierIds(unit).includes(id)) ??
    sentences.units.find((unit) => sentences.proofChecksum(unit) === receipt?.proof)
  );
}

/** A plural form that the source lacks is placed at the form that it was copied from. */
function lineOf(source: Source, unit: Unit): number | null {
  const { sentences } = source.original ?? source;
  const holder = ({ key }: Unit): string | undefined => key?.replace(/[^/]*$/, "");
  const written =
    sentences.find(source.sentences.idOf(unit)) ??
    sentences.units.findLast((each) => each.crc === unit.crc && holder(each) === holder(unit));
  return written ? lineInFile(sentences.document.layout.tree, written.attribute?.nameStart ?? written.start) : null;
}

export function commentsIn(file: ReturnedFile, language: string, source: Source | undefined): MergeComment[] {
  const commented = file.units.filter(({ comment }) => comment?.trim());
  return commented.map((returned) => {
    const unit = source && unitToday(returned, source.sentences);
    return {
      language,
      path: detached(source?.path ?? file.path),
      line: unit ? lineOf(source, unit) : null,
      unit: detached(returned.id),
      source: detached(plainText(contentFrom(returned.source, false))),
      text: detached(returned.comment?.trim() ?? ""),
    };
  });
}
