import { DamagedCopy, InputError, InputErrors } from "../xml/index.js";

/** Wrong usage: exit code 2. */
export class UsageError extends Error {}

const SYSTEM_ERRORS: Readonly<Record<string, string>> = {
  ENOSPC: "the disk is full\n  Free some space, then run the command again.",
  EDQUOT: "the disk quota is used up\n  Free some space, then run the command again.",
  EACCES: "permission is denied\n  Check the permissions, then run the command again.",
  EPERM: "permission is denied\n  Close any program that has the file open, then run the command again.",
  EROFS: "the file system is read-only\n  Choose another place.",
  EISDIR: "this is a folder\n  Name a file.",
  EEXIST: "a file is in the way\n  Move it, or choose another place.",
  ENOTDIR: "a file is in the way\n  Move it, or choose another place.",
};

/** Whether the tool itself failed, and neither the user's files nor the system are to blame. */
export const isOwnFault = (error: unknown): boolean =>
  !(error instanceof InputError || (error as NodeJS.ErrnoException).syscall);

const MOST_SHOWN = 20;

/** The messages for an error, without a stack trace unless XMLTM_DEBUG is set. */
export function explain(error: unknown): string[] {
  if (error instanceof InputErrors) {
    const hidden = error.errors.length - MOST_SHOWN;
    return [
      ...error.errors.slice(0, MOST_SHOWN).map((each) => each.message),
      ...(hidden > 0 ? [`and ${hidden} more`] : []),
    ];
  }
  if (error instanceof InputError) return [error.message];
  const { code, path, syscall, message, stack } = error as NodeJS.ErrnoException;
  if (process.env.XMLTM_DEBUG) return [stack ?? message];
  if (error instanceof DamagedCopy) return [message];
  if (syscall)
    return [
      `${path ? `${path}: ` : ""}${SYSTEM_ERRORS[code ?? ""] ?? `${message}\n  Mend that, then run the command again.`}`,
    ];
  return [`${message}\n  This is a fault in xmltm-git. Please report it, with the output under XMLTM_DEBUG=1.`];
}
