// Tick readings, say what is to be done with each, and save that as a table for --decisions.
(() => {
  const panel = document.getElementById("decisions");
  const [form, output] = [panel.querySelector("form"), panel.querySelector("output")];
  const COLUMNS = ["event", "station", "phase", "action", "value", "reason", "source"];
  const NUMBER = "[+\\-]?(\\d+\\.?\\d*|\\.\\d+)";
  const VALUES = { // The pattern of each action's value, and what to say if it does not match.
    phase: [".*\\S.*", "The name of a phase, such as Sg"],
    clock: [NUMBER, "Seconds, such as 60, or -2.5 for a clock that is slow"],
    uncertainty: ["(?=.*[1-9])(\\d+\\.?\\d*|\\.\\d+)", "Seconds, more than 0"],
  };
  // Readings that the table cannot tell apart have one key, and so are ticked together.
  const keyOf = (reading) => JSON.stringify(reading.slice(0, 3));
  const readingOf = (box) => (box.reading ??= JSON.parse(box.dataset.reading));
  let decisions = new Map();

  // Firefox gives each file a memory of its own. Others are known by remembering another page.
  const first = lasting.get("first page");
  if (!first) lasting.set("first page", location.pathname);
  else if (first !== location.pathname) lasting.set("shared", true);

  function keep() {
    output.value = !lasting.set("decisions", [...decisions])
      ? "This browser keeps nothing: save before you leave the page."
      : lasting.get("shared") ? ""
      : "Some browsers keep each page's ticks apart. Save before you leave the page.";
  }

  function editor([key, decision]) {
    const box = panel.querySelector("template").content.firstChild.cloneNode(true);
    const [event, station, phase, , clock, otherPhase] = decision.reading;
    const { action, value, scope, reason } = box.elements;
    box.firstChild.textContent = `${event}: ${station} ${phase}`;
    if (!phase) scope.options[0].remove(); // In the table an empty phase means all.
    const showValue = () => {
      value.hidden = value.disabled = !VALUES[action.value];
      [value.pattern, value.title] = VALUES[action.value] ?? ["", ""];
    };
    for (const field of [action, value, scope, reason]) field.value = decision[field.name];
    showValue();
    box.oninput = box.onchange = ({ target }) => {
      if (target === action && action.value !== decision.action) {
        value.value = { clock, phase: otherPhase }[action.value] ?? "";
        showValue();
      }
      for (const field of [action, value, scope, reason]) decision[field.name] = field.value;
      keep();
    };
    box.querySelector("button").onclick = () => change(() => decisions.delete(key));
    return box;
  }

  function show() {
    panel.hidden = !decisions.size;
    panel.querySelector("summary").textContent = `Your decisions: ${decisions.size}`;
    form.replaceChildren(...[...decisions].reverse().map(editor));
    for (const box of document.querySelectorAll(decisions.size ? ".tick" : ".tick:checked")) {
      box.checked = decisions.has(keyOf(readingOf(box)));
    }
  }

  function change(edit) {
    edit();
    keep();
    show();
  }

  function recall() {
    const kept = lasting.get("decisions");
    if (kept) decisions = new Map(kept);
    show();
  }

  // As `spreadsheet_text` does, so that no spreadsheet runs a name as a formula.
  const disarmed = (text) => text.trim().replace(/\s+/g, " ").replace(/^[-=+@#']/, "'$&");
  const quoted = (text) => (/[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

  function cellsOf({ reading: [event, station, phase, source], action, value, scope, reason }) {
    const where = [scope === "always" ? "" : event, station, scope === "phase" ? phase : ""];
    const given = action === "phase" ? disarmed(value) : VALUES[action] ? String(+value) : "";
    return [...where.map(disarmed), action, given, disarmed(reason), disarmed(source)];
  }

  function save() {
    panel.querySelector("details").open ||= !form.checkValidity();
    if (!form.reportValidity()) return;
    const rows = new Map(); // Two ticks that were widened to their station may say the same.
    for (const cells of [...decisions.values()].map(cellsOf)) {
      const key = JSON.stringify(cells.slice(0, 5));
      if (!rows.has(key)) rows.set(key, cells);
    }
    const text = [COLUMNS, ...rows.values()].map((cells) => `${cells.map(quoted)}\n`).join("");
    // Without the mark, Excel takes UTF-8 for the local code page.
    const file = new Blob([/[^\0-\x7f]/.test(text) ? "\ufeff" : "", text], { type: "text/csv" });
    const link = { href: URL.createObjectURL(file), download: "decisions.csv" };
    Object.assign(document.createElement("a"), link).click();
    output.value = "Run the command again with --decisions decisions.csv.";
  }

  addEventListener("change", ({ target: box }) => {
    if (!box.matches(".tick")) return;
    const reading = readingOf(box);
    const scope = reading[2] ? "phase" : "station";
    const decision = { reading, action: "reject", value: "", scope, reason: "" };
    change(() => (box.checked ? decisions.set(keyOf(reading), decision) : decisions.delete(keyOf(reading))));
  });
  form.onsubmit = (submission) => submission.preventDefault();
  document.getElementById("save").onclick = save;
  document.getElementById("clear").onclick = () => {
    if (confirm(`Forget all ${decisions.size} decisions?`)) change(() => decisions.clear());
  };
  addEventListener("pageshow", recall);
  addEventListener("storage", ({ key }) => key?.endsWith(" decisions") && recall());
})();
