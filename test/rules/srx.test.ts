import { expect, test } from "vitest";
import { apply, units, update } from "../../src/index.js";
import { convertJavaRegex } from "../../src/rules/java-regex.js";
import { segments, sentences, srx, withFiles } from "../support/documents.js";

test.each([
  [
    "en",
    "Get v1.2 of file.xml, e.g. Linux builds.|See https://a.example/x.Y?z=1.|It has drive C.|Then see Fig. 3.|Choose Save As... Then wait.",
  ],
  ["de", "Das gilt z. B. für Abb. 3 und am 3. Mai.|Vgl. Kap. 2.|Fertig!"],
  ["fr", "Voir p. ex. M. Untel.|« Est-ce prêt ? »|Oui."],
  ["es", "Vea la pág. 3 del Sr. Fulano.|¿Listo?|¡Sí!"],
  ["it", "Vedi pag. 3, ad es. Linux.|È pronto."],
  ["pt-BR", "Veja a pág. 3, p. ex. Linux.|Está pronto."],
  ["nl", "Kies bijv. Linux op blz. 3.|Klaar."],
  ["pl", "Wybierz np. Linux, zob. Rys. 3.|Łatwe."],
  ["ru", "См. рис. 3, т. е. Схему.|Готово."],
  ["ja", "「はい。いいえ。」と表示されます。|v1.2を選びますか？|はい。"],
  ["zh-CN", "打开file.xml。|好了吗？|“好了。”|谢谢！"],
  ["ko", "파일을 여세요.|v1.2를 선택하세요."],
  ["ar", "هل أنت جاهز؟|افتح الملف.|شكرا."],
  ["hi", "डॉ. साहब आए।|फ़ाइल खोलें।"],
])("the default rules for %s", async (sourceLanguage, marked) => {
  const text = marked.replaceAll("|", /^(ja|zh)/.test(sourceLanguage) ? "" : " ");
  expect(await sentences(`<p>${text}</p>`, { sourceLanguage })).toEqual(marked.split("|"));
});

test.each([
  [String.raw`(?iu)ÉTÉ\.`, "été.", "ete."],
  ["a(?i)b", "aB", "AB"],
  ["(?i:[a-c])d", "Bd", "BD"],
  [String.raw`\p{Punct}`, "$", "a"],
  [String.raw`\Qa.b[\E+`, "a.b[[", "axb["],
  ["[a-z&&[^aeiou]]", "b", "e"],
  [String.raw`[^\p{L}[0-4]]`, "5", "3"],
  [String.raw`\w+\b.`, "Größe ", "Größe"],
  [String.raw`[\W\d]`, "-", "ß"],
  [String.raw`\p{IsCyrillic}\p{InHiragana}\pL`, "яあx", "aあx"],
  [String.raw`\x{1F600}\u00e9\-\"]`, '😀é-"]', "x"],
  ["a*+(?>b)", "aab", "aa"],
  ["(?x) a b # note", "ab", "a b"],
])("the Java pattern %s", (pattern, yes, no) => {
  const regex = new RegExp(`^(?:${convertJavaRegex(pattern)})$`, "u");
  expect([regex.test(yes), regex.test(no)]).toEqual([true, false]);
});

const own = (file, more = {}) => withFiles({ "own.srx": file }, { srx: "own.srx", ...more });

test.each([String.raw`\G`, String.raw`\p{Nonsense}`, "(a", "[a"])("a rule with %s is named", async (pattern) => {
  await expect(
    sentences(
      "<p>x</p>",
      own(
        srx([
          ["yes", "a", ""],
          ["no", pattern, ""],
        ]),
      ),
    ),
  ).rejects.toThrow('own.srx:2:1: SRX rule 2 of "All" cannot be converted');
});

test("formathandle decides which sentence gets a code at a break", async () => {
  const handles = (start, end, isolated) =>
    `>${Object.entries({ start, end, isolated })
      .map(([type, include]) => `<formathandle type="${type}" include="${include}"/>`)
      .join("")}`;
  const cut = (...includes) =>
    segments(
      "<html><p><b>One.</b> Two.<img/> Three.<i> Four.</i></p></html>",
      own(srx([["yes", "\\.", "\\s"]], handles(...includes))),
    );
  expect(await cut("no", "yes", "no")).toEqual(["<1>One.</1>", "Two.", "<1/> Three.", "<1> Four.</1>"]);
  expect(await cut("yes", "no", "yes")).toEqual(["[1One.", "1] Two.<2/>", "Three.[1", "Four.1]"]);
});

test("segmentsubflows and cascade are honoured", async () => {
  const topic = "<topic><title>A<fn>One. Two; three.</fn></title></topic>";
  expect(await sentences(topic, own(srx([["yes", "\\.", "\\s"]], 'segmentsubflows="no">')))).toEqual([
    "A",
    "One. Two; three.",
  ]);
  const two = (cascade) =>
    srx([["yes", "\\.", "\\s"]], `cascade="${cascade}">`)
      .replace(
        "</languagerules>",
        '<languagerule languagerulename="En"><rule><beforebreak>;</beforebreak></rule></languagerule>$&',
      )
      .replace("<maprules>", '$&<languagemap languagepattern="en.*" languagerulename="En"/>');
  expect(await sentences(topic, own(two("yes")))).toEqual(["A", "One.", "Two;", "three."]);
  expect(await sentences(topic, own(two("no")))).toEqual(["A", "One. Two;", "three."]);
  expect(await sentences(topic, own(two("no"), { sourceLanguage: "de" }))).toEqual(["A", "One.", "Two; three."]);
});

test("switching to paragraphs keeps the IDs of the units that it does not affect", async () => {
  const memory = await apply("<d><p>One here. Two here.</p><p>Alone.</p></d>");
  const options = { segmentation: "paragraph" };
  const after = await units(await update(memory, memory, options), options);
  expect(after.map(({ text, id }) => [text, id === "u2.1"])).toEqual([
    ["One here. Two here.", false],
    ["Alone.", true],
  ]);
});
