// Sort, search and filter the table, and keep the figures in step with it.
const catalog = JSON.parse(document.getElementById("catalog").textContent);
const form = document.getElementById("filters");
const table = document.getElementById("events");
const pages = document.getElementById("pages");
const tip = document.getElementById("tip");
const rows = [...table.tBodies[0].rows]; // In the catalogue's order: an event's number is its index.
const headings = [...table.tHead.rows[0].cells];
const titles = headings.map((heading) => heading.textContent);
const state = { passes: [], count: 0, errors: true, pointed: null };
const panels = Object.entries(catalog.layers).map(
  ([name, layers]) => new Panel(document.getElementById(name), layers, state),
);
let order = rows.map((_, number) => number);
let page = 0;
let shown = rows.slice(0, ROWS_A_PAGE);
let texts = null;

const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("−", "-");

function showPage() {
  const passing = order.filter((number) => state.passes[number]);
  const last = Math.max(0, Math.ceil(passing.length / ROWS_A_PAGE) - 1);
  page = Math.min(Math.max(page, 0), last);
  for (const row of shown) row.hidden = true;
  shown = passing.slice(page * ROWS_A_PAGE, (page + 1) * ROWS_A_PAGE).map((number) => rows[number]);
  for (const row of shown) row.hidden = false;
  table.tBodies[0].prepend(...shown);
  pages.hidden = last === 0;
  pages.querySelector("span").textContent = `page ${page + 1} of ${last + 1}`;
  const [previous, next] = pages.querySelectorAll("button");
  [previous.disabled, next.disabled] = [page === 0, page === last];
}

function filter() {
  const words = folded(form.search.value).split(/\s+/).filter(Boolean);
  const grades = new Set([...form.querySelectorAll("[name=grade]:checked")].map((box) => box.value));
  const [first, last] = [form.first.valueAsNumber, form.last.valueAsNumber];
  if (words.length) {
    const cells = (row) => Array.from(row.cells, (cell) => cell.textContent).join(" ");
    texts ??= rows.map((row, number) => folded(`${cells(row)} ${catalog.suspects[number]}`));
  }
  const inYears = (year) =>
    year === null ? isNaN(first) && isNaN(last) : !(year < first) && !(year > last);
  state.passes = rows.map(
    (_, number) =>
      grades.has(catalog.grades[number]) &&
      inYears(catalog.years[number]) &&
      words.every((word) => texts[number].includes(word)),
  );
  state.count = state.passes.filter(Boolean).length;
  state.errors = form.errors.checked;
  document.getElementById("count").value = `${state.count} of ${rows.length} shown`;
  page = 0;
  showPage();
  for (const panel of panels) panel.redraw();
}

// A column of numbers sorts by the first in each cell. Cells without one come last either way.
function sortBy(column) {
  const heading = headings[column];
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of headings) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const numeric = heading.classList.contains("number") && !titles[column].startsWith("Time");
  const keys = rows.map((row) => {
    const text = row.cells[column].textContent;
    const key = numeric ? parseFloat(text.replace("−", "-")) : text;
    return key === "" || Number.isNaN(key) ? null : key;
  });
  const natural = new Intl.Collator("en", { numeric: !heading.classList.contains("number") });
  const compare = numeric ? (one, other) => one - other : natural.compare;
  order.sort((one, other) =>
    keys[one] === null || keys[other] === null
      ? (keys[one] === null) - (keys[other] === null)
      : sign * compare(keys[one], keys[other]),
  );
  page = 0;
  showPage();
}

function point(panel, pointer) {
  const number = pointer.type === "pointerleave" || pointer.buttons ? null : panel.eventAt(pointer);
  panel.canvas.style.cursor = number === null ? "" : "pointer";
  tip.hidden = number === null;
  if (number !== null) {
    const lines = Array.from(rows[number].cells, ({ textContent: text }, column) =>
      text && column ? `${titles[column]}: ${text}` : text,
    );
    tip.textContent = lines.filter(Boolean).join("\n");
    tip.style.left = `${Math.min(pointer.clientX + 14, innerWidth - tip.offsetWidth - 20)}px`;
    tip.style.top = `${Math.min(pointer.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
  }
  if (number !== state.pointed) {
    state.pointed = number;
    for (const each of rows.length > MOST_OUTLINED ? [panel] : panels) each.redraw();
  }
}

for (const panel of panels) {
  if (panel.figure.id === "map") panel.makeMovable();
  panel.canvas.addEventListener("pointermove", (pointer) => point(panel, pointer));
  panel.canvas.addEventListener("pointerleave", (pointer) => point(panel, pointer));
  panel.canvas.addEventListener("click", (pointer) => {
    const number = panel.dragged ? null : panel.eventAt(pointer);
    if (number === null) return;
    const page = rows[number].querySelector("a").href;
    if (pointer.ctrlKey || pointer.metaKey) window.open(page);
    else location.href = page;
  });
}
headings.forEach((heading, column) => {
  const button = Object.assign(document.createElement("button"), { textContent: titles[column] });
  heading.replaceChildren(button);
  heading.onclick = () => sortBy(column);
});
for (const button of pages.querySelectorAll("button")) {
  button.onclick = () => {
    page += Number(button.value);
    showPage();
    table.scrollIntoView();
  };
}
form.oninput = filter;
form.onsubmit = (submission) => submission.preventDefault();
filter();
// A reader who comes back from an event's page finds the filters as they were.
if (performance.getEntriesByType("navigation")[0]?.type === "back_forward") {
  addEventListener("pageshow", () => setTimeout(filter));
}
