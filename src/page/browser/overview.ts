import { defined } from "../../xml/index.js";
import { bar, byId, count, counted, element } from "./parts.js";
import type { Session } from "./session.js";

/** The list of documents, the progress and the Save button. */
export class Overview {
  private readonly items: { item: HTMLElement; link: HTMLElement; badge: HTMLElement; open: number }[];
  private current = 0;

  constructor(
    private readonly session: Session,
    onChoose: (document: number) => void,
  ) {
    const list = byId("documents");
    byId("columns").classList.toggle("alone", session.summary.documents.length === 1);
    const toggle = (isOpen: boolean): void => {
      byId("list-button").ariaExpanded = String(isOpen);
    };
    this.items = session.summary.documents.map(({ path, title }, index) => {
      const badge = element("span", {});
      const link = element(
        "button",
        { type: "button", title: path, tabIndex: -1 },
        element("bdi", {}, title || path.replace(/^.*\//, "")),
        badge,
      );
      link.onclick = () => {
        toggle(false);
        onChoose(index);
      };
      return { item: element("li", {}, link), link, badge, open: 0 };
    });
    for (const index of this.items.keys()) this.recount(index);
    for (const { item } of this.items) list.append(item);
    byId("list-button").onclick = () => toggle(byId("list-button").ariaExpanded !== "true");
    // The list is one stop for Tab, however long it is.
    list.onkeydown = (event) => {
      if (!["ArrowDown", "ArrowUp"].includes(event.key) || event.altKey) return;
      event.preventDefault();
      const shown = this.items.filter(({ item }) => !item.hidden).map(({ link }) => link);
      shown[shown.indexOf(event.target as HTMLElement) + (event.key === "ArrowDown" ? 1 : -1)]?.focus();
    };
  }

  isListed(document: number): boolean {
    return this.items[document]?.item.hidden === false;
  }

  list(isListed: (document: number) => boolean): void {
    for (const [index, { item }] of this.items.entries()) item.hidden = !isListed(index) && index !== this.current;
  }

  choose(document: number): void {
    Object.assign(defined(this.items[this.current]).link, { ariaCurrent: null, tabIndex: -1 });
    const { item, link } = defined(this.items[document]);
    Object.assign(link, { ariaCurrent: "page", tabIndex: 0 });
    item.hidden = false;
    this.current = document;
    byId("list-button").textContent = `Document ${count(document + 1)} of ${count(this.items.length)}`;
    // scrollIntoView would move the document too.
    if (document > 0) {
      const list = byId("documents");
      const top = item.offsetTop - list.scrollTop;
      if (top < 0 || top + item.offsetHeight > list.clientHeight)
        list.scrollTop = item.offsetTop - list.clientHeight / 2;
    }
  }

  recount(document: number): void {
    const each = defined(this.items[document]);
    each.open = this.session.openIn(document);
    each.badge.textContent = each.open > 0 ? count(each.open) : "✓";
    Object.assign(each.badge, {
      className: each.open > 0 ? "badge" : "badge done",
      role: "img",
      ariaLabel: `${count(each.open)} open`,
    });
  }

  get unsaved(): number {
    let unsaved = 0;
    for (const [, edit] of this.session.work.all()) if (edit.isUnsaved) unsaved++;
    return unsaved;
  }

  showProgress(): void {
    const all = this.session.summary.documents.reduce((sum, { sentences }) => sum + sentences, 0);
    const open = this.items.reduce((sum, each) => sum + each.open, 0);
    const text = `${count(all - open)} of ${counted(all, "sentence")} confirmed`;
    const { unsaved } = this;
    if (!this.session.summary.isReadOnly) byId("save").textContent = unsaved > 0 ? `Save (${count(unsaved)})` : "Save";
    if (byId("progress").textContent !== text)
      byId("progress").replaceChildren(bar("Progress", all - open, 0, open), element("span", {}, text));
  }
}
