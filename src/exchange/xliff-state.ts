import type { State } from "../memory/index.js";
import { type Tag, tagIn, tagsIn } from "./stream.js";
import type { Receipt, ToolStatus } from "./xliff-model.js";

/** What a tool says of a target. Only what it set counts: a state that is still as we sent it says nothing. */

/** The qualifiers of a target that goes out filled in. */
export const QUALIFIERS = { exact: "exact-match", leveraged: "leveraged-tm", machine: "mt-suggestion" } as const;

const MACHINE = /(^|[^a-z])(n?mt|machine)/i;
const UNFINISHED = /reject|draft|fuzzy|unfinished|unconfirmed|pre-?translat|needs|progress/i;
const FINISHED = /^(translated|reviewed|final|signed-off|x-(approved|confirmed|reviewed|proofread|translated|final))$/;

const status = (state: State | undefined, isMachine = false): ToolStatus => ({ state, isMachine });

function qualifierSent(receipt: Receipt | undefined, locked: boolean): string | undefined {
  if (locked) return QUALIFIERS.exact;
  if (!receipt?.sent) return undefined;
  return receipt.origin === "machine" ? QUALIFIERS.machine : QUALIFIERS.leveraged;
}

/** Trados and memoQ keep a status of their own, and often leave `state` as it came. */
function vendorStatus(unit: Tag): ToolStatus | undefined {
  const definitions = tagIn(unit, "seg-defs");
  const segments = definitions && tagsIn(definitions, "seg").map(({ attributes }) => attributes);
  // A segment with neither was never touched, or has been merged into the one before.
  const touched = segments?.filter(({ conf, origin }) => conf || (origin && origin !== "source"));
  if (touched?.length) {
    const open = touched.filter(({ conf = "" }) => !/^(Translated|Approved)/.test(conf));
    return open.length === 0
      ? status("confirmed")
      : status(
          "draft",
          open.some(({ origin = "" }) => MACHINE.test(origin)),
        );
  }
  const name = Object.keys(unit.attributes).find((each) => each.endsWith(":status"));
  const said = name && unit.attributes[name];
  if (!said) return undefined;
  return /^(Proofread|Translated|Approved)|Confirmed$/.test(said)
    ? status("confirmed")
    : status("draft", MACHINE.test(said));
}

export function statusInVersion1(
  unit: Tag,
  target: Tag | undefined,
  receipt: Receipt | undefined,
  locked: boolean,
): ToolStatus {
  const { state, "state-qualifier": given } = target?.attributes ?? {};
  const sent = qualifierSent(receipt, locked);
  const qualifier = given === sent ? undefined : given;
  const approved = locked && unit.attributes.approved === "yes" ? undefined : unit.attributes.approved;
  const isMachine = MACHINE.test(qualifier ?? "");
  if (state?.includes("reject") || qualifier?.includes("reject")) return status("draft", isMachine);
  const vendor = vendorStatus(unit);
  if (vendor) return vendor.state === "draft" ? status("draft", vendor.isMachine || isMachine) : vendor;
  if (approved === "yes") return status("confirmed");

  const isAsSent = state === undefined || state === (locked ? "final" : sent ? "needs-review-translation" : "new");
  if (isAsSent) return approved === "no" || qualifier !== undefined ? status("draft", isMachine) : status(undefined);
  // Tools call what a machine filled in "translated". Only a later state shows that a person has seen it.
  return FINISHED.test(state) && !(isMachine && state === "translated")
    ? status("confirmed")
    : status("draft", isMachine);
}

export function statusInVersion2(segments: readonly Tag[], receipt: Receipt | undefined, locked: boolean): ToolStatus {
  const sent = qualifierSent(receipt, locked);
  const all = segments.map(({ attributes: { state = "initial", subState: given } }): ToolStatus => {
    const subState = given === `tmg:${sent}` ? undefined : given;
    const isMachine = MACHINE.test(subState ?? "");
    if (subState !== undefined && (UNFINISHED.test(subState) || !FINISHED.test(state)))
      return status("draft", isMachine);
    if (isMachine && state === "translated") return status("draft", true);
    if (state === (locked ? "final" : "initial")) return status(undefined);
    return status(FINISHED.test(state) ? "confirmed" : "draft");
  });
  const drafts = all.filter(({ state }) => state === "draft");
  if (drafts.length > 0)
    return status(
      "draft",
      drafts.some(({ isMachine }) => isMachine),
    );
  const confirmed = all.filter(({ state }) => state === "confirmed").length;
  // A tool that confirmed one segment could have confirmed the others.
  return status(confirmed === 0 ? undefined : confirmed === all.length ? "confirmed" : "draft");
}
