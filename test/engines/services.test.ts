import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { createEngine, runEngine } from "../../src/engines/index.js";
import { connectionFailure } from "../../src/engines/service.js";
import { brackets, content } from "../support/brackets.js";
import { completion, cutOff, deepLService, KEY, openAiService, send, shout } from "../support/services.js";

const SERVICES = { deepl: deepLService, openai: openAiService };
const sentences = (count, text = "text") => Array.from({ length: count }, (_, index) => `${text} ${index}`);

async function run(name, service, texts, { settings = {}, ...options } = {}) {
  const [drafts, warnings, waits] = [new Map(), [] as string[], [] as number[]];
  const segments = texts.map((text) => ({ source: content(text), document: "a.xml", notes: [], terms: [], text }));
  const base = { sourceLanguage: "en-US", targetLanguage: "de-DE", key: KEY, model: "m", terms: [] };
  const engine = createEngine(name, { ...base, warn: (text) => warnings.push(text), url: service.url, ...settings });
  const result = await runEngine(engine, segments, {
    check: () => undefined,
    keep: (kept) => kept.map(([{ text }, target]) => drafts.set(text, brackets(target))),
    onWait: (_, seconds) => waits.push(seconds),
    ...options,
  });
  const { characters, problems, stopped } = result;
  return {
    drafts: texts.map((text) => drafts.get(text)),
    problems: [...problems.values()],
    stopped: stopped?.message,
    characters,
    warnings,
    waits,
  };
}

describe.each(["deepl", "openai"])("%s", (name) => {
  const start = SERVICES[name];

  test("keeps to the limits, and ties each reply to its text though they arrive out of order", async () => {
    const service = await start(async (_, __, number) => void (await sleep(number === 1 ? 150 : 10)));
    const texts = sentences(260);
    expect(await run(name, service, texts, { concurrency: 3 })).toMatchObject({
      drafts: texts.map(shout),
      stopped: undefined,
    });
    expect(service.requests.flatMap(({ texts }) => texts).sort()).toEqual(texts.toSorted());
    expect(Math.max(...service.requests.map(({ texts }) => texts.length))).toBe(name === "deepl" ? 50 : 20);
    expect(service.busiest).toBeGreaterThan(1);
    expect(service.busiest).toBeLessThanOrEqual(3);
  });

  test("waits as long as a 429 asks", async () => {
    const service = await start(
      (_, response, number) => number === 1 && send(response, 429, {}, { "retry-after": "2" }),
    );
    expect(await run(name, service, ["one"])).toMatchObject({ drafts: ["ONE"], waits: [2], characters: 3 });
    expect(service.requests[1].at - service.requests[0].at).toBeGreaterThanOrEqual(1990);
  });

  test("stops rather than wait an hour", async () => {
    const date = new Date(Date.now() + 3_600_000).toUTCString();
    const service = await start((_, response) => send(response, 429, {}, { "retry-after": date }));
    expect((await run(name, service, ["one"])).stopped).toMatch(/429.*asks for a wait of 3[56]\d\d seconds/);
  });

  test.each([
    ["a 503", (response) => send(response, 503, "<html>Busy</html>"), 3],
    ["a reply that breaks off", cutOff, 6],
    ["no answer", () => true, 6],
    ["a malformed reply", (response) => send(response, 200, "<html>Hello</html>"), 6],
    ["a reply of null", (response) => send(response, 200, "null"), 6],
  ])("tries again after %s, and counts what may be charged", async (_, fault, characters) => {
    const service = await start((_, response, number) => number === 1 && fault(response));
    expect(await run(name, service, ["one"], { settings: { timeout: 1.5 } })).toMatchObject({
      drafts: ["ONE"],
      characters,
    });
  });

  test("gives up on a service that stays down, and never prints the key", async () => {
    const service = await start((_, response) =>
      send(response, 500, { message: KEY, error: KEY }, { "retry-after": "0" }),
    );
    const { stopped } = await run(name, service, ["one"]);
    expect(stopped).toMatch(/answered 500 .*\[key\].*5 times in a row/);
    expect(stopped).not.toContain(KEY);
    expect(service.requests).toHaveLength(5);
  });

  test("takes no draft that has the key in it", async () => {
    const service = await start(() => [name === "deepl" ? KEY : { id: "1", text: KEY }]);
    expect((await run(name, service, ["one"])).problems).toEqual(["the reply has the key in it"]);
  });

  test("stops at once on a bad key", async () => {
    const { stopped } = await run(name, await start(), sentences(200), { settings: { key: "wrong-key" } });
    expect(stopped).toMatch(/refused the key.*\n.*Set (DEEPL_AUTH|OPENAI_API)_KEY/);
    expect(stopped).not.toContain("wrong-key");
  });

  test("stops on a spent quota, and keeps what came before", async () => {
    const spent = (response) =>
      name === "deepl"
        ? send(response, 456, { message: "Quota exceeded" })
        : send(response, 429, { error: { code: "insufficient_quota" } });
    const service = await start((_, response, number) => number > 1 && spent(response));
    const { drafts, stopped } = await run(name, service, sentences(200), { concurrency: 1 });
    expect(stopped).toMatch(/quota is spent/);
    expect(drafts.filter(Boolean)).toEqual(service.requests[0].texts.map(shout));
    expect(service.requests).toHaveLength(2);
  });

  test("sends each text alone after a 413", async () => {
    const service = await start(({ texts }, response) => texts.length > 1 && send(response, 413, {}));
    expect((await run(name, service, ["a", "b", "c"])).drafts).toEqual(["A", "B", "C"]);
  });

  test("stops paying for replies that are all useless", async () => {
    const service = await start((_, response) => send(response, 200, {}));
    expect((await run(name, service, sentences(500), { concurrency: 1 })).stopped).toMatch(
      /5 replies in a row were of no use/,
    );
    expect(service.requests).toHaveLength(5);
  });

  test("never passes the cap, second tries included", async () => {
    const service = await start();
    const check = ({ text }) => (text.endsWith("1") ? "wrong" : undefined);
    const { characters, stopped } = await run(name, service, sentences(10), { maxCharacters: 65, check });
    expect([characters, service.requests.flatMap(({ texts }) => texts).join("").length]).toEqual([60, 60]);
    expect(stopped).toMatch(/would pass the cap of 65/);
  });

  test("tries a text that fails the check once more, and then leaves it", async () => {
    const service = await start();
    const check = ({ text }) => (text === "bad" ? "it is bad" : undefined);
    expect(await run(name, service, ["good", "bad"], { check })).toMatchObject({
      drafts: ["GOOD", undefined],
      problems: ["it is bad"],
      stopped: undefined,
    });
    expect(service.requests.map(({ texts }) => texts)).toEqual([["good", "bad"], ["bad"]]);
  });

  test("refuses a key or an address that could leak, before it sends anything", async () => {
    const service = await start();
    await expect(run(name, service, ["a"], { settings: { key: "two\nlines" } })).rejects.toThrow(
      /^the key has a space/,
    );
    const url = service.url.replace("//", "//me:secret@");
    await expect(run(name, service, ["a"], { settings: { url } })).rejects.toThrow(/^the engine's address has a name/);
    expect(service.requests).toEqual([]);
  });
});

describe("deepl alone", () => {
  const terms = [{ source: "printer", targets: ["Drucker", "Druckgerät"], forbidden: [], translate: true, note: "" }];

  test("measures a request as it is encoded, and does not send a text that no request can hold", async () => {
    const service = await deepLService();
    const { drafts, problems } = await run("deepl", service, [...sentences(40, "語".repeat(900)), "語".repeat(20000)]);
    expect(drafts.filter(Boolean)).toHaveLength(40);
    expect(problems).toEqual(["the text is longer than the engine takes"]);
    expect(Math.max(...service.requests.map(({ bytes }) => bytes))).toBeLessThanOrEqual(128 * 1024);
  });

  test("sends tags, context and the glossary, which it removes afterwards", async () => {
    const service = await deepLService();
    const { drafts } = await run("deepl", service, ["Add a [printer].", "Run <lpr>."], { settings: { terms } });
    expect(drafts).toEqual(["ADD A [1PRINTER].", "RUN <lpr>."]);
    expect(service.requests).toMatchObject([
      {
        tag_handling: "xml",
        source_lang: "en",
        target_lang: "de",
        context: "Add a printer.\nRun ….",
        glossary: { entries: "printer\tDrucker", source_lang: "en", target_lang: "de" },
      },
    ]);
    expect(service.glossaries.size).toBe(0);
  });

  test("says so, and goes on, where a glossary is refused", async () => {
    const service = await deepLService(undefined, { glossaryStatus: 400 });
    expect(await run("deepl", service, ["a"], { settings: { terms } })).toMatchObject({
      drafts: ["A"],
      warnings: [expect.stringMatching(/did not take the glossary/)],
    });
  });

  test("takes nothing from a reply with a translation too few", async () => {
    const service = await deepLService(({ texts }) => texts.length > 1 && texts.slice(1).map(shout));
    expect((await run("deepl", service, ["a", "b", "c"])).drafts).toEqual(["A", "B", "C"]);
  });

  test("names languages as DeepL does, and passes on its word about one that it lacks", async () => {
    const service = await deepLService();
    for (const targetLanguage of ["en", "pt", "pt-BR", "zh-TW", "zh-CN"])
      await run("deepl", service, ["a"], { settings: { targetLanguage } });
    expect(service.requests.map((each) => each.target_lang.toLowerCase())).toEqual([
      "en-us",
      "pt-pt",
      "pt-br",
      "zh-hant",
      "zh-hans",
    ]);
    expect((await run("deepl", service, ["a"], { settings: { targetLanguage: "tlh" } })).stopped).toMatch(
      /'target_lang' not supported/,
    );
  });

  test("needs a key", async () => {
    vi.stubEnv("DEEPL_AUTH_KEY", "");
    await expect(run("deepl", await deepLService(), ["a"], { settings: { key: undefined } })).rejects.toThrow(
      /needs a key/,
    );
  });
});

describe("openai alone", () => {
  const items = ({ segments }) => segments.map(({ id, text }) => ({ id, text: shout(text) }));
  const json = (request) => JSON.stringify({ translations: items(request) });

  test.each([
    ["in another order", (request) => items(request).reverse(), 1],
    [
      "in a fence, after thinking",
      (request, response) => send(response, 200, completion(`<think>{}</think>\`\`\`json\n${json(request)}\n\`\`\``)),
      1,
    ],
    ["with one left out", (request) => items(request).slice(1), 2],
    ["with one twice", (request) => [...items(request), { id: "1", text: "X" }], 2],
    ["counted from nought", (request) => items(request).map(({ text }, id) => ({ id, text })), 4],
    [
      "cut off at the model's limit",
      (request, response) => send(response, 200, completion(json(request), "length")),
      4,
    ],
    [
      "refused for their length",
      (_, response) => send(response, 400, { error: { code: "context_length_exceeded" } }),
      4,
    ],
  ])("translations %s end up on the right texts", async (_, answer, requests) => {
    const service = await openAiService((request, response, number) => number === 1 && answer(request, response));
    expect((await run("openai", service, ["a", "b", "c"])).drafts).toEqual(["A", "B", "C"]);
    expect(service.requests).toHaveLength(requests);
  });

  test.each([
    [completion(null, "stop", "I cannot help with that."), "the model refused"],
    [completion("", "content_filter"), "the model refused"],
    [completion("I cannot help with that."), "the reply is not the JSON that was asked for"],
  ])("a refusal costs only the refused text", async (refusal, problem) => {
    const service = await openAiService(({ texts }, response) => texts.includes("b") && send(response, 200, refusal));
    expect(await run("openai", service, ["a", "b"])).toMatchObject({ drafts: ["A", undefined], problems: [problem] });
    expect(service.requests.at(-1).segments[0].rejected).toBe(problem);
  });

  test("does without JSON mode and without a key where the service has neither", async () => {
    vi.stubEnv("OPENAI_API_KEY", "");
    const service = await openAiService(
      (request, response) => request.response_format && send(response, 400, { error: "'response_format' is unknown" }),
    );
    expect((await run("openai", service, ["a"], { settings: { key: undefined } })).drafts).toEqual(["A"]);
    expect(service.requests[1].headers.authorization).toBeUndefined();
  });

  test("follows no redirect", async () => {
    const other = await openAiService();
    const service = await openAiService((_, response) =>
      send(response, 307, "", { location: `${other.url}/chat/completions` }),
    );
    expect((await run("openai", service, ["a"])).stopped).toMatch(/answered 307/);
    expect(other.requests).toEqual([]);
  });
});

test("a refused connection is tried again at no charge, and a bad certificate is not", () => {
  expect(connectionFailure("ECONNREFUSED")).toMatchObject({
    message: "the service cannot be reached (ECONNREFUSED)",
    charged: false,
  });
  expect(connectionFailure("CERT_HAS_EXPIRED").name).toBe("InputError");
});
