/** Converts the Java and ICU regular expressions of SRX files to JavaScript's `u` dialect. */

/** One character's worth of pattern. `members` can stand inside brackets; `pattern` always stands alone. */
interface CharacterSet {
  readonly members?: string;
  readonly pattern: string;
}

interface Flags {
  ignoreCase: boolean;
  dotAll: boolean;
  multiline: boolean;
  comments: boolean;
}

const WORD = "\\p{L}\\p{M}\\p{Nd}\\p{Pc}";
const LINE_END = "\\n\\r\\u0085\\u2028\\u2029";
const SHORTHANDS: Readonly<Record<string, string>> = {
  w: WORD,
  d: "\\p{Nd}",
  s: "\\s\\u0085",
  h: "\\t\\p{Zs}",
  v: `\\v\\f${LINE_END}`,
};
const ANCHORS: Readonly<Record<string, string>> = {
  b: `(?:(?<=[${WORD}])(?![${WORD}])|(?<![${WORD}])(?=[${WORD}]))`,
  B: `(?:(?<=[${WORD}])(?=[${WORD}])|(?<![${WORD}])(?![${WORD}]))`,
  A: "^",
  z: "$",
  Z: `(?=[${LINE_END}]?$)`,
  R: `(?:\\r\\n|[\\v\\f${LINE_END}])`,
  X: "(?:\\P{M}\\p{M}*)",
};
const CONTROLS: Readonly<Record<string, number>> = { t: 9, n: 10, r: 13, f: 12, a: 7, e: 27 };
const PROPERTIES: Readonly<Record<string, string>> = {
  Punct: "\\p{P}\\x21-\\x2f\\x3a-\\x40\\x5b-\\x60\\x7b-\\x7e",
  Alpha: "\\p{Alphabetic}",
  Alnum: "\\p{Alphabetic}\\p{Nd}",
  Digit: "\\p{Nd}",
  XDigit: "0-9a-fA-F",
  Upper: "\\p{Uppercase}",
  Lower: "\\p{Lowercase}",
  Space: "\\s",
  Blank: "\\t\\p{Zs}",
  Cntrl: "\\p{Cc}",
  Graph: "\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}",
  Print: "\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}\\p{Zs}",
  javaUpperCase: "\\p{Uppercase}",
  javaLowerCase: "\\p{Lowercase}",
  javaWhitespace: "\\s",
  InBasicLatin: "\\x00-\\x7f",
  InGreek: "\\u0370-\\u03ff",
  InCyrillic: "\\u0400-\\u04ff",
  InHebrew: "\\u0590-\\u05ff",
  InArabic: "\\u0600-\\u06ff",
  InDevanagari: "\\u0900-\\u097f",
  InThai: "\\u0e00-\\u0e7f",
  InHiragana: "\\u3040-\\u309f",
  InKatakana: "\\u30a0-\\u30ff",
  InCJKUnifiedIdeographs: "\\u4e00-\\u9fff",
  InHangulSyllables: "\\uac00-\\ud7af",
};
const FLAG_NAMES: Readonly<Record<string, keyof Flags>> = {
  i: "ignoreCase",
  s: "dotAll",
  m: "multiline",
  x: "comments",
};

const literal = (code: number): string =>
  /[A-Za-z0-9]/.test(String.fromCodePoint(code)) ? String.fromCodePoint(code) : `\\u{${code.toString(16)}}`;
const setOf = (members: string): CharacterSet => ({ members, pattern: `[${members}]` });
const negate = (set: CharacterSet): CharacterSet => ({
  pattern: set.members === undefined ? `(?:(?!${set.pattern})[^])` : `[^${set.members}]`,
});

function union(sets: readonly CharacterSet[]): CharacterSet {
  const simple = setOf(sets.map((set) => set.members ?? "").join(""));
  const others = sets.filter((set) => set.members === undefined);
  return others.length === 0 ? simple : { pattern: `(?:${[simple, ...others].map((set) => set.pattern).join("|")})` };
}

function property(name: string): string {
  const bare = name.replace(/^(Is|(gc|general_category|sc|script)=)/i, "");
  const known = PROPERTIES[name.replace(/[_ ]/g, "")] ?? PROPERTIES[bare];
  if (typeof known === "string") return known;
  const titled = bare.charAt(0).toUpperCase() + bare.slice(1).toLowerCase();
  for (const candidate of [bare, titled, `Script=${bare}`, `Script=${titled}`]) {
    try {
      return new RegExp(`\\p{${candidate}}`, "u").source;
    } catch {
      // Not a name that JavaScript knows: try the next spelling.
    }
  }
  throw new SyntaxError(`the property \\p{${name}} is unknown`);
}

/** Throws a SyntaxError that names the construct with no equivalent. */
export function convertJavaRegex(source: string): string {
  return new Converter(source).convert();
}

class Converter {
  private at = 0;
  private flags: Flags = { ignoreCase: false, dotAll: false, multiline: false, comments: false };
  private readonly source: string;

  constructor(source: string) {
    this.source = source.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (whole, quoted?: string) =>
      quoted === undefined ? whole : quoted.replace(/[^\p{L}\p{N}]/gu, "\\$&"),
    );
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.source);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  convert(): string {
    const outer: Flags[] = [];
    let out = "";
    while (this.at < this.source.length) {
      if (this.flags.comments && this.take(/\s+|#.*/y)) continue;
      const character = this.source[this.at];
      // A possessive quantifier is read as greedy: JavaScript has no form of it that works in a look-behind.
      const quantifier = this.take(/([*+?]|\{\d+(?:,\d*)?\})(?:(\?)|\+)?/y);
      if (quantifier) out += `${quantifier[1]}${quantifier[2] ?? ""}`;
      else if (character === "(") out += this.openGroup(outer);
      else if (character === ")") {
        const flags = outer.pop();
        if (!flags) throw new SyntaxError("a ) closes no group");
        this.flags = flags;
        out += this.source[this.at++];
      } else out += this.atom();
    }
    if (outer.length > 0) throw new SyntaxError("a ( is never closed");
    return out;
  }

  private openGroup(outer: Flags[]): string {
    const switches = this.take(/\(\?([a-zA-Z]*)(?:-([a-zA-Z]+))?([:)])/y);
    if (switches?.[3] !== ")") outer.push(this.flags);
    if (switches) {
      this.flags = { ...this.flags };
      for (const letter of `${switches[1]}${switches[2] ?? ""}`) {
        const name = FLAG_NAMES[letter];
        if (name) this.flags[name] = switches[1]?.includes(letter) ?? false;
        else if (!"uUdw".includes(letter)) throw new SyntaxError(`the flag (?${letter}) is not supported`);
      }
      return switches[3] === ":" ? "(?:" : "";
    }
    const around = this.take(/\(\?<?[=!]/y);
    if (around) return `${around[0]}`;
    if (this.take(/\((?:\?>|\?<\w+>|(?!\?))/y)) return "(?:";
    throw new SyntaxError(`the group ${this.source.slice(this.at, this.at + 3)} is not supported`);
  }

  private atom(): string {
    const { dotAll, multiline } = this.flags;
    if (this.take(/\|/y)) return "|";
    if (this.take(/\./y)) return dotAll ? "[^]" : `[^${LINE_END}]`;
    if (this.take(/\^/y)) return multiline ? `(?<![^${LINE_END}])` : "^";
    if (this.take(/\$/y)) return multiline ? `(?![^${LINE_END}])` : "$";
    const anchor = this.take(/\\([bBAzZRX])/y);
    if (anchor) return ANCHORS[anchor[1] ?? ""] ?? "";
    const set = this.set();
    if (set) return set.pattern;
    const code = this.character();
    return this.flags.ignoreCase ? this.range(code, code).pattern : literal(code);
  }

  private set(): CharacterSet | undefined {
    const named = this.take(/\[:(\^?)(\w+):\]/y);
    if (named) return (named[1] ? negate : (set: CharacterSet) => set)(setOf(property(titleCase(named[2] ?? ""))));
    if (this.take(/\[/y)) return this.brackets();
    const match = this.take(/\\(?:([wdshv])|(p)(?:\{([^}]*)\}|(\w)))/iy);
    if (!match) return undefined;
    const letter = match[1] ?? match[2] ?? "";
    let members = SHORTHANDS[letter.toLowerCase()] ?? property(match[3] ?? match[4] ?? "");
    if (this.flags.ignoreCase && /^\\p\{L[ult]\}$/.test(members)) members = "\\p{LC}";
    return letter === letter.toLowerCase() ? setOf(members) : negate(setOf(members));
  }

  private brackets(): CharacterSet {
    const negated = this.take(/\^/y) !== null;
    const operands: CharacterSet[] = [];
    let parts: CharacterSet[] = [];
    for (let first = true; first || !this.take(/\]/y); first = false) {
      if (this.at >= this.source.length) throw new SyntaxError("a [ is never closed");
      if (this.take(/&&/y)) {
        operands.push(union(parts));
        parts = [];
        continue;
      }
      const set = this.set();
      const low = set ? 0 : this.character();
      parts.push(set ?? this.range(low, !set && this.take(/-(?![[\]]|\\[pPwWdDsS])/y) ? this.character() : low));
    }
    const last = union(parts);
    const guards = operands.map((operand) => `(?=${operand.pattern})`).join("");
    const whole = guards ? { pattern: `(?:${guards}${last.pattern})` } : last;
    return negated ? negate(whole) : whole;
  }

  // Node 20 has no (?i:…), so case is spelt out.
  private range(low: number, high: number): CharacterSet {
    if (high < low) throw new SyntaxError("a character range runs backwards");
    let members = low === high ? literal(low) : `${literal(low)}-${literal(high)}`;
    for (let code = low; this.flags.ignoreCase && code <= Math.min(high, low + 2000); code++) {
      const character = String.fromCodePoint(code);
      for (const other of [character.toLowerCase(), character.toUpperCase()]) {
        if (other !== character && other.length === character.length) members += literal(other.codePointAt(0) ?? 0);
      }
    }
    return setOf(members);
  }

  private character(): number {
    const pair = this.take(/\\u(d[89ab]\w\w)\\u(d[c-f]\w\w)/iy);
    if (pair) return String.fromCharCode(...pair.slice(1).map((half) => Number.parseInt(half, 16))).codePointAt(0) ?? 0;
    const hex = this.take(/\\(?:u([\da-fA-F]{4})|U([\da-fA-F]{8})|x\{([\da-fA-F]+)\}|x([\da-fA-F]{2}))/y);
    if (hex) return Number.parseInt(hex.slice(1).join(""), 16);
    const octal = this.take(/\\0([0-7]{1,3})/y);
    if (octal) return Number.parseInt(octal[1] ?? "", 8);
    const control = this.take(/\\c([A-Za-z])/y);
    if (control) return (control[1] ?? "").charCodeAt(0) % 32;
    const [, backslash, character = ""] = this.take(/(\\?)(.)/suy) ?? [];
    if (!backslash && character === "\\") throw new SyntaxError("the pattern ends in a backslash");
    if (!backslash || !/[A-Za-z0-9]/.test(character)) return character.codePointAt(0) ?? 0;
    const code = CONTROLS[character];
    if (code === undefined) throw new SyntaxError(`\\${character} is not supported`);
    return code;
  }
}

const titleCase = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);
