import { android } from "./android.js";
import { dotnet } from "./dotnet.js";
import type { Platform } from "./platform.js";

export type { Escapes, FormatCase, FormatReport, Platform } from "./platform.js";

const PLATFORMS: ReadonlyMap<string | undefined, Platform> = new Map(Object.entries({ android, dotnet }));

/** By the name that a vocabulary or a memory gives. */
export const platformNamed = (name: string | undefined): Platform | undefined => PLATFORMS.get(name);

/** For a resource file of which only the name is known. */
export const platformOfFile = (path: string): Platform => (/\.res[xw]$/i.test(path) ? dotnet : android);
