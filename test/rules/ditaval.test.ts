import { expect, test } from "vitest";
import { readDitaval } from "../../src/rules/index.js";
import { parse } from "../../src/xml/index.js";

const prop = (action, att = "", val = "") =>
  `<prop action="${action}"${att && ` att="${att}"`}${val && ` val="${val}"`}/>`;

test.each([
  ['audience="admin"', [prop("exclude", "audience", "admin")], true],
  ['audience="admin user"', [prop("exclude", "audience", "admin")], false],
  ['audience="admin" product="a"', [prop("exclude", "audience", "admin"), prop("include", "product", "a")], true],
  ['audience=""', [prop("exclude")], false],
  ['id="a" rev="2"', [prop("exclude"), prop("exclude", "rev", "2")], false],
  ['platform="mac"', [prop("exclude", "platform"), prop("flag", "platform", "mac")], false],
  ['platform="bsd"', [prop("exclude", "platform"), prop("flag", "platform", "mac")], true],
  ['product="a db(x y)"', [prop("exclude", "product", "db")], true],
  ['product="db(x) db(y)"', [prop("exclude", "product", "db"), prop("include", "db", "y")], false],
  ['country="de"', [prop("exclude", "country", "de")], true],
])("what lies in <p %s> under %j is excluded: %s", (attributes, props, excluded) => {
  const isExcluded = readDitaval(parse(`<val>${props.join("")}</val>`, "a.ditaval"));
  expect(isExcluded(parse(`<p ${attributes}><b/></p>`, "a.dita").elements[1])).toBe(excluded);
});

test("an unknown action is named with its line", () => {
  expect(() => readDitaval(parse(`<val>\n${prop("omit")}</val>`, "a.ditaval"))).toThrow('a.ditaval:2:1: "omit" is no');
});
