import { filterFor } from "./filter.js";
import { byId, counted, element, focusOnSlash, languageName } from "./parts.js";
import { Reader, say } from "./reader.js";
import { Session } from "./session.js";

/** Starts the review page, and ties its controls and keys to what they do. */

const session = new Session();
const { name, language, isReadOnly, documents } = session.summary;

document.title = `${name}: ${languageName(language.tag)} ${isReadOnly ? "preview" : "review"}`;
byId("name").textContent = document.title;
byId("target-name").textContent = `Translation: ${languageName(language.tag)}`;
if (isReadOnly) for (const each of document.querySelectorAll(".editing")) each.remove();
const firstOpen = Math.max(
  0,
  documents.findIndex(({ open }) => open > 0),
);
const reader = new Reader(session, session.work.lastDocument ?? firstOpen);

/** An address that ends in `#PATH:ID` shows that unit, and `#PATH` that document. */
function followAnchor(): void {
  const anchor = new URLSearchParams(`at=${location.hash.slice(1).replace(/[+&]/g, encodeURIComponent)}`).get("at");
  const [, path, id] = /^(.*?)(?::([\w.]+))?$/s.exec(anchor ?? "") ?? [];
  const index = documents.findIndex((each) => each.path === path);
  if (index < 0) return;
  const { sentences } = session.document(index);
  reader.goTo({ document: index, sentence: sentences.findIndex(({ units }) => units.some((unit) => unit.id === id)) });
}

function save(): void {
  const { xliff, sentences, broken } = session.save();
  reader.overview.showProgress();
  if (sentences === 0) {
    say("There is nothing to save yet.");
    return;
  }
  const time = new Date().toLocaleString("sv").replace(" ", "-").replaceAll(":", "");
  const download = `review-${language.tag}-${time}.xlf`;
  element("a", { download, href: URL.createObjectURL(new Blob([xliff], { type: "application/xliff+xml" })) }).click();
  const unfinished =
    broken > 0 ? ` ${counted(broken, "correction")} cannot be used yet: choose “Must be mended” to see which.` : "";
  say(
    `Saved your work on ${counted(sentences, "sentence")} as ${download}, in your downloads. Send that file back.${unfinished}`,
  );
}

/** How many characters of a sentence's own text stand before a click. */
function clickedOffset(span: Element): number | undefined {
  const { anchorNode, anchorOffset = 0 } = getSelection() ?? {};
  const texts = document.createTreeWalker(span, NodeFilter.SHOW_TEXT);
  let offset = 0;
  for (let node = texts.nextNode(); node; node = texts.nextNode()) {
    const isOwn = !node.parentElement?.closest(".atom");
    if (node === anchorNode) return offset + (isOwn ? anchorOffset : 0);
    if (isOwn) offset += node.textContent?.length ?? 0;
  }
  return undefined;
}

const sentenceAt = ({ target }: Event): HTMLElement | null => (target as Element).closest?.(".sentence[data-sentence]");

function commandFor(event: KeyboardEvent): (() => void) | undefined {
  const { key, altKey, shiftKey } = event;
  const [control, span, { panel }] = [event.ctrlKey || event.metaKey, sentenceAt(event), reader];
  const open = (): void => reader.open(Number(span?.dataset.sentence));
  if (key === "Escape" && panel) return () => reader.close(true);
  if (altKey && (key === "ArrowDown" || key === "ArrowUp")) return () => reader.next(key === "ArrowDown" ? 1 : -1);
  if (span && (key === "Enter" || key === " ") && !control && !altKey) return open;
  if (key === "Enter" && event.target === byId("search")) return () => reader.next(1);
  if (isReadOnly) return undefined;
  if (control && !altKey && key.toLowerCase() === "s") return save;
  if (key !== "Enter") return undefined;
  if (control && shiftKey) return () => reader.confirmDocument();
  if (altKey)
    return () => {
      if (span) open();
      reader.panel?.focusComment();
    };
  const isInEditor = (event.target as Element).closest(".editor") !== null;
  return !shiftKey && (isInEditor || control) ? () => panel?.confirm() : undefined;
}

document.addEventListener(
  "keydown",
  (event) => {
    // An input method has its own use for Enter and Escape. Safari shows that only in the key's code.
    if (event.isComposing || event.keyCode === 229 || byId<HTMLDialogElement>("help").open) return;
    const command = commandFor(event);
    if (!command) return;
    event.preventDefault();
    event.stopPropagation();
    // A key that is held down must not confirm sentences unread.
    if (!event.repeat || event.key !== "Enter") command();
  },
  true,
);
byId("document").onclick = (event) => {
  const span = sentenceAt(event);
  // Someone who selects words of the original wants to copy them.
  if (!span || (span.closest(".source") && !getSelection()?.isCollapsed)) return;
  reader.open(Number(span.dataset.sentence), span.closest(".target") ? clickedOffset(span) : undefined);
};
byId("document").addEventListener("focusin", (event) => {
  const span = sentenceAt(event);
  if (span) reader.notice(Number(span.dataset.sentence));
});
byId("filters").oninput = () =>
  reader.setFilter(filterFor(session, byId<HTMLSelectElement>("show").value, byId<HTMLInputElement>("search").value));
byId("filters").onsubmit = (event) => event.preventDefault();
byId("next").onclick = () => reader.next(1);
byId("previous-document").onclick = () => reader.turn(-1);
byId("next-document").onclick = () => reader.turn(1);
byId("help-button").onclick = () => byId<HTMLDialogElement>("help").showModal();
if (!isReadOnly) {
  byId("save").onclick = save;
  byId("confirm-all").onclick = () => reader.confirmDocument();
}
addEventListener("beforeunload", (event) => reader.overview.unsaved > 0 && event.preventDefault());
addEventListener("hashchange", followAnchor);
focusOnSlash(byId("search"));
followAnchor();
