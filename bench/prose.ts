/** Seeded made-up text. Word frequencies fall off as in real prose, and sentences do not repeat. */
export class Prose {
  constructor(private state = 1) {}

  random(): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return this.state / 2 ** 32;
  }

  private word(): string {
    let word = "";
    for (let rank = Math.floor(30_000 ** this.random()); rank > 0; rank = Math.floor(rank / 60)) {
      word +=
        "bdfgklmnprst".charAt(rank % 12) + "aeiou".charAt(Math.floor(rank / 12) % 5) + "  nrs".charAt(rank % 5).trim();
    }
    return word;
  }

  sentence(): string {
    const words = Array.from({ length: 8 + Math.floor(this.random() * 16) }, () => this.word());
    if (this.random() < 0.35) words[3] = `<gui>${words[3]}</gui>`;
    return `${words.join(" ").replace(/^./, (letter) => letter.toUpperCase())}.`;
  }

  paragraphs(count: number): string[] {
    return Array.from({ length: count }, () =>
      Array.from({ length: 1 + Math.floor(this.random() * 3) }, () => this.sentence()).join("\n  "),
    );
  }

  /** About 3.3 kB each, a hundred to a folder. */
  pages(count: number): Record<string, string> {
    return Object.fromEntries(
      Array.from({ length: count }, (_, i) => [`docs/${Math.floor(i / 100)}/${i}.page`, page(this.paragraphs(17))]),
    );
  }
}

export const wrap = (body: string): string => `<page xmlns="http://projectmallard.org/1.0/">\n${body}\n</page>\n`;

export const page = (paragraphs: readonly string[]): string =>
  wrap(paragraphs.map((text) => `  <p>${text}</p>`).join("\n\n"));
