import { expect, test } from "vitest";
import { formatCsv } from "../../src/exchange/index.js";

test("text stays text in a spreadsheet", () => {
  expect(formatCsv([["=1+1", 'a,"b"', -3]])).toBe(`'=1+1,"a,""b""",-3\r\n`);
});
