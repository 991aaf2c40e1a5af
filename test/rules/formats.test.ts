import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { pseudoTranslate } from "../../src/match/index.js";
import { platformNamed, pluralFormsOf } from "../../src/rules/index.js";
import { parse } from "../../src/xml/index.js";
import { SEED } from "../support/documents.js";
import { hasPrograms } from "../support/outside.js";
import { scratch } from "../support/repo.js";

function verdict(platform, source, target, { forms = [], tag = forms.length ? "<item/>" : "<string/>" } = {}) {
  const { fault, missing } = platformNamed(platform).checkFormat({ source, target, forms, element: parse(tag).root });
  return fault ? "rejected" : missing?.length ? "warning" : "fine";
}

test.each([
  ["%1$s of %2$d", "%2$d: %1$s, %1$S", "fine"],
  ["%,d files", "%d Dateien%n", "fine"],
  ["%1$tY-%1$tm", "%1$tm/%<tY", "rejected"],
  ["%1$tY-%1$tm", "%1$tm/%1$tY", "fine"],
  ["%d%% done", "%%%d", "fine"],
  ["%d%% done", "%d% fertig", "rejected"],
  ["%1$d done", "%1$d % de", "rejected"],
  ["%1$d done", "%1$ d x %1d$", "rejected"],
  ["Hello %s", "Hallo %d", "rejected"],
  ["Hello %s", "Hallo %s und %s", "rejected"],
  ["Hello %s", "Hallo %с", "rejected"],
  ["%.1f km", "%,.2f km", "fine"],
  ["%d km", "%.1d km", "rejected"],
  ["Found %,d files", "Dateien gefunden", "warning"],
  ["Hello", "Hallo %1$s", "rejected"],
  ["Completely safe", "100 % sicher", "fine"],
  ["50% off", "%50 indirim", "fine"],
  ["See http://a.org/b%20c", "Siehe 5 %", "fine"],
  ["Half off, or a third", "50 % oder 33 % Rabatt", "rejected"],
])("Android: %j as %j is %s", (source, target, expected) => {
  expect(verdict("android", source, target)).toBe(expected);
});

test('formatted="false" allows percent signs, but not what would throw', () => {
  const tag = '<string formatted="false"/>';
  expect(verdict("android", "50% off, 20% more", "50 % Rabatt, 20 % mehr", { tag })).toBe("fine");
  expect(verdict("android", "%s has %d", "%s hat %d", { tag })).toBe("fine");
  expect(verdict("android", "%s has %d", "%d hat %s", { tag })).toBe("rejected");
});

test("a plural form may omit its count or take it from another form, and nothing else", () => {
  const forms = ["%2$s has a file", "%2$s has %1$d files"];
  const cases = [
    [forms[1], "%2$s: zwei"],
    [forms[0], "%2$s: %1$d"],
    [forms[1], "%1$d"],
    [forms[0], "%2$s %3$d"],
  ];
  expect(cases.map(([source, target]) => verdict("android", source, target, { forms }))).toEqual([
    "fine",
    "fine",
    "warning",
    "rejected",
  ]);
});

test.each([
  ["{0} of {1:N2}", "{1,8:F1} {{{0}}}", "fine"],
  ["{0:yyyy-MM-dd}", "{0:dd.MM.yyyy}", "fine"],
  ["{0} of {1}", "{1}", "warning"],
  ["{0} files", "{0} von {1}", "rejected"],
  ["{0} files", "{0} {", "rejected"],
  ["{0} files", "{ 0}", "rejected"],
  ["{0} files", "{O}", "rejected"],
  ["{0:N2} km", "{0:D2} km", "rejected"],
  ["Files", "{0} Dateien", "rejected"],
  ["Hello {name}", "Hallo {name} :-}", "fine"],
])(".NET: %j as %j is %s", (source, target, expected) => {
  expect(verdict("dotnet", source, target)).toBe(expected);
});

test.each([
  ["android", "%1$tY, %2$,.2f, %3$dms, %4$S%n, %5$b, %6$(d and %7$e are 5%% of all"],
  ["android", "%sth place"],
  ["dotnet", "{0 , -5:dd MMM} and {{{1:N2}}} in {2}px"],
])("pseudo keeps the placeholders of %s in %j", (platform, source) => {
  const target = pseudoTranslate([source]).join("");
  expect(target).toMatch(/[áíţ]/);
  expect(verdict(platform, source, target)).toBe("fine");
});

test("a language's plural forms come with example numbers, however its tag is spelt", () => {
  expect(Object.fromEntries(pluralFormsOf("pl"))).toEqual({
    one: "1 only",
    few: "numbers such as 2, 3, 4, 22, 32, 42",
    many: "numbers such as 0, 5, 6, 25, 35, 45",
    other: "fractions, such as 0.5",
  });
  const counts = ["ja_JP", "sr@latin", "zh-Hant", "iw", "ar", "tlh", "pseudo"].map((tag) => pluralFormsOf(tag)?.size);
  expect(counts).toEqual([1, 3, 1, 3, 6, undefined, undefined]);
});

const sample = (parts, count) =>
  fc
    .sample(fc.array(fc.constantFrom(...parts), { minLength: 1, maxLength: 6 }), { seed: SEED, numRuns: count })
    .map((each) => each.join(""));

/** The lines for which a program, given them all, prints "throws". */
function throwing(program, args, lines) {
  const { stdout, stderr } = spawnSync(program, args, { input: lines.join("\n"), encoding: "utf8" });
  const answers = stdout.trim().split("\n");
  expect(answers, stderr).toHaveLength(lines.length);
  return lines.filter((_, index) => answers[index] === "throws");
}

test.skipIf(!hasPrograms("java"))("nothing that is accepted throws in Java", () => {
  const file = join(scratch(), "Format.java");
  fs.writeFileSync(
    file,
    `public class Format { public static void main(String[] all) { var in = new java.util.Scanner(System.in);
      while (in.hasNextLine()) try { String.format(in.nextLine(), "a", 5, 1.5, new java.util.Date()); System.out.println("ok"); }
        catch (java.util.IllegalFormatException error) { System.out.println("throws"); } } }`,
  );
  const tails = ["", ..."-#+ 0,(<", "+ ", "-0", ",,", "+,", "0#"].flatMap((flags) => [
    flags,
    `${flags}5`,
    `${flags}.2`,
  ]);
  const letters = [..."sSbhcdoxXeEfgaA%nDz ", "tY", "Tb", "tq", ""];
  const targets = tails.flatMap((tail) =>
    ["", "0$", "1$", "2$", "3$", "4$", "5$"].flatMap((index) =>
      letters.map((letter) => `%2$d %${index}${tail}${letter}`),
    ),
  );
  const options = { tag: '<string formatted="false"/>' };
  const accepted = targets.filter((each) => verdict("android", "%1$s %2$d %3$f %4$tY", each, options) !== "rejected");
  const thrown = new Set(throwing("java", [file], targets));
  expect(accepted.length).toBeGreaterThan(300);
  expect(accepted.filter((each) => thrown.has(each))).toEqual([]);
  // What has a position and formats is refused only for asking a number for a date's field, or the like.
  const refused = targets.filter((each) => !thrown.has(each) && !accepted.includes(each));
  expect(refused.filter((each) => /^%2\$d %\d\$[^<]*[sdfxe]$/.test(each))).toEqual([]);
});

test.skipIf(!hasPrograms("aapt2"))("aapt2 and the check agree on percent signs", () => {
  const targets = sample(["%", "% ", "%%", "%n", "5", " a", " k", "%1$s", "%s", "%<s", "."], 400).map(
    (each) => `x${each}x`,
  );
  const folder = join(scratch(), "values");
  fs.mkdirSync(folder);
  const strings = targets.map((text, index) => `<string name="s${index}">${text.replaceAll("<", "&lt;")}</string>`);
  fs.writeFileSync(join(folder, "strings.xml"), `<resources>${strings.join("\n")}</resources>`);
  // As warnings, since it stops after twenty errors.
  const { stderr } = spawnSync("aapt2", ["compile", "--legacy", join(folder, "strings.xml"), "-o", folder], {
    encoding: "utf8",
  });
  const failed = new Set([...stderr.matchAll(/strings\.xml:(\d+): warn/g)].map(([, line]) => targets[line - 1]));
  expect(failed.size).toBeGreaterThan(50);
  for (const source of ["Plain", "%1$s"])
    expect([...failed].filter((each) => verdict("android", source, each) !== "rejected")).toEqual([]);
  const plain = targets.filter((each) => !each.includes("s") && !failed.has(each));
  expect(plain.filter((each) => verdict("android", "Plain", each) === "rejected")).toEqual([]);
});
