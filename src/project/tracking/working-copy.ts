import { join } from "node:path";
import { mergeLines, type Repository } from "../../git/index.js";
import { Document } from "../../memory/index.js";
import { attempt, decode, encode, InputError } from "../../xml/index.js";
import { readRegularFile, writeWhole } from "../files.js";
import { decodedText } from "../storage.js";

const NEWLINE = /\r?\n/g;
const withLf = (text: string): string => text.replaceAll("\r\n", "\n");

/** Git may convert line endings on checkout. Annotation adds no lines, so each keeps the ending that it has. */
function withEndingsOf(model: string, text: string): string {
  const endings = model.match(NEWLINE) ?? [];
  let next = 0;
  return text.replace(NEWLINE, () => endings[next++] ?? endings[0] ?? "\n");
}

function plainOf(bytes: Buffer): string | undefined {
  const text = attempt(() => new Document(bytes, undefined).plainText);
  return text instanceof InputError ? undefined : text;
}

/**
 * Carries the hook's change (`staged` → `next`) over to the author's file. The author's own text never changes:
 * where unstaged edits are in the way, the file is left as it is, and the next commit catches up.
 */
export async function updateWorkingCopy(
  repository: Repository,
  path: string,
  staged: Buffer,
  next: Buffer,
): Promise<void> {
  const file = join(repository.root, path);
  const working = readRegularFile(file);
  if (!working || working.equals(next)) return;
  if (working.equals(staged)) return writeWhole(file, next, repository.gitDirectory);

  const plain = plainOf(working);
  if (plain === undefined) return;
  const { text, encoding } = decode(working, path, true);
  let wanted = withLf(decodedText(next));
  if (withLf(plain) !== withLf(plainOf(next) ?? "")) {
    if (staged.equals(next)) return;
    const merged = await mergeLines(repository.root, {
      base: withLf(decodedText(staged)),
      ours: wanted,
      theirs: withLf(text),
    });
    if (!merged.clean) return;
    wanted = merged.text;
  }
  const bytes = encode(withEndingsOf(text, wanted), encoding);
  const isSafe = !bytes.equals(working) && plainOf(bytes) === plain && readRegularFile(file)?.equals(working);
  if (isSafe) writeWhole(file, bytes, repository.gitDirectory);
}
