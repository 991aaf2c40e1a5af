import { type Content, plainText } from "../../memory/index.js";
import { sourceIn } from "../check.js";
import { isOpenStatus, type Session } from "./session.js";
import type { SentenceAddress } from "./work.js";

export type Filter = (place: SentenceAddress) => boolean;

const KINDS: Readonly<Record<string, (session: Session, place: SentenceAddress) => unknown>> = {
  open: (session, place) => isOpenStatus(session.status(place)),
  review: (session, place) => session.status(place) === "review",
  untranslated: (session, place) => session.status(place) === "untranslated",
  changed: (session, place) => session.sentence(place).changes,
  warnings: (session, place) => session.isWarned(place),
  mine: ({ work }, place) => work.get(place).target,
  comments: ({ work }, place) => work.get(place).comment,
  broken: (session, place) => session.status(place) === "broken",
};

const folded = (text: string): string => text.normalize("NFKC").toLowerCase();

/** Undefined if it lets everything through. */
export function filterFor(session: Session, kind: string, search: string): Filter | undefined {
  const [test, query] = [KINDS[kind], folded(search.trim())];
  if (!test && !query) return undefined;
  const has = (content: Content = []): boolean => folded(plainText(content)).includes(query);
  return (place) => {
    const sentence = session.sentence(place);
    if (sentence.progress === "locked" || (test && !test(session, place))) return false;
    return (
      !query || has(sourceIn(sentence)) || has(session.target(place)) || has([session.document(place.document).path])
    );
  };
}
