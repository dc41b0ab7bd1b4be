// Filter the table of events, and keep the figures in step with it.
const catalog = JSON.parse(document.getElementById("catalog").textContent);
const form = document.getElementById("filters");
const tip = document.getElementById("tip");
const state = { passes: [], count: 0, errors: true, pointed: null };
const panels = Object.entries(catalog.layers).map(
  ([name, layers]) => new Panel(document.getElementById(name), layers, state),
);
const events = new Listing(document.getElementById("events"), {
  form,
  moreText: catalog.suspects,
  choose() {
    const grades = ticked(form, "grade");
    const [first, last] = [form.first.valueAsNumber, form.last.valueAsNumber];
    const inYears = (year) =>
      year === null ? isNaN(first) && isNaN(last) : !(year < first) && !(year > last);
    return (number) => grades.has(catalog.grades[number]) && inYears(catalog.years[number]);
  },
  onFilter({ passes, count }) {
    Object.assign(state, { passes, count, errors: form.errors.checked });
    for (const panel of panels) panel.redraw();
  },
});
const { rows, titles } = events; // In the catalogue's order: an event's number is its index.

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
events.start();
// The events' pages then lead on in the order of this table, through the events that it shows.
addEventListener("pagehide", () => {
  const link = (number) => rows[number].querySelector("a");
  const steps = () => events.passing().map(link).map((a) => [a.getAttribute("href"), a.textContent]);
  const changed = events.sorts.length || events.count < rows.length;
  if (!changed || !thisTab.set("steps", steps())) thisTab.set("steps", null);
});
