export interface FilePosition {
  readonly file?: string | undefined;
  readonly line?: number | undefined;
  readonly column?: number | undefined;
}

/** A problem that the user can mend. It is shown without a stack trace. */
export class InputError extends Error {
  override readonly name: string = "InputError";

  constructor(
    readonly reason: string,
    readonly remedy: string,
    readonly place: FilePosition = {},
  ) {
    const where = [place.file, place.line, place.column].filter((part) => part !== undefined).join(":");
    super(`${where ? `${where}: ` : ""}${reason}\n  ${remedy}`);
  }
}

/** Several problems found in one pass, so that the user mends them in one pass too. */
export class InputErrors extends InputError {
  constructor(readonly errors: readonly [InputError, ...InputError[]]) {
    super(errors[0].reason, errors[0].remedy, errors[0].place);
    this.message = errors.map((error) => error.message).join("\n");
  }
}

export function throwAll(errors: readonly InputError[]): void {
  const [first, ...rest] = errors;
  if (first) throw rest.length === 0 ? first : new InputErrors([first, ...rest]);
}

/** Gives the result, or the input problem that prevented it. Faults of the program still throw. */
export function attempt<T>(work: () => T): T | InputError {
  try {
    return work();
  } catch (error) {
    return asInputError(error);
  }
}

export function asInputError(error: unknown): InputError {
  if (error instanceof InputError) return error;
  throw error;
}

export function positionAt(text: string, offset: number, file: string | undefined): FilePosition {
  let line = 1;
  let lineStart = 0;
  for (const end of text.slice(0, offset).matchAll(/\r\n?|\n/g)) {
    line++;
    lineStart = end.index + end[0].length;
  }
  return { file, line, column: offset - lineStart + 1 };
}

/** For look-ups that the caller's own invariants guarantee. */
export function defined<T>(value: T | undefined | null): T {
  if (value === undefined || value === null) throw new Error("Internal error: a required value is missing");
  return value;
}
