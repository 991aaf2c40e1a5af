import { once } from "node:events";
import { createServer } from "node:http";
import { onTestFinished } from "vitest";

/** Stand-ins for the two services on a loopback port, written from their documentation. */

export const KEY = "test-key-0123456789";

/** What the stand-ins call a translation. Tags, references and placeholders stay. */
export const shout = (text) =>
  text.replace(/<[^>]*>|&\w+;|%\S+|[a-z]/g, (each) => (each.length > 1 ? each : each.toUpperCase()));

export function send(response, status, body, headers = {}) {
  response.writeHead(status, { "content-type": "application/json", ...headers });
  response.end(typeof body === "string" ? body : JSON.stringify(body));
  return true;
}

/** Promises a body, and breaks the connection half-way. */
export function cutOff(response) {
  response.writeHead(200, { "content-length": 500 });
  response.write('{"translations":[{"te', () => response.destroy());
  return true;
}

async function listen(handle) {
  const service = { url: "", requests: [], glossaries: new Map(), busiest: 0 };
  let active = 0;
  const server = createServer(async (request, response) => {
    service.busiest = Math.max(service.busiest, ++active);
    response.on("close", () => active--);
    await handle(request, Buffer.concat(await request.toArray()), response, service);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(service, { url: `http://127.0.0.1:${(server.address() as { port: number }).port}` });
}

/** `answer` may deal with a request itself, and then gives true, or give the translations to send. */
export function deepLService(answer = () => false, { glossaryStatus = 201 } = {}) {
  return listen(async ({ method, url, headers }, body, response, { requests, glossaries }) => {
    if (headers.authorization !== `DeepL-Auth-Key ${KEY}`)
      return send(response, 403, { message: `Wrong: ${headers.authorization}` });
    const form = new URLSearchParams(body.toString());
    if (url === "/v2/glossaries" && method === "GET")
      return send(response, 200, { glossaries: [...glossaries.values()] });
    if (url === "/v2/glossaries") {
      if (glossaryStatus !== 201)
        return send(response, glossaryStatus, { message: "Unsupported glossary language pair" });
      const glossary = { ...Object.fromEntries(form), glossary_id: `g${glossaries.size}`, ready: true };
      glossaries.set(glossary.glossary_id, glossary);
      return send(response, 201, glossary);
    }
    if (method === "DELETE") return send(response, glossaries.delete(url.split("/").at(-1)) ? 204 : 404, "");
    if (url !== "/v2/translate") return send(response, 404, { message: "Not found" });
    const texts = form.getAll("text");
    const request = {
      ...Object.fromEntries(form),
      texts,
      bytes: body.length,
      at: Date.now(),
      glossary: glossaries.get(form.get("glossary_id")),
    };
    requests.push(request);
    if (body.length > 128 * 1024) return send(response, 413, { message: "Request too large" });
    if (texts.length > 50) return send(response, 400, { message: "Too many texts" });
    if (!/^(de|es|ja|en-(gb|us)|pt-(br|pt)|zh-han[st])$/i.test(form.get("target_lang") ?? ""))
      return send(response, 400, { message: "Value for 'target_lang' not supported." });
    const given = await answer(request, response, requests.length);
    if (given === true) return true;
    const translations = (given || texts.map(shout)).map((text) => ({ detected_source_language: "EN", text }));
    return send(response, 200, { translations });
  });
}

export const completion = (content, finish_reason = "stop", refusal: string | null = null) => ({
  object: "chat.completion",
  choices: [{ index: 0, finish_reason, message: { role: "assistant", content, refusal } }],
});

/** As `deepLService`, but `answer` gives items with IDs. */
export async function openAiService(answer = () => false) {
  const service = await listen(async ({ url, headers }, body, response, { requests }) => {
    if (url !== "/v1/chat/completions") return send(response, 404, { error: { message: "Unknown URL" } });
    if (headers.authorization && headers.authorization !== `Bearer ${KEY}`)
      return send(response, 401, {
        error: { message: `Incorrect API key provided: ${headers.authorization}`, code: "invalid_api_key" },
      });
    const json = JSON.parse(body);
    const { segments } = JSON.parse(json.messages.at(-1).content);
    const request = { ...json, segments, texts: segments.map(({ text }) => text), at: Date.now(), headers };
    requests.push(request);
    const given = await answer(request, response, requests.length);
    if (given === true) return true;
    const translations = given || segments.map(({ id, text }) => ({ id, text: shout(text) }));
    return send(response, 200, completion(JSON.stringify({ translations })));
  });
  return Object.assign(service, { url: `${service.url}/v1` });
}
