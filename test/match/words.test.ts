import { expect, test } from "vitest";
import { countVolume } from "../../src/match/index.js";
import { annotateBytes } from "../../src/project/index.js";

test.each([
  ["en", "Don't re-use v1.2, ever!", 4, 19],
  ["en", "Press <kbd><b>Ctrl</b><b>A</b></kbd> in <code>two words</code>", 4, 12],
  ["de", "Größe – 1.000", 2, 10],
  ["ja", "ファイルを開きます。", 3, 9],
  ["zh", "请打开这个文件然后点击保存吧。", 5, 14],
  ["yue-Hant", "請把水箱加滿水然後蓋上。", 4, 11],
  ["ko", "소프트웨어업데이트를 다운로드하십시오.", 5, 18],
  ["km", "ខ្ញុំស្រឡាញ់អ្នក USB-C", 4, 21],
  ["th", "เปิดแฟ้มนี้เลย", 2, 14],
])("in %s, %s has %i words and %i characters", async (language, text, words, characters) => {
  const { annotated } = await annotateBytes(Buffer.from(`<html>${text}</html>`), undefined, {});
  expect(countVolume(annotated.layout.units[0].content, language)).toEqual({ words, characters });
});
