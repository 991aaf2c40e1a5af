// The package ships no declarations. This is the part of it that we use.
declare module "gettext-parser" {
  interface Entry {
    msgid: string;
    msgstr: string[];
    comments?: { flag?: string };
  }
  export const po: {
    parse(input: Buffer | string): {
      headers?: Record<string, string>;
      translations: Record<string, Record<string, Entry>>;
    };
  };
}
