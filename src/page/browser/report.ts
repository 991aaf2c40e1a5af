import type { Language } from "../model.js";
import type { ReportDocument, ReportRow, ReportSummary } from "../report-model.js";
import {
  bar,
  byId,
  type Child,
  count,
  counted,
  dataOf,
  element,
  focusOnSlash,
  inLanguage,
  languageName,
  markedChanges,
  warning,
} from "./parts.js";

const summary = dataOf<ReportSummary>("summary");
const PAGE = 100;
const LABELS: Record<string, string> = {
  exact: "Translated",
  leveraged: "To review",
  repetition: "Repetition",
  new: "New",
};
const labelOf = (band: string): string => LABELS[band] ?? band.replace(/^fuzzy-(\d+)-/, "Fuzzy $1–");
const nameOf = (tag: string): string => (languageName(tag) === tag ? tag : `${languageName(tag)} (${tag})`);
const bandOf = (row: ReportRow): string => summary.bands[row[1]] ?? "";
const chosen = (id: string): string => byId<HTMLInputElement>(id).value;

const headings = (names: readonly string[]): HTMLElement =>
  element("thead", {}, element("tr", {}, ...names.map((name) => element("th", { scope: "col" }, name))));

const languageRow = (tag: string, cells: readonly Child[]): HTMLElement =>
  element("tr", {}, element("th", { scope: "row" }, nameOf(tag)), ...cells.map((cell) => element("td", {}, cell)));

const wordBar = (done: number, review: number, open: number): HTMLElement =>
  bar(`Words: ${done} translated, ${review} to review, ${open} untranslated`, done, review, open);

/** Adds rows a page at a time, so that a long list stays quick. */
function paged<T>(
  container: Element,
  buttonParent: Element,
  items: readonly T[],
  render: (item: T) => HTMLElement,
): void {
  let shown = 0;
  const button = element("button", { type: "button" });
  const showMore = (): HTMLElement | undefined => {
    const nodes = items.slice(shown, shown + PAGE).map(render);
    shown += nodes.length;
    container.append(...nodes);
    button.textContent = `Show more (${count(items.length - shown)} left)`;
    buttonParent.append(button);
    if (shown >= items.length) button.remove();
    return nodes[0];
  };
  button.onclick = () => {
    const first = showMore();
    if (first) (first.querySelector("summary") ?? Object.assign(first, { tabIndex: -1 })).focus();
  };
  showMore();
}

function showQuotes(): void {
  const rows = Object.entries(summary.quotes).map(([tag, { weightedWords, cost, currency, saved }]) => {
    const style = currency ? ({ style: "currency", currency } as const) : { minimumFractionDigits: 2 };
    const money = (amount: number | null): string => amount?.toLocaleString("en", style) ?? "No price";
    return languageRow(tag, [count(weightedWords), money(cost), count(saved.words), money(saved.cost)]);
  });
  byId("quotes-section").hidden = rows.length === 0;
  byId("quotes").append(
    headings(["Language", "Weighted words", "Cost", "Words saved by memory", "Cost saved"]),
    element("tbody", {}, ...rows),
  );
}

function showLanguages(): void {
  const bands = summary.bands.filter((band) => band !== "non-translatable");
  const rows = summary.languages.map(({ tag, percent, translated, review, untranslated, analysis, warnings }) =>
    languageRow(tag, [
      wordBar(translated.words, review.words, untranslated.words),
      `${percent}%`,
      ...bands.map((band) => count(analysis[band].words)),
      count(warnings),
    ]),
  );
  byId("languages").append(
    headings(["Language", "Progress", "Complete", ...bands.map(labelOf), "QA warnings"]),
    element("tbody", {}, ...rows),
  );
  byId("language").append(
    ...summary.languages.map(({ tag }, index) => element("option", { value: `${index}` }, nameOf(tag))),
  );
  byId("about").textContent =
    `${summary.name} at ${summary.commit.slice(0, 10)}, committed ${summary.date.slice(0, 10)}`;
}

function sentenceRow(row: ReportRow, language: Language): HTMLElement {
  const [id, , source, target, origin, warnings = [], changes, suggestion] = row;
  const translation = [element("div", inLanguage(language), target)];
  if (suggestion)
    translation.push(
      element("div", { className: "state" }, target ? "Suggested instead:" : "For the earlier wording:"),
      element("div", { ...inLanguage(language), className: "state" }, suggestion),
    );
  return element(
    "tr",
    {},
    element("td", { className: "state" }, id),
    element(
      "td",
      {},
      element("div", inLanguage(summary.source), ...(changes?.length ? markedChanges(changes) : [source])),
    ),
    element("td", {}, ...translation, ...warnings.map(warning)),
    element(
      "td",
      { className: `state ${bandOf(row)}` },
      labelOf(bandOf(row)),
      element("div", { className: "muted" }, origin),
    ),
  );
}

function documentRow(
  file: ReportDocument,
  rows: readonly ReportRow[],
  language: Language,
  expanded: boolean,
): HTMLElement {
  const [path, percent, done, review, open, warned] = file;
  const notes = [
    review + open > 0 && `${counted(review + open, "word")} outstanding`,
    warned > 0 && counted(warned, "warning"),
  ].filter(Boolean);
  const cells = [
    element("bdi", {}, path),
    wordBar(done, review, open),
    element("span", {}, `${percent}%`),
    element("span", { className: "muted" }, notes.join(", ")),
  ];
  const details = element("details", {}, element("summary", {}, ...cells));
  const fill = (): void => {
    if (details.children.length > 1) return;
    const body = element("tbody", {});
    details.append(
      element("table", { className: "sentences" }, headings(["ID", "Source", "Translation", "State"]), body),
    );
    paged(body, details, rows, (row) => sentenceRow(row, language));
  };
  details.ontoggle = fill;
  details.open = expanded;
  if (expanded) fill();
  return details;
}

const FILTERS: Record<string, (row: ReportRow) => unknown> = {
  all: () => true,
  outstanding: (row) => bandOf(row) !== "exact",
  untranslated: (row) => !["exact", "leveraged"].includes(bandOf(row)),
  review: (row) => bandOf(row) === "leveraged",
  changed: (row) => row[6]?.some(([kind]) => kind !== 0),
  warnings: (row) => row[5]?.length,
};

const loaded: ReportDocument[][] = [];

function showDocuments(): void {
  const index = Number(chosen("language"));
  const [language, filter] = [summary.languages[index], FILTERS[chosen("show")]];
  if (!language || !filter) return;
  loaded[index] ??= dataOf<ReportDocument[]>(`language-${index}`);
  const query = chosen("search").trim().toLowerCase();
  const has = (text: string): boolean => text.toLowerCase().includes(query);
  const found = loaded[index]
    .map((file) => {
      const whole = has(file[0]);
      return { file, rows: file[6].filter((row) => filter(row) && (whole || has(row[2]) || has(row[3]))) };
    })
    .filter(({ rows }) => rows.length > 0);
  if (chosen("order") === "work") found.sort((a, b) => b.file[3] + b.file[4] - a.file[3] - a.file[4]);
  const sentences = found.reduce((sum, { rows }) => sum + rows.length, 0);
  byId("count").textContent = `${counted(sentences, "sentence")} in ${counted(found.length, "document")}`;
  const list = byId("documents");
  list.replaceChildren();
  paged(list, list, found, ({ file, rows }) => documentRow(file, rows, language, query !== "" && sentences <= PAGE));
}

byId("filters").oninput = showDocuments;
byId("filters").onsubmit = (event) => event.preventDefault();
focusOnSlash(byId("search"));
showLanguages();
showQuotes();
showDocuments();
