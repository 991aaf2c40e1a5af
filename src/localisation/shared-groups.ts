import type { OutgoingGroup } from "../exchange/index.js";
import type { Glossary, Match, Sentences } from "../match/index.js";
import { outgoingGroups } from "./outgoing.js";

function isSameMatch(a: Match, b: Match | undefined): boolean {
  for (const field in a) if (a[field as keyof Match] !== b?.[field as keyof Match]) return false;
  for (const field in b) if (!(field in a)) return false;
  return true;
}

/** `outgoingGroups` for one language after another. A document that is new to them all goes out alike in each. */
export function sharedGroups(
  withLocked: boolean,
): (sentences: Sentences, matches: readonly Match[], glossary: Glossary) => OutgoingGroup[] {
  let last:
    | { sentences: Sentences; matches: readonly Match[]; glossary: Glossary; groups: OutgoingGroup[] }
    | undefined;
  return (sentences, matches, glossary) => {
    if (
      last?.sentences !== sentences ||
      last.glossary !== glossary ||
      last.matches.length !== matches.length ||
      !last.matches.every((match, index) => isSameMatch(match, matches[index]))
    )
      last = { sentences, matches, glossary, groups: outgoingGroups(sentences, matches, withLocked, glossary) };
    return last.groups;
  };
}
