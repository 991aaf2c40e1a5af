import type { Vocabulary } from "../rules/index.js";
import { attribute, type Element } from "../xml/index.js";

/** One entry of templates/its/display.json. An element is named as `name`, or as `parent/name`, which comes first. */
export interface DisplayRules {
  readonly vocabularies: readonly string[];
  /** The elements that have each look. The page's style sheet says what a look is. */
  readonly blocks: Readonly<Record<string, readonly string[]>>;
  readonly inline: Readonly<Record<string, readonly string[]>>;
  /** The attribute that names each image element's file. */
  readonly images?: Readonly<Record<string, string>>;
  /** The attributes that say what an element with no text stands for. */
  readonly references?: readonly string[];
  /** The attributes that say what kind a note is. */
  readonly kinds?: readonly string[];
  /** Elements that stand between a title and what it is the title of. */
  readonly wrappers?: readonly string[];
  /** What to call an element, or an `@attribute`, whose purpose does not show. */
  readonly labels?: Readonly<Record<string, string>>;
}

const byName = (looks: DisplayRules["blocks"] = {}): Map<string, string> =>
  new Map(Object.entries(looks).flatMap(([look, names]) => names.map((name) => [name, look])));

const lookUp = (values: ReadonlyMap<string, string>, { local, parent }: Element): string | undefined =>
  values.get(`${parent?.local}/${local}`) ?? values.get(local);

const firstOf = (element: Element, names: readonly string[] = []): string | undefined =>
  names
    .flatMap((name) => element.attributes.filter(({ local }) => local === name))
    .map(({ name }) => attribute(element, name))[0];

/** How the elements of one vocabulary look on a page. */
export class Display {
  /** It has no blocks of its own, so each text is shown under its key or its element's name. */
  readonly isPlain: boolean;
  private readonly rules: DisplayRules | undefined;
  private readonly blocks: ReadonlyMap<string, string>;
  private readonly inline: ReadonlyMap<string, string>;
  private readonly images: ReadonlyMap<string, string>;
  private readonly labels: ReadonlyMap<string, string>;

  constructor(all: readonly DisplayRules[], { name }: Vocabulary) {
    this.rules = all.find(({ vocabularies }) => vocabularies.includes(name));
    this.blocks = byName(this.rules?.blocks);
    this.inline = byName(this.rules?.inline);
    this.images = new Map(Object.entries(this.rules?.images ?? {}));
    this.labels = new Map(Object.entries(this.rules?.labels ?? {}));
    this.isPlain = this.blocks.size === 0;
  }

  blockLook(element: Element): string | undefined {
    return lookUp(this.blocks, element);
  }

  inlineLook(element: Element): string | undefined {
    return lookUp(this.inline, element);
  }

  /** For formatting that only a translation has. */
  lookOfName(name: string): string | undefined {
    return this.inline.get(name.slice(name.indexOf(":") + 1));
  }

  label(element: Element): string | undefined {
    return lookUp(this.labels, element);
  }

  attributeLabel(name: string): string {
    return this.labels.get(`@${name}`) ?? name;
  }

  /** The file that an image element names, as it is written. */
  image(element: Element): string | undefined {
    const name = lookUp(this.images, element);
    return name && (attribute(element, name) ?? this.reference(element) ?? "");
  }

  reference(element: Element): string | undefined {
    return firstOf(element, this.rules?.references);
  }

  kind(element: Element): string {
    return firstOf(element, this.rules?.kinds) || element.local;
  }

  isWrapper({ local }: Element): boolean {
    return this.rules?.wrappers?.includes(local) ?? false;
  }
}
