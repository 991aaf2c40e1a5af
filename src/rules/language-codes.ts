/** Which language codes exist. The list is fixed, so that every Node release takes the same files for translations. */

/** ISO 639-1, with the withdrawn codes that Android and Java still write. */
const TWO_LETTERS =
  "aa ab ae af ak am an ar as av ay az ba be bg bh bi bm bn bo br bs ca ce ch co cr cs cu cv cy da de dv dz ee el en " +
  "eo es et eu fa ff fi fj fo fr fy ga gd gl gn gu gv ha he hi ho hr ht hu hy hz ia id ie ig ii ik io is it iu ja jv " +
  "ka kg ki kj kk kl km kn ko kr ks ku kv kw ky la lb lg li ln lo lt lu lv mg mh mi mk ml mn mr ms mt my na nb nd ne " +
  "ng nl nn no nr nv ny oc oj om or os pa pi pl ps pt qu rm rn ro ru rw sa sc sd se sg si sk sl sm sn so sq sr ss st " +
  "su sv sw ta te tg th ti tk tl tn to tr ts tt tw ty ug uk ur uz ve vi vo wa wo xh yi yo za zh zu in iw ji";

/** Those that software is often translated into. Many others are also ordinary folder names: bin, man, new. */
const THREE_LETTERS =
  "ast brx ceb chr ckb crh csb dsb fil fur gsw haw hsb kab kmr kok mai mni nds nso sah scn sco szl tzm yue zgh";

export const COMMON_LANGUAGES: readonly string[] = `${TWO_LETTERS} ${THREE_LETTERS}`.split(" ");

/** Today's code → the withdrawn one. */
export const WITHDRAWN_CODES: ReadonlyMap<string, string> = new Map([
  ["he", "iw"],
  ["id", "in"],
  ["yi", "ji"],
]);

export interface LanguageParts {
  readonly language: string;
  readonly script: string | undefined;
  readonly region: string | undefined;
  readonly rest: readonly string[];
}

/** A tag's parts in their usual case, with today's code for the language. */
export function partsOfLanguage(tag: string): LanguageParts {
  const [code = "", ...rest] = tag.toLowerCase().split(/[-_]/);
  const script = /^[a-z]{4}$/.test(rest[0] ?? "") ? rest.shift() : undefined;
  const region = /^([a-z]{2}|\d{3})$/.test(rest[0] ?? "") ? rest.shift() : undefined;
  return {
    language: [...WITHDRAWN_CODES].find(([, withdrawn]) => withdrawn === code)?.[0] ?? code,
    script: script?.replace(/^./, (first) => first.toUpperCase()),
    region: region?.toUpperCase(),
    rest,
  };
}

/** One spelling for `pt_br` and `pt-BR`, or `iw` and `he`. */
export function canonicalLanguage(tag: string): string {
  const { language, script, region, rest } = partsOfLanguage(tag);
  return [language, script, region, ...rest].filter(Boolean).join("-");
}
