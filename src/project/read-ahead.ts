import { setImmediate } from "node:timers/promises";
import type { Context } from "./context.js";

const BATCH = 32;
/** In milliseconds. Git stops when its pipe is full, and only a turn of the event loop empties that. */
const BETWEEN_TURNS = 2;

/** Loads a little ahead, so that git reads while we work, and never holds more than two batches. */
export async function* readAhead<I, O>(
  items: readonly I[],
  load: (item: I) => Promise<O>,
  context: Context = {},
): AsyncGenerator<[I, O]> {
  const start = (from: number): Promise<[I, O][]> => {
    const batch = Promise.all(
      items.slice(from, from + BATCH).map(async (item): Promise<[I, O]> => [item, await load(item)]),
    );
    // It is awaited later, or never if the caller stops early.
    batch.catch(() => {});
    return batch;
  };
  let next = start(0);
  let turned = Date.now();
  for (let from = 0; from < items.length; from += BATCH) {
    const batch = await next;
    next = start(from + BATCH);
    for (const [index, entry] of batch.entries()) {
      yield entry;
      context.onProgress?.(from + index + 1, items.length);
      if (items.length <= BATCH || Math.abs(Date.now() - turned) <= BETWEEN_TURNS) continue;
      await setImmediate();
      turned = Date.now();
    }
  }
}
