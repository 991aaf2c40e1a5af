import { isInView, type Tree } from "../xml/index.js";
import { UNKNOWN_VOCABULARY, type Vocabulary } from "./vocabulary.js";

/** An entity file has no root to say what its markup is, so the elements in its values decide. */
export function vocabularyOfValues(
  { elements }: Tree,
  vocabularies: readonly Vocabulary[],
  namesIn: (vocabulary: Vocabulary) => ReadonlySet<string>,
): Vocabulary {
  const markup = elements.filter((element) => !isInView(element));
  const [declared, count] = best(vocabularies, (each) =>
    markup.filter(({ namespace, parent }) => parent && isInView(parent) && each.namespaces?.includes(namespace)),
  );
  const bare = markup.filter(({ namespace }) => namespace === "");
  if (count > 0 && count >= bare.filter(({ parent }) => parent && isInView(parent)).length) return declared;
  const names = new Set(bare.map(({ local }) => local));
  if (names.size === 0) return declared;
  // Of two equal fits the one without a namespace comes first, since users' own rules then select as written.
  const manuals = vocabularies
    .filter((each) => each.language)
    .sort((a, b) => Number(a.namespaces !== undefined) - Number(b.namespaces !== undefined));
  const [known, share] = best(manuals, (each) => [...namesIn(each)].filter((name) => names.has(name)));
  return share * 2 >= names.size ? known : declared;
}

function best(
  vocabularies: readonly Vocabulary[],
  evidence: (vocabulary: Vocabulary) => readonly unknown[],
): [Vocabulary, number] {
  let found: [Vocabulary, number] = [UNKNOWN_VOCABULARY, 0];
  for (const each of vocabularies) {
    const { length } = evidence(each);
    if (length > found[1]) found = [each, length];
  }
  return found;
}

const derived = new WeakMap<Vocabulary, Vocabulary>();

/** A document looks an entity up by name, so an entity file is a keyed resource whatever its values hold. */
export function forEntityFile(vocabulary: Vocabulary): Vocabulary {
  const found = derived.get(vocabulary) ?? {
    ...vocabulary,
    keys: [],
    keyed: true,
    commentsAreNotes: true,
    language: [],
  };
  derived.set(vocabulary, found);
  return found;
}
