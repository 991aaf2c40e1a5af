import {
  checksumIgnoringSpace,
  contentFrom,
  type ReturnedFile,
  type ReturnedUnit,
  sameIgnoringSpace,
} from "../exchange/index.js";
import type { Sentences } from "../match/index.js";
import { type Content, checksum, portable, proofOf, type Translation, type Unit } from "../memory/index.js";
import { InputError } from "../xml/index.js";

/** Finds the source that each returned unit went out with. An ID finds a candidate, and the text proves it. */

export interface SentSource {
  readonly returned: ReturnedUnit;
  /** With its markup, if anything at hand still has that text. */
  readonly content: Content;
  /** Where a version at hand has the very unit. */
  readonly unit: Unit | undefined;
  readonly sentences: Sentences | undefined;
}

export interface KnownSources {
  /** The XLIFF file's name, for errors. */
  readonly name: string;
  /** The versions of the document that are at hand, the current one first. None if it is gone. */
  readonly versions: readonly Sentences[];
  /** What `unitFor` gives for each unit in the first version, if the caller has asked already. */
  readonly current?: readonly (Unit | undefined)[] | undefined;
  readonly existing: readonly Translation[];
  /** The units as the package's commit had them, where today's rules cut it in another way. */
  readonly formerUnits?: readonly { readonly content: Content }[] | undefined;
}

/** The unit of this version that a returned one was made from, if it has it. */
export function unitFor({ id, source, receipt }: ReturnedUnit, sentences: Sentences): Unit | undefined {
  const unit = sentences.find(id);
  const isProved =
    unit && sameIgnoringSpace(unit.content, source) && (!receipt || receipt.proof === sentences.proofChecksum(unit));
  return isProved ? unit : undefined;
}

/** One for each unit of the file. Refuses a source that was altered. */
export function sentSources(file: ReturnedFile, known: KnownSources): SentSource[] {
  const { name, versions, current } = known;
  let byProof: ReadonlyMap<string, Content> | undefined;
  return file.units.map((returned, index) => {
    for (const sentences of versions) {
      const unit = (sentences === versions[0] && current?.[index]) || unitFor(returned, sentences);
      if (unit) return { returned, content: unit.content, unit, sentences };
    }
    const { id, source, receipt, preserve, line } = returned;
    const isIntact = receipt ? receipt.source === checksumIgnoringSpace(source) : !versions[0]?.find(id);
    if (!isIntact) {
      const remedy = "Ask for a file in which only the targets were edited. Nothing was merged.";
      throw new InputError(`the source of ${id} in ${file.path} was altered`, remedy, { file: name, line });
    }
    byProof ??= byProofChecksum(known);
    const found = receipt && byProof.get(receipt.proof);
    const content = found && sameIgnoringSpace(found, source) ? found : contentFrom(source, preserve);
    return { returned, content, unit: undefined, sentences: undefined };
  });
}

function byProofChecksum({ versions, existing, formerUnits = [] }: KnownSources): Map<string, Content> {
  const contents = [
    ...formerUnits.map((unit) => portable(unit.content)),
    ...existing.map((each) => each.source),
    ...versions.flatMap(({ units }) => units.map((unit) => unit.content)),
  ];
  return new Map(contents.map((content) => [checksum(proofOf(content)), content]));
}
