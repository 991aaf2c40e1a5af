import fc from "fast-check";
import { expect, test } from "vitest";
import { asRecorded, Document, writeMemory } from "../../src/memory/index.js";
import { isTm } from "../../src/memory/markup.js";
import { annotateBytes } from "../../src/project/index.js";
import { keyOf } from "../../src/rules/index.js";
import { runs } from "../support/documents.js";
import { documents } from "../support/generators.js";

test("a memory that is handed on unwritten says what the written one does", async () => {
  let compared = 0;
  await fc.assert(
    fc.asyncProperty(documents, documents, async (first, second) => {
      const before = writeMemory((await annotateBytes(Buffer.from(first), undefined, {})).annotated);
      const { annotated } = await annotateBytes(Buffer.from(second), Buffer.from(before), {});
      const direct = asRecorded(annotated);
      if (!direct) return;
      const facts = ({ header, units }) => ({
        header,
        units: units.map(({ id, version, history, ti, kind, canonical, text, crc, intact, te, element, own }) => ({
          ...{ id, version, history, ti, kind, canonical, text, crc, intact, te },
          sharesParagraph: units.findIndex((other) => other.te === te),
          key: own("idValue") ?? keyOf(element, annotated.layout.rules.vocabulary, isTm),
        })),
      });
      expect(facts(direct)).toEqual(facts(new Document(Buffer.from(writeMemory(annotated))).memory));
      compared += direct.units.length;
    }),
    runs(150),
  );
  expect(compared).toBeGreaterThan(20);
});
