import { readFileSync } from "node:fs";
import { join } from "node:path";
import { mergeAsGitWould, mergeLines, type Repository, type Sides } from "../git/index.js";
import { Document, encodeMemory, layOutBy, type Memory, reconcile } from "../memory/index.js";
import {
  DEFAULTS,
  documentOf,
  isGenerated,
  ledgerOf,
  now,
  openRuleBook,
  randomDocumentId,
  readConfigIfAny,
  readIfExists,
  settingsOf,
  withRepository,
  writeWhole,
} from "../project/index.js";
import { asInputError, attempt, decode, type Encoding, encode, InputError, isView } from "../xml/index.js";

/** Merges the authors' text as git would, then gives the result both sides' IDs. */

export interface DriverArguments {
  /** Git's temporary files. The result goes to `ours`. */
  readonly base: string;
  readonly ours: string;
  readonly theirs: string;
  readonly markerSize: string;
  readonly path: string;
}

interface Side {
  readonly text: string;
  readonly encoding: Encoding;
  readonly memory: Memory | undefined;
}

/** A side may be empty, malformed or full of conflict markers. It is then merged as it is. */
function readSide(file: string, path: string): Side {
  const bytes = readFileSync(file);
  const document = attempt(() => new Document(bytes, path));
  // On the localisation branch a target may match "include" too. Its markup is data, and is merged as lines.
  if (!(document instanceof InputError) && !document.isTarget)
    return { text: document.plainText, encoding: document.encoding, memory: document.memory };
  const decoded = attempt(() => decode(bytes, path, true));
  if (decoded instanceof InputError)
    return { text: bytes.toString("latin1"), encoding: { name: "latin1", bom: false }, memory: undefined };
  return { ...decoded, memory: undefined };
}

/** Gives whether the merge is clean. */
export const mergeDriver = (files: DriverArguments): Promise<boolean> =>
  withRepository({}, (repository) => mergeFiles(repository, files));

async function mergeFiles(repository: Repository, files: DriverArguments): Promise<boolean> {
  const path = documentOf(files.path);
  const [base, ours, theirs] = [readSide(files.base, path), readSide(files.ours, path), readSide(files.theirs, path)];
  const sides: Sides = { base: base.text, ours: ours.text, theirs: theirs.text };
  const encoding =
    ours.encoding.name === base.encoding.name && ours.encoding.bom === base.encoding.bom
      ? theirs.encoding
      : ours.encoding;
  const generated = isGenerated(files.path);

  const trivial =
    sides.base === sides.ours
      ? sides.theirs
      : sides.base === sides.theirs || sides.ours === sides.theirs
        ? sides.ours
        : undefined;
  const exact = trivial ?? (await mergeAsGitWould(sides));
  // In a generated file their side wins for now: the resolving commit finds ours in HEAD.
  const flags = generated ? ["--theirs"] : [`--marker-size=${Number(files.markerSize) || 7}`];
  const { text, clean } =
    exact === undefined ? await mergeLines(repository.root, sides, flags) : { text: exact, clean: true };

  const plain = encode(text, encoding);
  const memory = clean
    ? await annotate(repository, files.path, plain, ours.memory, theirs.memory).catch(asInputError)
    : undefined;
  // If this fails, git merges the three files itself, so ours must stay whole.
  if (memory instanceof Buffer) writeWhole(files.ours, memory);
  else if (!generated) writeWhole(files.ours, plain);
  return clean || generated;
}

async function annotate(
  repository: Repository,
  stored: string,
  plain: Buffer,
  ours: Memory | undefined,
  theirs: Memory | undefined,
): Promise<Buffer | undefined> {
  const path = documentOf(stored);
  const parent = ours?.header ? ours : theirs;
  if (!parent?.header) return undefined;
  const config = readConfigIfAny(repository.root) ?? DEFAULTS;
  // Git names the commit being merged only in the environment.
  const mergedTip = Object.keys(process.env)
    .find((name) => /^GITHEAD_[0-9a-f]+$/.test(name))
    ?.slice(8);
  const book = openRuleBook(
    config,
    async (file) => readIfExists(join(repository.root, file)) ?? repository.lookUp(`${mergedTip ?? "HEAD"}:${file}`),
  );
  const source = new Document(plain, path);
  const layout = await layOutBy(book, source.plain, config.sourceLanguage, parent.header.adopted);
  // The other side declared an entity, so the next commit moves the memory out of the document.
  if (isView(layout.tree) && !isGenerated(stored)) return undefined;
  const head = await repository.resolve("HEAD");
  const ledger = head && (await ledgerOf(repository, head.oid, [path], parent.header.id));
  const otherLedger = mergedTip ? await ledgerOf(repository, mergedTip, [path], parent.header.id) : undefined;
  const settings = settingsOf(config, now(), () => randomDocumentId(source.plainText));
  return encodeMemory(
    reconcile(layout, { parent, ledger, others: theirs ? [theirs] : [], otherLedger }, settings),
    source.encoding,
  );
}
