/** A file that ships with the tool cannot be used. That is no fault of the user's input, and stops no commit. */
export class DamagedCopy extends Error {}

export function fromShipped<T>(name: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    if (cause instanceof DamagedCopy) throw cause;
    throw new DamagedCopy(`this copy is damaged: ${name} cannot be read\n  Install it again.`, { cause });
  }
}
