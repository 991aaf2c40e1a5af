import { InputError } from "../xml/index.js";
import { Busy, type EngineSettings, Unusable } from "./engine.js";

/** What the engines behind an HTTP address have in common. */

/** The address is never repeated in a message, since some carry a key. */
export function checkSettings({ url, key }: EngineSettings): void {
  const parsed = url !== undefined && URL.canParse(url) ? new URL(url) : undefined;
  if (url !== undefined && !/^https?:$/.test(parsed?.protocol ?? ""))
    throw new InputError("the engine's address is not an HTTP address", "Start it with https:// or http://.");
  if (parsed?.username || parsed?.password)
    throw new InputError("the engine's address has a name or password in it", "Give the key on its own.");
  if (key !== undefined && !/^[!-~]+$/.test(key))
    throw new InputError("the key has a space or a character that no key has", "Copy it again.");
}

/** A service's own words, made safe to print: short, on one line, and without the key. */
export function quote(message: string, key: string | undefined): string {
  const keyless = key ? message.replaceAll(key, "[key]").replaceAll(encodeURIComponent(key), "[key]") : message;
  const line = keyless.replace(/[\p{Cc}\s]+/gu, " ").trim();
  return line.length > 200 ? `${line.slice(0, 200)}…` : line;
}

/** A reply is written to files. Local servers take any word as a key, and a text may well have that word. */
export function refuseKeyIn(reply: string, key: string | undefined): void {
  if (key && key.length >= 16 && reply.includes(key)) throw new Unusable("the reply has the key in it");
}

/** `Retry-After` is a number of seconds or a date. */
export function waitOf(header: string | null | undefined): number | undefined {
  if (!header) return undefined;
  const wait = /^\d+(\.\d+)?$/.test(header.trim()) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}

export const quotaSpent = (): InputError =>
  new InputError("the account's quota is spent", "Raise the account's limit, or wait for its next period.");

export function statusFailure(status: number, detail: string, keyVariable: string, wait: number | undefined): Error {
  const answer = `the service answered ${status}${detail && ` (${detail})`}`;
  // A service's message about a key may quote part of it.
  if (status === 401 || status === 403)
    return new InputError(`the service refused the key (status ${status})`, `Set ${keyVariable} to a valid key.`);
  if (status === 402 || status === 456) return quotaSpent();
  if (status === 408 || status === 429 || status >= 500) return new Busy(answer, false, wait);
  if (status === 413) return new Unusable(answer);
  return new InputError(answer, "Check the address, the model, and that the engine has these languages.");
}

export function connectionFailure(code: string | undefined): Error {
  if (code && /CERT|SSL|TLS|SIGNATURE/.test(code))
    return new InputError(`no secure connection could be made (${code})`, "Check the address and its certificate.");
  if (code && /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH)$/.test(code))
    return new Busy(`the service cannot be reached (${code})`, false);
  const late = /TIME|ABORTED/i.test(code ?? "");
  return new Busy(late ? "the service did not answer in time" : "the connection broke off", true);
}
