/* The Data page's table of columns: searching it, and sending what the visitor changes. */
import { columnRow } from "./lib/column-row.mjs";
import { drawSlots } from "./lib/slot-list.mjs";

const h = (...parts) => elaan.element(...parts);
const FILTERS = {
  All: () => true,
  Used: (row) => row.use === "covariate",
  Barriers: (row) => row.role?.startsWith("barrier"),
  "Set aside": (row) => row.use === "aside",
};
const noEdits = () => ({ exclude: [], include: [], roles: {}, divided_by: {}, directions: {} });
const tables = new WeakMap();

class ColumnTable {
  filter = "All";
  order = new Map();

  constructor(root, listing) {
    // Kept here, so that a second change need not wait for the answer to the first.
    this.edits = listing.edits;
    this.slots = document.getElementById(root.id.replace("-table", "-slots"));
    const words = "Search names, labels and themes";
    this.search = h("input", { type: "search", placeholder: words, "aria-label": words, oninput: () => this.narrow() });
    this.filters = Object.keys(FILTERS).map((name) =>
      h("button", { class: "button quiet", onclick: () => this.narrow(name) }, name),
    );
    this.bulk = h("button", { class: "button quiet", onclick: () => this.use(this.ticked(), false) });
    this.undo = h("button", { class: "button quiet", onclick: () => this.send(noEdits()) }, elaan.icon("undo"), "Undo my changes");
    this.body = h("tbody");
    this.none = h("p", { class: "note data-no-column", role: "status" });
    const head = ["Use", "Column", "Role", "Divided by", "Direction"].map((name) => h("th", { scope: "col" }, name));
    this.scroller = h(
      "div",
      { class: "data-scroller", tabindex: 0, role: "region", "aria-label": "Columns" },
      h("table", { class: "table" }, h("thead", {}, h("tr", {}, head)), this.body),
      this.none,
    );
    const tools = h("div", { class: "row" }, this.search, h("div", {}, this.filters), h("span", { class: "grow" }), this.bulk, this.undo);
    root.replaceChildren(tools, this.scroller);
  }

  show(listing) {
    this.listing = listing;
    // A row stays where it was first seen, and does not jump away when it is unticked.
    for (const { name } of listing.rows) if (!this.order.has(name)) this.order.set(name, this.order.size);
    const place = (row) => (row.use === "target" ? -1 : this.order.get(row.name));
    const focused = this.body.contains(document.activeElement) && document.activeElement.ariaLabel;
    this.lines = listing.rows
      .toSorted((a, b) => place(a) - place(b))
      .map((row) => ({ row, text: [row.name, row.label, row.about, row.why, row.role].join(" ").toLowerCase(), element: columnRow(row, listing, this) }));
    this.body.replaceChildren(...this.lines.map((line) => line.element));
    this.draw();
    drawSlots(this.slots, this);
    if (focused) [...this.body.querySelectorAll("input, select")].find((c) => c.ariaLabel === focused)?.focus({ preventScroll: true });
  }

  narrow(filter = this.filter) {
    this.filter = filter;
    this.scroller.scrollTop = 0;
    this.draw();
  }

  draw() {
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = new Set(this.lines.filter(({ text }) => words.every((word) => text.includes(word))));
    for (const line of this.lines) line.element.hidden = !(found.has(line) && FILTERS[this.filter](line.row));
    Object.entries(FILTERS).forEach(([name, passes], i) => {
      this.filters[i].textContent = `${name} ${[...found].filter(({ row }) => passes(row)).length}`;
      this.filters[i].ariaPressed = name === this.filter;
    });
    const isDraft = this.listing.mode === "draft";
    this.bulk.hidden = !isDraft || !words.length || this.ticked().length < 2;
    this.bulk.textContent = `Leave out these ${this.ticked().length}`;
    this.undo.hidden = !isDraft || !Object.values(this.edits).some((each) => Object.keys(each).length);
    this.none.textContent = this.lines.some((line) => !line.element.hidden) ? "" : "No column to show.";
  }

  ticked() {
    return this.lines.filter(({ row, element }) => !element.hidden && row.use === "covariate").map(({ row }) => row.name);
  }

  use(names, isUsed) {
    const [exclude, include] = [new Set(this.edits.exclude), new Set(this.edits.include)];
    const [undone, done] = isUsed ? [exclude, include] : [include, exclude];
    for (const name of names) if (!undone.delete(name)) done.add(name);
    this.send({ ...this.edits, exclude: [...exclude], include: [...include] });
  }

  set(field, name, value) {
    if (this.listing.mode === "draft") this.send({ ...this.edits, [field]: { ...this.edits[field], [name]: value } });
    else dash_clientside.set_props("data-new-role", { data: { name, role: value, token: Math.random() } });
  }

  send(edits) {
    this.edits = edits;
    dash_clientside.set_props("data-edits", { data: edits });
  }
}

/* A role that did not reach the server goes back to the one that is saved. */
document.addEventListener("server-lost", () => {
  const table = tables.get(document.getElementById("data-study-table"));
  table?.show(table.listing);
});

(window.dash_clientside ??= {}).columns = {
  /* Gives whether to hide the table. */
  draw(listing, id) {
    const root = document.getElementById(id);
    if (!root || !listing) return true;
    if (!tables.has(root)) tables.set(root, new ColumnTable(root, listing));
    const table = tables.get(root);
    // Leaving the name's box reviews the draft again, which must not close a menu just opened.
    const isSame = listing.mode === "draft" && JSON.stringify(listing) === JSON.stringify(table.listing);
    if (!isSame) table.show(listing);
    return false;
  },
};
