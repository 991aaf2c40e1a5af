/** Reads that were started early, each until it is taken. */
export class Prefetched<T> {
  // A Map that grows and shrinks leaves its outgrown tables to the next full collection, so they must hold no value.
  private readonly slots = new Map<string, { value: Promise<T> | undefined }>();

  start(name: string, load: () => Promise<T>): void {
    if (this.slots.has(name)) return;
    const value = load();
    // It is awaited later, or never.
    value.catch(() => {});
    this.slots.set(name, { value });
  }

  take(name: string): Promise<T> | undefined {
    const slot = this.slots.get(name);
    if (!slot) return undefined;
    const { value } = slot;
    slot.value = undefined;
    this.slots.delete(name);
    return value;
  }
}
