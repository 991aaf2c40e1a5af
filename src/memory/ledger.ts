import type { Memory } from "./model.js";

/** What a line of history has given out for one document. Plain data, so that it can be cached. */
export interface Ledger {
  /** The highest number under each parent: `e` and `a` for the document, `e5` for `u5.n`, `u5.1` for `i5.1.n`. */
  readonly counters: Record<string, number>;
  /** For each ID, the CRCs that it has named, each with the index of the version that first showed it. */
  readonly named: Record<string, [crc: string, since: number][]>;
  /** `id:crc` where the ID had already named another text in an ancestor commit. */
  readonly reused: Record<string, true>;
  version: number;
}

export const emptyLedger = (): Ledger => ({ counters: {}, named: {}, reused: {}, version: 0 });

export const UNIT_ID = /^(a\d{1,12}|u\d{1,12}\.\d{1,12}|i\d{1,12}(\.\d{1,12})+)$/;
export const FLOW_ID = /^e\d{1,12}$/;

/** The counter that an ID was drawn from, and its number there. */
export function counterOf(id: string): [counter: string, number: number] {
  const dot = id.lastIndexOf(".");
  if (dot < 0) return [id.charAt(0), Number(id.slice(1))];
  return [`${id[0] === "u" ? "e" : "u"}${id.slice(1, dot)}`, Number(id.slice(dot + 1))];
}

export function raise(counters: Record<string, number>, counter: string, number: number): void {
  if (!(number <= (counters[counter] ?? -1))) counters[counter] = number;
}

/** Makes sure that an ID, and the IDs that it is built from, are never given out. */
export function reserve(counters: Record<string, number>, id: string): void {
  const [counter, number] = counterOf(id);
  raise(counters, counter, number);
  if (counter.length > 1) reserve(counters, counter);
}

export function reserveMemory(counters: Record<string, number>, { header, units }: Memory): void {
  raise(counters, "e", header?.te ?? 0);
  raise(counters, "a", header?.ta ?? 0);
  for (const { id, ti, te, history } of units) {
    if (!UNIT_ID.test(id)) continue;
    reserve(counters, id);
    if (ti > 0) raise(counters, id, ti);
    for (const earlier of history) if (UNIT_ID.test(earlier.id)) reserve(counters, earlier.id);
    if (te && FLOW_ID.test(te.id)) {
      reserve(counters, te.id);
      raise(counters, te.id, te.tu);
    }
  }
}

// History is scanned, not parsed: it can be long, and these tags are ours, so their form is known.
const ROOT =
  /="urn:X-etsi-xml-tm-tags"[^<]*?[ :]id="([^"]*)" (?:\w+:)?te="(\d+)" (?:\w+:)?ta="(\d+)" (?:\w+:)?version="(\d+)/;
const TAG = /<tm\d*:t[euai] id="([euai][\d.]+)" (?:tu="(\d+)"|crc="(\w+)")/g;

export const scanDocumentId = (text: string): string | undefined => ROOT.exec(text)?.[1];

export const scanUnitIds = (text: string): string[] => text.match(/(?<=<tm\d*:t[uai] id=")[^"]*/g) ?? [];

/** An ID that a version shows with a new CRC, and the earlier versions that showed it with others. */
export interface Clash {
  readonly ledger: Ledger;
  readonly pair: string;
  readonly earlier: readonly number[];
}

/** Adds one version of a file to the ledger of its document. Only the commit graph can say if a clash is reuse. */
export function scanVersion(ledgers: Map<string, Ledger>, text: string, index: number): Clash[] {
  const [, documentId, te, ta, version] = ROOT.exec(text) ?? [];
  if (documentId === undefined) return [];
  const ledger = ledgers.get(documentId) ?? emptyLedger();
  ledgers.set(documentId, ledger);
  raise(ledger.counters, "e", Number(te));
  raise(ledger.counters, "a", Number(ta));
  ledger.version = Math.max(ledger.version, Number(version));
  const clashes: Clash[] = [];
  for (const [, id = "", tu, crc] of text.matchAll(TAG)) {
    if (crc === undefined) {
      raise(ledger.counters, id, Number(tu));
      continue;
    }
    const names = ledger.named[id];
    if (names?.some(([known]) => known === crc)) continue;
    if (names)
      clashes.push({
        ledger,
        pair: `${id}:${crc}`,
        earlier: names.map(([, since]) => since).filter((since) => since !== index),
      });
    else if (UNIT_ID.test(id)) reserve(ledger.counters, id);
    ledger.named[id] = [...(names ?? []), [crc, index]];
  }
  return clashes;
}

export function joinLedgers(ledgers: readonly Ledger[]): Ledger | undefined {
  if (ledgers.length < 2) return ledgers[0];
  const joined = emptyLedger();
  for (const { counters, named, reused, version } of ledgers) {
    for (const [counter, number] of Object.entries(counters)) raise(joined.counters, counter, number);
    for (const [id, names] of Object.entries(named)) joined.named[id] = [...(joined.named[id] ?? []), ...names];
    Object.assign(joined.reused, reused);
    joined.version = Math.max(joined.version, version);
  }
  return joined;
}
