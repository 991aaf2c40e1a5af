import {
  attribute,
  childElement,
  childElements,
  type Element,
  InputError,
  positionAt,
  type Tree,
  textOf,
} from "../xml/index.js";
import { type Guard, unguarded } from "./guard.js";
import { convertJavaRegex } from "./java-regex.js";

export interface Segmenter {
  /** Offsets at which a sentence ends, ascending, never at either end of the text. */
  breaks(text: string): readonly number[];
  /** Runs a document's worth of `breaks` calls under one time limit. */
  watch<T>(work: () => T, file: string | undefined): T;
  readonly segmentSubflows: boolean;
  /** Whether a code that touches a break goes with the sentence before it. */
  readonly include: { readonly start: boolean; readonly end: boolean; readonly isolated: boolean };
}

interface Rule {
  readonly breaks: boolean;
  /** Finds candidates when the rule breaks; tests one offset when it is an exception. */
  readonly pattern: RegExp;
  readonly blame: (reason: string, remedy: string) => InputError;
}

export const PARAGRAPH_SEGMENTER: Segmenter = {
  breaks: () => [],
  watch: (work) => work(),
  segmentSubflows: false,
  include: { start: false, end: true, isolated: false },
};

/** The segmenter that an SRX 2.0 file defines for one language. */
export function readSrx(tree: Tree, language: string, guard: Guard = unguarded): Segmenter {
  const header = childElement(tree.root, "header");
  const body = childElement(tree.root, "body");
  if (tree.root.local !== "srx" || !header || !body) {
    throw problem(tree, tree.root, "this is not an SRX file", "It needs an <srx> root with <header> and <body>.");
  }
  const rules = ruleSetsFor(tree, body, language, attribute(header, "cascade") === "yes").flatMap((set) =>
    childElements(set, "rule").map((rule, index) => compileRule(tree, set, rule, index)),
  );
  const includes = (type: string, fallback: boolean): boolean => {
    const handle = childElements(header, "formathandle").find((each) => attribute(each, "type") === type);
    return handle ? attribute(handle, "include") === "yes" : fallback;
  };
  const running: { rule?: Rule } = {};
  return {
    breaks: (text) => findBreaks(text, rules, running),
    watch: (work, file) =>
      guard(
        work,
        () =>
          running.rule?.blame(
            `ran past the time limit on ${file}`,
            "Simplify it: nested repeats are the usual cause.",
          ) ?? new InputError("finding sentences ran past the time limit", 'Raise "ruleTimeout".', { file }),
      ),
    segmentSubflows: attribute(header, "segmentsubflows") !== "no",
    include: { start: includes("start", false), end: includes("end", true), isolated: includes("isolated", false) },
  };
}

function problem(tree: Tree, element: Element, reason: string, remedy: string): InputError {
  return new InputError(reason, remedy, positionAt(tree.text, element.start, tree.file));
}

function toRegExp(build: () => RegExp, blame: Rule["blame"]): RegExp {
  try {
    return build();
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const cause = error.message.replace(/^Invalid regular expression: .*: /s, "");
    throw blame(`cannot be converted: ${cause}`, "Rewrite its regular expression, or remove it.");
  }
}

function ruleSetsFor(tree: Tree, body: Element, language: string, cascade: boolean): Element[] {
  const sets = childElements(childElement(body, "languagerules") ?? body, "languagerule");
  const found: Element[] = [];
  for (const map of childElements(childElement(body, "maprules") ?? body, "languagemap")) {
    const pattern = toRegExp(
      () => new RegExp(`^(?:${convertJavaRegex(attribute(map, "languagepattern") ?? "")})$`, "u"),
      (reason, remedy) => problem(tree, map, `this language pattern ${reason}`, remedy),
    );
    if (!pattern.test(language)) continue;
    const name = attribute(map, "languagerulename");
    const set = sets.find((each) => attribute(each, "languagerulename") === name);
    if (!set) throw problem(tree, map, `no language rule is called "${name}"`, "Correct the name.");
    found.push(set);
    if (!cascade) break;
  }
  return found;
}

function compileRule(tree: Tree, set: Element, rule: Element, index: number): Rule {
  const blame: Rule["blame"] = (reason, remedy) =>
    problem(tree, rule, `SRX rule ${index + 1} of "${attribute(set, "languagerulename")}" ${reason}`, remedy);
  const side = (name: string): string => {
    const element = childElement(rule, name);
    return convertJavaRegex(element ? textOf(element) : "");
  };
  const breaks = attribute(rule, "break") !== "no";
  const pattern = toRegExp(
    () =>
      breaks
        ? new RegExp(`(?:${side("beforebreak")})(?=${side("afterbreak")})`, "gu")
        : new RegExp(`(?=${side("afterbreak")})(?<=${side("beforebreak")})`, "uy"),
    blame,
  );
  return { breaks, pattern, blame };
}

// The first rule that matches at an offset decides, so a candidate is tested only against the exceptions above it.
function findBreaks(text: string, rules: readonly Rule[], running: { rule?: Rule }): number[] {
  const found: number[] = [];
  for (const rule of rules) {
    if (!rule.breaks) continue;
    const { pattern } = rule;
    pattern.lastIndex = 0;
    running.rule = rule;
    for (let match = pattern.exec(text); match && pattern.lastIndex < text.length; match = pattern.exec(text)) {
      const at = pattern.lastIndex;
      if (at > 0 && !isExcepted(text, at, rules, rule, running)) found.push(at);
      // An empty match would stay put.
      if (match[0] === "") pattern.lastIndex += (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1;
      running.rule = rule;
    }
  }
  return found.length < 2 ? found : [...new Set(found)].sort((a, b) => a - b);
}

function isExcepted(text: string, at: number, rules: readonly Rule[], until: Rule, running: { rule?: Rule }): boolean {
  for (const rule of rules) {
    if (rule === until) break;
    if (rule.breaks) continue;
    running.rule = rule;
    rule.pattern.lastIndex = at;
    if (rule.pattern.test(text)) return true;
  }
  return false;
}
