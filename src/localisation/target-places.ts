import type { Facts, Tracer } from "../project/index.js";
import type { BranchFiles } from "./branch-files.js";
import { describeFile } from "./file-names.js";

/** Which document's target stands at which path, in one language. Traced work depends on each answer that it gets. */
export class TargetPlaces {
  readonly facts: Facts = {
    occupant: (path) => this.occupants.get(path) ?? "",
    place: (document) => this.places.get(document) ?? "",
    former: (path) => this.former.get(path)?.join() ?? "",
  };
  /** Path → the document whose target is there, and back. */
  private readonly occupants = new Map<string, string>();
  private readonly places = new Map<string, string>();
  /** Path → the documents whose targets were there before. */
  private readonly former = new Map<string, string[]>();
  private readonly tracer: Tracer;

  constructor(
    private readonly files: BranchFiles,
    language: string,
  ) {
    this.tracer = files.revision.tracer;
    const [sources, former] = [`.xmltm/source/${language}/`, `.xmltm/former/${language}/`];
    for (const file of files.paths()) {
      const found = file.startsWith(sources) || file.startsWith(former) ? describeFile(file) : undefined;
      if (found?.kind === "former") this.addFormer(found.path, found.document);
      else if (found) this.set(found.path, found.document);
    }
  }

  private set(path: string, document: string): void {
    this.occupants.set(path, document);
    this.places.set(document, path);
  }

  private addFormer(path: string, document: string): void {
    this.former.set(path, [...(this.former.get(path) ?? []), document]);
  }

  /** Each path that has a target, with its document. */
  all(): ReadonlyMap<string, string> {
    return this.tracer.untraced(this.occupants);
  }

  documentAt(path: string): string | undefined {
    this.tracer.read("occupant", path, this.occupants.get(path));
    return this.occupants.get(path);
  }

  pathOf(document: string): string | undefined {
    this.tracer.read("place", document, this.places.get(document));
    return this.places.get(document);
  }

  formerAt(path: string): readonly string[] {
    this.tracer.read("former", path, this.former.get(path)?.join());
    return this.former.get(path) ?? [];
  }

  /** For reading ahead only: nothing may depend on the answer. */
  peek(path: string): string | undefined {
    return this.occupants.get(path);
  }

  occupy(path: string, document: string): void {
    if (this.documentAt(path) === document && this.pathOf(document) === path) return;
    this.files.noteChange();
    this.set(path, document);
  }

  vacate(path: string, document: string): void {
    this.files.noteChange();
    this.addFormer(path, document);
    this.occupants.delete(path);
    if (this.places.get(document) === path) this.places.delete(document);
  }
}
