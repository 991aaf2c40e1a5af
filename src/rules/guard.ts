/** Runs users' rules, which may never finish. On a time-out it throws the error that `blame` makes. */
export type Guard = <T>(work: () => T, blame: () => Error) => T;

export const unguarded: Guard = (work) => work();
