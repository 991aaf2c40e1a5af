// Users' text only ever reaches the page as text nodes.
const byId = (id) => document.getElementById(id);
const dataOf = (id) => JSON.parse(byId(id).textContent);
const summary = dataOf("summary");
const PAGE = 100;
const LABELS = { exact: "Translated", leveraged: "To review", repetition: "Repetition", new: "New" };
const labelOf = (band) => LABELS[band] ?? band.replace(/^fuzzy-(\d+)-/, "Fuzzy $1–");
const count = (number) => number.toLocaleString("en");
const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

function element(name, properties, ...children) {
  const node = Object.assign(document.createElement(name), properties);
  node.append(...children);
  return node;
}

const headings = (names) =>
  element("thead", {}, element("tr", {}, ...names.map((name) => element("th", { scope: "col" }, name))));

function bar(done, review, open) {
  const part = (className, words) =>
    element("span", { className, style: `width:${(100 * words) / (done + review + open || 1)}%` });
  const ariaLabel = `Words: ${done} translated, ${review} to review, ${open} untranslated`;
  return element("span", { className: "bar", role: "img", ariaLabel }, part("done", done), part("review", review));
}

/** Adds rows a page at a time, so that a long list stays quick. */
function paged(container, buttonParent, items, render) {
  let shown = 0;
  const button = element("button", { type: "button" });
  const showMore = () => {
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
    (first.querySelector("summary") ?? Object.assign(first, { tabIndex: -1 })).focus();
  };
  showMore();
}

function showQuotes(nameOf) {
  const rows = Object.entries(summary.quotes).map(([tag, { weightedWords, cost, currency, saved }]) => {
    const style = currency ? { style: "currency", currency } : { minimumFractionDigits: 2 };
    const money = (amount) => amount?.toLocaleString("en", style) ?? "No price";
    const cells = [count(weightedWords), money(cost), count(saved.words), money(saved.cost)];
    return element(
      "tr",
      {},
      element("th", { scope: "row" }, nameOf(tag)),
      ...cells.map((cell) => element("td", {}, cell)),
    );
  });
  byId("quotes-section").hidden = rows.length === 0;
  byId("quotes").append(
    headings(["Language", "Weighted words", "Cost", "Words saved by memory", "Cost saved"]),
    element("tbody", {}, ...rows),
  );
}

function showLanguages() {
  const bands = summary.bands.filter((band) => band !== "non-translatable");
  const names = new Intl.DisplayNames("en", { type: "language" });
  const nameOf = (tag) => {
    try {
      return `${names.of(tag)} (${tag})`;
    } catch {
      return tag;
    }
  };
  const rows = summary.languages.map(({ tag, percent, translated, review, untranslated, analysis, warnings }) => {
    const cells = [
      bar(translated.words, review.words, untranslated.words),
      `${percent}%`,
      ...bands.map((band) => count(analysis[band].words)),
      count(warnings),
    ];
    return element(
      "tr",
      {},
      element("th", { scope: "row" }, nameOf(tag)),
      ...cells.map((cell) => element("td", {}, cell)),
    );
  });
  byId("languages").append(
    headings(["Language", "Progress", "Complete", ...bands.map(labelOf), "QA warnings"]),
    element("tbody", {}, ...rows),
  );
  showQuotes(nameOf);
  byId("language").append(...summary.languages.map(({ tag }, value) => element("option", { value }, nameOf(tag))));
  byId("about").textContent =
    `${summary.name} at ${summary.commit.slice(0, 10)}, committed ${summary.date.slice(0, 10)}`;
}

function sentenceRow([id, bandIndex, source, target, origin, warnings = [], changes, suggestion], language) {
  const inLanguage = ({ tag, rtl }, className, ...children) =>
    element("div", { lang: tag, dir: rtl ? "rtl" : "ltr", className }, ...children);
  const marked = changes?.length
    ? changes.map(([kind, text]) => (kind ? element(kind > 0 ? "ins" : "del", {}, text) : text))
    : [source];
  const translation = [inLanguage(language, "", target)];
  if (suggestion) {
    const heading = target ? "Suggested instead:" : "For the earlier wording:";
    translation.push(element("div", { className: "state" }, heading), inLanguage(language, "state", suggestion));
  }
  const band = summary.bands[bandIndex];
  return element(
    "tr",
    {},
    element("td", { className: "state" }, id),
    element("td", {}, inLanguage(summary.source, "", ...marked)),
    element("td", {}, ...translation, ...warnings.map((text) => element("div", { className: "warning" }, `⚠ ${text}`))),
    element("td", { className: `state ${band}` }, labelOf(band), element("div", { className: "muted" }, origin)),
  );
}

function documentRow({ file: [path, percent, done, review, open, warned], rows }, language, expanded) {
  const notes = [
    review + open > 0 && `${counted(review + open, "word")} outstanding`,
    warned > 0 && counted(warned, "warning"),
  ].filter(Boolean);
  const cells = [
    element("bdi", {}, path),
    bar(done, review, open),
    element("span", {}, `${percent}%`),
    element("span", { className: "muted" }, notes.join(", ")),
  ];
  const details = element("details", {}, element("summary", {}, ...cells));
  const fill = () => {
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

const FILTERS = {
  all: () => true,
  outstanding: (row) => summary.bands[row[1]] !== "exact",
  untranslated: (row) => !["exact", "leveraged"].includes(summary.bands[row[1]]),
  review: (row) => summary.bands[row[1]] === "leveraged",
  changed: (row) => row[6]?.some(([kind]) => kind !== 0),
  warnings: (row) => row[5]?.length > 0,
};

const loaded = [];

function showDocuments() {
  const index = Number(byId("language").value);
  loaded[index] ??= dataOf(`language-${index}`);
  const query = byId("search").value.trim().toLowerCase();
  const has = (text) => text.toLowerCase().includes(query);
  const filter = FILTERS[byId("show").value];
  const found = loaded[index]
    .map((file) => {
      const whole = has(file[0]);
      return { file, rows: file[6].filter((row) => filter(row) && (whole || has(row[2]) || has(row[3]))) };
    })
    .filter(({ rows }) => rows.length > 0);
  if (byId("order").value === "work") found.sort((a, b) => b.file[3] + b.file[4] - a.file[3] - a.file[4]);
  const sentences = found.reduce((sum, { rows }) => sum + rows.length, 0);
  byId("count").textContent = `${counted(sentences, "sentence")} in ${counted(found.length, "document")}`;
  const list = byId("documents");
  list.replaceChildren();
  paged(list, list, found, (each) => documentRow(each, summary.languages[index], query !== "" && sentences <= PAGE));
}

byId("filters").oninput = showDocuments;
byId("filters").onsubmit = (event) => event.preventDefault();
document.onkeydown = (event) => {
  if (event.key !== "/" || event.target === byId("search")) return;
  event.preventDefault();
  byId("search").focus();
};
showLanguages();
showDocuments();
