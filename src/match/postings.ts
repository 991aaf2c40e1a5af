/** For each hash, the numbers of the items that have it. A manual has a million such pairs, too many for a Map. */
export class Postings {
  private readonly shift: number;
  /** By bucket: where its pairs begin. */
  private readonly starts: Int32Array;
  private readonly hashes: Int32Array;
  private readonly items: Int32Array;

  /** The hashes of all items, one after another. `ends` says where each item's end. */
  constructor(hashes: Int32Array, ends: Int32Array) {
    const shift = Math.min(28, Math.max(14, Math.clz32(hashes.length)));
    const starts = new Int32Array((1 << (32 - shift)) + 1);
    for (let at = 0; at < hashes.length; at++) {
      const bucket = bucketOf(hashes[at] ?? 0, shift);
      starts[bucket] = (starts[bucket] ?? 0) + 1;
    }
    for (let at = 1; at < starts.length; at++) starts[at] = (starts[at] ?? 0) + (starts[at - 1] ?? 0);
    const [sorted, items] = [new Int32Array(hashes.length), new Int32Array(hashes.length)];
    // Each bucket is filled from its end.
    for (let item = ends.length - 1, at = hashes.length - 1; item >= 0; item--) {
      for (const first = item === 0 ? 0 : (ends[item - 1] ?? 0); at >= first; at--) {
        const hash = hashes[at] ?? 0;
        const bucket = bucketOf(hash, shift);
        const to = (starts[bucket] ?? 0) - 1;
        starts[bucket] = to;
        sorted[to] = hash;
        items[to] = item;
      }
    }
    this.shift = shift;
    this.starts = starts;
    this.hashes = sorted;
    this.items = items;
  }

  private readonly found = new Map<number, Int32Array>();

  /** In rising order. */
  itemsWith(hash: number): Int32Array {
    let items = this.found.get(hash);
    if (!items) {
      const bucket = bucketOf(hash, this.shift);
      const from = this.starts[bucket] ?? 0;
      items = this.items.subarray(from, this.starts[bucket + 1]).filter((_, at) => this.hashes[from + at] === hash);
      if (items.length > 1) this.found.set(hash, items);
    }
    return items;
  }
}

const bucketOf = (hash: number, shift: number): number => Math.imul(hash, 0x9e3779b1) >>> shift;
