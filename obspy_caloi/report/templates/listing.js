// A long table that is sorted by its headings, filtered by a form, and shown a page at a time.
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("−", "-");

class Listing {
  // A row's number is its place in the file. `choose` gives a test of a number, by the form.
  constructor(table, { form = null, choose = () => () => true, moreText = [], onFilter = () => {} } = {}) {
    Object.assign(this, { table, form, choose, moreText, onFilter, page: 0, sorts: [] });
    this.rows = [...table.tBodies[0].rows];
    this.headings = [...table.tHead.rows[0].cells];
    this.titles = this.headings.map((heading) => heading.textContent);
    this.order = this.rows.map((_, number) => number);
    this.passes = this.rows.map(() => true);
    this.pages = form && document.getElementById("pages");
    this.length = this.pages ? Number(this.pages.dataset.rows) : this.rows.length;
    this.shown = this.rows.slice(0, this.length);
    this.headings.forEach((heading, column) => {
      // With a true button in it, a heading would not be repeated on each printed page.
      const button = { textContent: this.titles[column], role: "button", tabIndex: 0 };
      heading.replaceChildren(Object.assign(document.createElement("span"), button));
      heading.onkeydown = (press) => {
        if (press.key !== "Enter" && press.key !== " ") return;
        press.preventDefault();
        heading.click();
      };
      heading.onclick = () => {
        this.sort(column, heading.ariaSort === "ascending" ? -1 : 1);
        this.turnTo(0);
      };
    });
    for (const button of this.pages?.querySelectorAll("button") ?? []) {
      button.onclick = () => {
        this.turnTo(this.page + Number(button.value));
        table.scrollIntoView();
      };
    }
    form?.addEventListener("input", () => this.filter());
    form?.addEventListener("submit", (submission) => submission.preventDefault());
    addEventListener("beforeprint", () => this.show(this.passing()));
    addEventListener("afterprint", () => this.turnTo(this.page));
  }

  passing() { return this.order.filter((number) => this.passes[number]); }
  fields() { return [...(this.form?.querySelectorAll("input") ?? [])]; }

  show(numbers) {
    for (const row of this.shown) row.hidden = true;
    this.shown = numbers.map((number) => this.rows[number]);
    const rows = document.createDocumentFragment();
    for (const row of this.shown) rows.appendChild(row).hidden = false;
    this.table.tBodies[0].prepend(rows);
  }

  turnTo(page) {
    const passing = this.passing();
    const last = Math.max(0, Math.ceil(passing.length / this.length) - 1);
    this.page = Math.min(Math.max(page, 0), last);
    this.show(passing.slice(this.page * this.length, (this.page + 1) * this.length));
    if (this.pages) {
      this.pages.hidden = last === 0;
      this.pages.querySelector("span").textContent = `page ${this.page + 1} of ${last + 1}`;
      const [previous, next] = this.pages.querySelectorAll("button");
      [previous.disabled, next.disabled] = [this.page === 0, this.page === last];
    }
    const fields = this.fields().map((field) => [field.value, field.checked]);
    thisTab.set(this.table.id, { shape: this.shape(), sorts: this.sorts, page: this.page, fields });
  }

  filter(page = 0) {
    const words = folded(this.form?.search.value ?? "").split(/\s+/).filter(Boolean);
    if (words.length) {
      const cells = (row) => Array.from(row.cells, (cell) => cell.textContent).join(" ");
      this.texts ??= this.rows.map((row, number) => folded(`${cells(row)} ${this.moreText[number] ?? ""}`));
    }
    const chosen = this.choose();
    this.passes = this.rows.map(
      (_, number) => chosen(number) && words.every((word) => this.texts[number].includes(word)),
    );
    this.count = this.passes.filter(Boolean).length;
    if (this.form) this.form.querySelector("output").value = `${this.count} of ${this.rows.length} shown`;
    this.turnTo(page);
    this.onFilter(this);
  }

  // A column of numbers sorts by the first in each cell. Cells without one come last either way.
  sort(column, sign) {
    const heading = this.headings[column];
    for (const other of this.headings) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    const numeric = heading.classList.contains("number") && !this.titles[column].startsWith("Time");
    const keys = this.rows.map((row) => {
      const text = row.cells[column].textContent;
      const key = numeric ? parseFloat(text.replace("−", "-")) : text;
      return key === "" || Number.isNaN(key) ? null : key;
    });
    const natural = new Intl.Collator("en", { numeric: !heading.classList.contains("number") });
    const compare = numeric ? (one, other) => one - other : natural.compare;
    this.order.sort((one, other) =>
      keys[one] === null || keys[other] === null
        ? (keys[one] === null) - (keys[other] === null)
        : sign * compare(keys[one], keys[other]),
    );
    // Ties keep the order that the earlier sorts gave them, so those are remembered too.
    this.sorts = [...this.sorts.filter(([earlier]) => earlier !== column), [column, sign]];
  }

  // What must be the same for a remembered state to be of this table, and not an earlier report's.
  shape() { return `${this.rows.length} ${this.titles} ${this.fields().map((field) => field.name)}`; }

  // Show the first page; or, to a reader who comes back, the table as it was left.
  start() {
    const how = performance.getEntriesByType("navigation")[0]?.type;
    const left = (how === "back_forward" || location.hash === AS_LEFT) && thisTab.get(this.table.id);
    if (left?.shape !== this.shape()) return this.filter();
    this.fields().forEach((field, index) => ([field.value, field.checked] = left.fields[index]));
    for (const [column, sign] of left.sorts) this.sort(column, sign);
    this.filter(left.page);
  }
}

const ticked = (form, name) =>
  new Set(Array.from(form.querySelectorAll(`[name=${name}]:checked`), (box) => box.value));
