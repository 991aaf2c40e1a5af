import { beforeAll, expect, test } from "vitest";
import { Repo } from "../support/repo.js";
import { inTurn, manage } from "../support/team.js";
import { translate, unitsOf } from "../support/translator.js";

const topic = (first, second, third = "Keep the Aqua base dry.") =>
  `<dita><body>\n<p>${first} ${second}</p>\n<p>${third}</p>\n</body></dita>`;
const german = (...sentences) => topic(...sentences).replace("<dita", '$& xml:lang="de"');
const [FIRST, SECOND] = ["Erst <codeph>brew</codeph> <b>starten</b>.", "Aqua abziehen."];

let repo, manager, base, xliff;
beforeAll(async () => {
  repo = Repo.create(
    { "a.xml": topic("First <b>run</b> <codeph>brew</codeph>.", "Unplug Aqua.") },
    { storage: "sidecar" },
  );
  manager = manage(repo);
  xliff = translate(await manager.package(), inTurn('Erst <x id="2"/> <g id="1">starten</g>.', SECOND));
  base = (await manager.merge(xliff)).commit;
});

function review(...edits) {
  repo.git("branch", "--force", "l10n", base);
  for (const [from, to] of edits) repo.review("de/a.xml", from, to);
}

const translatedUnits = async () => (await manager.status()).languages[0].translated.units;

// biome-ignore format: one case a line
test.each([
  ["a lost code", "<codeph>brew</codeph>", "", "u1.1", "the translation lost <codeph>"],
  ["changed protected text", ">brew<", ">brau<", "u1.1", "the protected text of <codeph> was changed"],
  ["a repeated code", "Erst ", "<codeph>brew</codeph> ", "u1.1", "the code <codeph> is repeated"],
  ["an unknown element", "Aqua ab", "<blink>Aqua</blink> ab", "u1.2", "the added <blink> may not be valid here"],
  ["an invented attribute", "<b>", '<b clas="x">', "u1.1", "the attribute clas of <b> may not be valid here"],
  ["an undeclared entity", "Aqua ab", "Aqua&nbsp;ab", "u1.2", "the entity &nbsp; is not declared"],
  ["an emptied unit", SECOND, " ", "u1.2", "the unit was emptied"],
  ["a removed unit", /<tm:tu id="u1.2".*?<\/tm:tu>/, "", "u1.2", "the unit was removed"],
  ["a copied unit", /<tm:tu id="u1.2".*?<\/tm:tu>/, "$& $&", "u1.2", "the unit was copied"],
  ["text beside a unit", /abziehen.<\/tm:tu>/, "$& Dann warten.", "u1.2", "text was added beside the unit"],
])("%s is named and not counted, before and after the target is rebuilt", async (_, from, to, id, problem) => {
  review([from, to]);
  const named = [expect.stringContaining(`l10n:de/a.xml: a reviewer's edit of ${id} is not used: ${problem}`)];
  expect([(await manager.status()).warnings, await translatedUnits()]).toEqual([named, 1]);
  expect((await manager.refresh()).warnings).toEqual(named);
  await manager.merge(xliff);
  expect([(await manager.status()).warnings, await translatedUnits()]).toEqual([named, 1]);
  expect(await manager.exported("a.xml")).toBe(german(FIRST, SECOND));
});

test("a questioned unit goes to the translator with the reviewer's words, and is done once confirmed", async () => {
  review(["Erst", "Zuerst"], [/<codeph>brew<\/codeph>/, "es"]);
  const next = await manager.package();
  expect(unitsOf(next)[0]).toMatchObject({
    target: expect.stringContaining("Zuerst <x"),
    rest: expect.stringMatching(/could not be used: the translation lost.*<alt-trans.*Zuerst es/s),
  });
  await manager.merge(translate(next));
  expect(await manager.status()).toMatchObject({ warnings: [], languages: [{ percent: 100 }] });
});

test("a search-and-replace is taken where there was a translation, and named where there was none", async () => {
  review([/Aqua/g, "Nova"]);
  expect((await manager.status()).warnings).toEqual([expect.stringMatching(/u2.1 .* still in the source language/)]);
  expect([await manager.exported("a.xml"), await translatedUnits()]).toEqual([german(FIRST, "Nova abziehen."), 2]);
});

test("formatting may be dropped and added, and an open unit translated", async () => {
  review(["<b>starten</b>", "<b></b><i>starten</i>"], ["Keep the Aqua base dry.", "Den Aqua-Sockel trocken halten."]);
  expect(await manager.exported("a.xml")).toBe(
    german(FIRST.replace(/\bb>/g, "i>"), SECOND, "Den Aqua-Sockel trocken halten."),
  );
  expect(await manager.status()).toMatchObject({
    warnings: [],
    languages: [{ percent: 100, origins: { reviewer: { confirmed: { units: 2 } } } }],
  });
});

test("a change outside all paragraphs is named", async () => {
  review(["</body>", "<p>Hinweis</p></body>"]);
  expect((await manager.status()).warnings.join()).toMatch(/"Hinweis" in line 4 is outside the units/);
});

test("an edit draws the warnings that a return would", async () => {
  const other = Repo.create({ "a.xml": "<p>Wait 30 minutes.</p>" }, { storage: "sidecar" });
  await manage(other).round(inTurn("30 Minuten warten."));
  other.review("de/a.xml", ">30 ", ">40 ");
  expect((await manage(other).status()).warnings).toEqual([
    expect.stringMatching(/u1.1, a number of the source is missing or changed: 30/),
  ]);
});
