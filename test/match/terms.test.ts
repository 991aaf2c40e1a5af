import { expect, test } from "vitest";
import { Glossary } from "../../src/match/index.js";
import { content } from "../support/brackets.js";

const term = (source, targets: string[] = [], forbidden: string[] = [], translate = true) => ({
  source,
  targets,
  forbidden,
  translate,
  note: "",
});
const check = (terms, source, target, language = "de", from = "en") =>
  new Glossary(terms, from, language).check(content(target), content(source)).map(({ message }) => message);

test.each([
  ["de", "Drucker", "Mit den Druckern", "Mit dem Gerät"],
  ["de", "Drucker", "Die Netzwerkdruckerliste", "Die Liste"],
  ["de", "Passwort", "Alle Passwörter", "Alle Kennwörter"],
  ["de", "ausschalten", "Schalten Sie es aus.", "Schalten Sie es ein."],
  ["de", "ausschalten", "Es ist ausgeschaltet.", "Es ist aus."],
  ["de", "verbinden", "Nicht verbunden", "Nicht verbannt"],
  ["de", "anschließen", "Es ist angeschlossen.", "Es ist geschlossen."],
  ["de", "obere Leiste", "In der oberen Leiste", "In der unteren Leiste"],
  ["de", "Ton", "Der Warnton", "Die Betonung"],
  ["es", "contraseña de usuario", "las contraseñas del usuario", "las claves del usuario"],
  ["fr", "écran", "L’Écran", "Le moniteur"],
  ["ru", "окно", "Список окон", "Список экранов"],
  ["ru", "папка", "В папке", "В каталоге"],
  ["pl", "drukarka", "Na drukarce", "Na ekranie"],
  ["fi", "tulostin", "tulostimen asetukset", "laitteen asetukset"],
  ["tr", "işlem", "İşlemleri", "Görevleri"],
  ["ar", "طابعة", "أضف الطابعات", "أضف الجهاز"],
  ["ja", "プリンター", "新しいプリンターを追加", "新しい印刷機を追加"],
  ["ja", "開く", "設定を開きます", "設定を表示します"],
  ["zh", "打印机", "添加打印机。", "添加印表机。"],
  ["th", "เครื่องพิมพ์", "เพิ่มเครื่องพิมพ์ใหม่", "เพิ่มอุปกรณ์ใหม่"],
  ["ko", "프린터", "프린터를 추가", "장치를 추가"],
])("in %s, %s is in “%s” but not in “%s”", (language, wanted, right, wrong) => {
  const terms = [term("thing", [wanted])];
  expect(check(terms, "Two things", right, language)).toEqual([]);
  expect(check(terms, "Two things", wrong, language)).toEqual([`the term "thing" is not translated as "${wanted}"`]);
});

test.each([
  ["Printers print.", ["printer"]],
  ["A sprinter", []],
  ["The [file] manager has no file.", ["file manager", "file"]],
  ["Open Files.", ["Files"]],
  ["Open the files.", ["file"]],
  ["Run <printer> now.", []],
  ["[Add][Printer]", ["printer"]],
  ["The file <ls> manager", ["file"]],
  ["A file-manager for C++, not C.", ["file manager", "C++"]],
  ["It copies, and is copying.", ["copy"]],
])("“%s” has the terms %j", (source, found) => {
  const glossary = new Glossary(
    ["printer", "file", "file manager", "Files", "C++", "copy"].map((each) => term(each, ["x"])),
    "en",
    "de",
  );
  expect(glossary.find(content(source)).map((each) => each.source)).toEqual(found);
});

test("terms are found in other source languages", () => {
  expect(check([term("設定", ["settings"])], "設定を開く", "Open it", "en", "ja")).toHaveLength(1);
  expect(check([term("папка", ["folder"])], "В папке", "In it", "en", "ru")).toHaveLength(1);
});

test("a forbidden term is flagged when inflected, but not inside another word or the right term", () => {
  const terms = [term("computer", ["Computer"], ["Rechner"])];
  expect(check(terms, "A computer", "Computer und Rechnern")).toEqual([
    'the term "Rechner" is forbidden: "computer" is "Computer"',
  ]);
  expect(check(terms, "A computer", "Computer mit Taschenrechner")).toEqual([]);
  expect(check(terms, "A calculator", "Ein Rechner")).toEqual([]);
  const folder = [term("folder", ["フォルダー"], ["フォルダ"])];
  expect(check(folder, "A folder", "フォルダーを開く", "ja")).toEqual([]);
  expect(check(folder, "A folder", "フォルダを開く", "ja")).toHaveLength(1);
});

test("a forbidden term with no source is forbidden everywhere", () => {
  expect(check([term("", [], ["bitte"])], "Wait.", "Bitte warten.")).toEqual(['the term "bitte" is forbidden']);
});

test("a name must stay, and a word with two entries may take either translation", () => {
  const terms = [term("Orca", [], [], false), term("key", ["Taste"]), term("key", ["Schlüssel"])];
  expect(check(terms, "Orca's key", "Orcas Schlüssel")).toEqual([]);
  expect(check(terms, "Orca's key", "Schwertwals Taste")).toEqual(['the term "Orca" must stay as it is']);
});

test("a term with a capital is a label, which a verb at the start of a sentence is not", () => {
  const terms = [term("Type", ["Typ"])];
  const sources = [
    "Type",
    "[Type] is a column.",
    "Sort by Type.",
    "Type a name.",
    "Stop Typing.",
    "Its type",
    "Pick [Type Faces].",
  ];
  expect(sources.map((source) => check(terms, source, "Art").length)).toEqual([1, 1, 1, 0, 0, 0, 0]);
});

test("a very short Spanish term is found in the plural, but not in a longer word", () => {
  const warnings = (source, term, target) =>
    new Glossary([{ source, targets: [term], forbidden: [], translate: true, note: "" }], "en", "es").check(
      [target],
      [`the ${source}`],
    ).length;
  expect([
    warnings("light", "luz", "las luces"),
    warnings("network", "red", "las redes"),
    warnings("network", "red", "reduzca"),
  ]).toEqual([0, 0, 1]);
});
