import type { Content, State } from "../../memory/index.js";

/** What the reviewer has done, kept in the browser. Each sentence has a record of its own, so a keystroke writes little. */

export interface Edit {
  /** As typed. Undefined while the translation is untouched. */
  readonly target?: Content | undefined;
  /** `broken` is what `merge` would reject. */
  readonly state?: State | "broken" | undefined;
  readonly isWarned?: boolean | undefined;
  readonly comment?: string | undefined;
  /** The sentence was open, or was done, when the page was made. Progress is counted without reading its document. */
  readonly was?: "open" | "done" | undefined;
  /** The fingerprints of the wordings that were saved, oldest first. */
  readonly saved?: readonly string[] | undefined;
  readonly isUnsaved?: boolean | undefined;
}

/** A sentence, by the numbers that it and its document have on the page. */
export interface SentenceAddress {
  readonly document: number;
  readonly sentence: number;
}

export class Work {
  /** False once the browser has refused to store something. */
  isKept = true;
  private readonly documents = new Map<number, Map<number, Edit>>();
  private readonly prefix: string;

  /** All pages that are opened from files may share one storage. `onOutsideChange` is for another tab with this page. */
  constructor(pageId: string, onOutsideChange: (place: SentenceAddress) => void) {
    this.prefix = `xmltm-git ${pageId} `;
    this.attempt(() => {
      for (const key of Object.keys(localStorage)) this.read(key, localStorage.getItem(key));
    });
    addEventListener("storage", ({ key, newValue }) => {
      const place = this.read(key ?? "", newValue);
      if (place) onOutsideChange(place);
    });
  }

  private attempt(action: () => void): void {
    try {
      action();
    } catch {
      this.isKept = false;
    }
  }

  private read(key: string, value: string | null): SentenceAddress | undefined {
    const [document = Number.NaN, sentence = Number.NaN] = key.slice(this.prefix.length).split(" ").map(Number);
    if (!key.startsWith(this.prefix) || Number.isNaN(sentence) || value === null) return undefined;
    this.of(document).set(sentence, JSON.parse(value) as Edit);
    return { document, sentence };
  }

  of(document: number): Map<number, Edit> {
    const edits = this.documents.get(document) ?? new Map<number, Edit>();
    this.documents.set(document, edits);
    return edits;
  }

  get({ document, sentence }: SentenceAddress): Edit {
    return this.documents.get(document)?.get(sentence) ?? {};
  }

  update(place: SentenceAddress, change: Edit): void {
    const edit = { ...this.get(place), ...change };
    this.of(place.document).set(place.sentence, edit);
    this.attempt(() => localStorage.setItem(`${this.prefix}${place.document} ${place.sentence}`, JSON.stringify(edit)));
  }

  *all(): Generator<[SentenceAddress, Edit]> {
    for (const [document, edits] of this.documents)
      for (const [sentence, edit] of edits) if (edit.target || edit.comment) yield [{ document, sentence }, edit];
  }

  /** So that a reviewer who comes back goes on where they stopped. */
  get lastDocument(): number | undefined {
    let stored: string | null = null;
    this.attempt(() => {
      stored = localStorage.getItem(`${this.prefix}at`);
    });
    return stored === null ? undefined : Number(stored);
  }

  remember(document: number): void {
    this.attempt(() => localStorage.setItem(`${this.prefix}at`, String(document)));
  }
}
