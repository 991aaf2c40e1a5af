import { type Content, isCode, type Limit, type Unit } from "../memory/index.js";
import { lazy } from "../xml/index.js";

/** ITS Storage Size: whether a translation fits where it will be stored. */

export interface SizeProblem {
  readonly message: string;
  /** False where the source breaks the limit too, or it cannot be checked, so that the limit itself is in doubt. */
  readonly rejects: boolean;
}

export const describeLimit = ({ bytes, encoding, code }: Limit): string =>
  `${code === undefined ? "The translation" : `The text inside code ${code}`} may take at most ${bytes} bytes in ${encoding}.`;

function textWithin(content: Content, { code, lineBreak }: Limit): string {
  let [text, inside] = ["", code === undefined];
  for (const piece of content) {
    if (isCode(piece) && piece.id === code) inside = piece.role === "open";
    else if (inside) text += isCode(piece) ? piece.text : piece;
  }
  return text.replaceAll("\n", lineBreak);
}

function faultOf(content: Content, limit: Limit): string | undefined {
  const iconv = lazy("iconv-lite");
  const [text, { bytes, encoding }] = [textWithin(content, limit), limit];
  const encoded = (part: string): Buffer => iconv.encode(part, encoding as "utf8", { addBOM: false });
  // Without its mark, UTF-16 does not say which byte order it has.
  const lost = /^(utf|ucs)/i.test(encoding)
    ? undefined
    : [...text].find((each) => iconv.decode(encoded(each), encoding as "utf8") !== each);
  if (lost) return `has the character ${lost}, which ${encoding} cannot store`;
  const { length } = encoded(text);
  return length > bytes ? `takes ${length} bytes in ${encoding}, but its storage size is ${bytes}` : undefined;
}

export function checkSize(target: Content, { limits, content }: Pick<Unit, "limits" | "content">): SizeProblem[] {
  return limits.flatMap((limit): SizeProblem | [] => {
    if (!(lazy("iconv-lite").encodingExists(limit.encoding) as boolean))
      return {
        message: `the storage size is not checked, as the encoding ${limit.encoding} is unknown`,
        rejects: false,
      };
    const fault = faultOf(target, limit);
    if (!fault) return [];
    const rejects = !faultOf(content, limit);
    return { message: `the translation ${fault}${rejects ? "" : "; the source does not fit either"}`, rejects };
  });
}
