import { isAscii, isUtf8 } from "node:buffer";
import type { SaxesParser } from "saxes";
import { asBuffer, declaredEncoding, InputError, LIMITS, lazy, mislabelled, sniffEncoding } from "../xml/index.js";

/** Exchange files can be far larger than any document, so they are read a record at a time. */

export interface Tag {
  readonly name: string;
  readonly local: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: (Tag | string)[];
  readonly parent: Tag | undefined;
  readonly line: number;
  /** Offsets into the decoded text: after its start tag, and after its end. An empty-element tag has them equal. */
  readonly contentStart: number;
  end: number;
}

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export const tagsIn = (parent: Tag | undefined, local?: string): Tag[] =>
  parent?.children.filter((child): child is Tag => typeof child !== "string" && (!local || child.local === local)) ??
  [];

export function tagIn(parent: Tag | undefined, local: string): Tag | undefined {
  if (parent) for (const child of parent.children) if (typeof child !== "string" && child.local === local) return child;
  return undefined;
}

export const textIn = (tag: Tag | string): string =>
  typeof tag === "string" ? tag : tag.children.map(textIn).join("");

export const prefixOf = ({ name, local }: Tag): string => name.slice(0, -local.length);

/** An extension attribute, whatever prefix the writer gave its namespace. */
export function extension(tag: Tag, namespace: string, local: string): string | undefined {
  for (const name in tag.attributes) {
    if (name.endsWith(`:${local}`) && inherited(tag, `xmlns:${name.slice(0, -local.length - 1)}`) === namespace)
      return tag.attributes[name];
  }
  return undefined;
}

export function inherited(tag: Tag | undefined, name: string): string | undefined {
  for (let at = tag; at; at = at.parent) {
    const value = at.attributes[name];
    if (value !== undefined) return value;
  }
  return undefined;
}

async function* decodeChunks(chunks: Chunks, file: string): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let name = "UTF-8";
  let head: Buffer = Buffer.alloc(0);
  let inDoubt = false;
  const convert = (bytes: Uint8Array, stream: boolean): string => {
    if (!decoder) {
      const sniffed = sniffEncoding(bytes)?.name;
      name = sniffed ?? declaredEncoding(asBuffer(bytes).toString("latin1", 0, 256)) ?? name;
      // A declaration that could be read a byte at a time is not in UTF-16. .NET writes such files.
      if (!sniffed && /^utf-?16/i.test(name)) name = "UTF-8";
      inDoubt = !sniffed && !/^utf-?8$/i.test(name);
    }
    // Any bytes are valid in most code pages, so UTF-8 under such a name would be misread in silence.
    const whole = inDoubt ? bytes.subarray(0, bytes.findLastIndex((byte) => byte < 0x80) + 1) : undefined;
    if (whole && !isAscii(whole)) {
      if (isUtf8(whole)) throw mislabelled(name, "UTF-8", file);
      inDoubt = false;
    }
    try {
      decoder ??= new TextDecoder(name, { fatal: true });
      return decoder.decode(bytes, { stream });
    } catch {
      throw new InputError(`the file cannot be read as ${name}`, "Declare its real encoding, or save it as UTF-8.", {
        file,
      });
    }
  };
  for await (const chunk of chunks) {
    if (decoder) yield convert(chunk, true);
    else {
      head = Buffer.concat([head, chunk]);
      if (head.length >= 256) yield convert(head, true);
    }
  }
  yield convert(decoder ? new Uint8Array() : head, false);
}

/** What to read. No DTD is. */
export interface Records {
  /** The file's name, for errors. */
  readonly file: string;
  readonly root: string;
  /** The elements to build, each with its ancestors but not its siblings. */
  readonly record: string;
  /** Sees each finished element inside a record, and returns true to take it out of its parent. */
  readonly consume?: (tag: Tag) => boolean;
}

export async function* readRecords(chunks: Chunks, records: Records): AsyncGenerator<Tag> {
  const ready: Tag[] = [];
  const parser = parserFor((await import("saxes")).SaxesParser, records, ready);
  for await (const text of decodeChunks(chunks, records.file)) {
    parser.write(text);
    yield* ready.splice(0);
  }
  parser.close();
}

/** The same for a text that is at hand, and a caller that is not asynchronous. */
export function recordsIn(text: string, records: Records): Tag[] {
  const ready: Tag[] = [];
  parserFor((lazy("saxes") as typeof import("saxes")).SaxesParser, records, ready)
    .write(text)
    .close();
  return ready;
}

function parserFor(Parser: typeof SaxesParser, { file, root, record, consume }: Records, ready: Tag[]): SaxesParser {
  const parser = new Parser({ xmlns: false });
  let open: Tag | undefined;
  let [depth, inside] = [0, 0];
  const fail = (reason: string, remedy: string): never => {
    throw new InputError(reason, remedy, { file, line: parser.line, column: parser.column });
  };
  const addText = (text: string): void => {
    if (inside > 0) open?.children.push(text);
  };
  parser.on("error", (error) =>
    fail(
      `this is not well-formed XML: ${error.message.replace(/^\d+:\d+: /, "")}`,
      "Mend it, or export it again from the tool that made it.",
    ),
  );
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("opentag", ({ name, attributes }) => {
    const tag = {
      name,
      local: name.slice(name.indexOf(":") + 1),
      attributes,
      children: [],
      parent: open,
      line: parser.line,
      contentStart: parser.position,
      end: 0,
    };
    if (!open && tag.local !== root)
      fail(`expected <${root}> but found <${name}>`, `Give a file in the ${root.toUpperCase()} format.`);
    if (++depth > LIMITS.depth) fail(`elements nest deeper than the limit of ${LIMITS.depth}`, "Check the file.");
    if (inside > 0) open?.children.push(tag);
    if (inside > 0 || tag.local === record) inside++;
    open = tag;
  });
  parser.on("closetag", () => {
    if (open) open.end = parser.position;
    if (open && inside > 0 && --inside === 0) ready.push(open);
    else if (open && inside > 0 && consume?.(open)) open.parent?.children.pop();
    open = open?.parent;
    depth--;
  });
  return parser;
}
