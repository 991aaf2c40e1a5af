import { expect, test } from "vitest";
import { apply, strip, units, update } from "../../src/index.js";

function foreign(...paragraphs) {
  const body = paragraphs.map(
    ([text, onUnit = "", onParagraph = ""], at) =>
      `<p><tm:te id="e${at + 1}" tu="1" version="1.0" ${onParagraph}><tm:tu id="u${at + 1}.1" crc="1" version="1.0" ${onUnit}>${text}</tm:tu></tm:te></p>`,
  );
  return `<d xmlns:tm="urn:X-etsi-xml-tm-tags" tm:id="ab12" tm:te="${body.length}" tm:ta="0" tm:version="1.0" tm:tool-name="Theirs">${body.join("")}</d>`;
}

test("another tool's translate, type, xml:space and xml:lang outlast later edits to the document", async () => {
  const first = await apply(
    foreign(
      ["Kettle Pro", 'translate="no" type="text"'],
      ["Kettle Pro"],
      ["All rights kept. Ask us first.", 'type="x-legal"'],
      ["A4", 'type="text"'],
      ["two   gaps", "", 'xml:space="preserve"'],
      ["Bon appétit", 'xml:lang="fr"'],
      ["Lorry", "", 'xml:lang="en-GB"'],
    ),
  );
  const second = await update(first, strip(first).toString().replace("<p>", "<p>New words</p><p>"));
  expect((await units(second)).map(({ type, translate, text }) => [type, translate, text].join(" "))).toEqual([
    "text true New words",
    "notrans false Kettle Pro",
    "text true Kettle Pro",
    "x-legal true All rights kept.",
    "x-legal true Ask us first.",
    "text true A4",
    "text true two   gaps",
    "text true Bon appétit",
    "text true Lorry",
  ]);
  expect(second.toString()).toMatch(/xml:space="preserve">two {3}gaps.*xml:lang="fr">Bon.*xml:lang="en-GB">Lorry/);
  expect(await apply(second)).toEqual(second);
});

test('the author\'s translate="yes" opens what another tool locked', async () => {
  const first = await apply(foreign(["Kettle Pro", 'translate="no"']));
  const second = await update(first, '<d><p translate="yes">Kettle Pro</p></d>');
  expect(await units(second)).toMatchObject([{ type: "text", translate: true }]);
});
