/* The Data page's short list of what a plan needs, and of the column that gives each. */
const h = (...parts) => elaan.element(...parts);
const PLUS = " + ";
const isSize = (slot) => !slot.is_barrier;
const hardSide = (figure) => figure.role.endsWith(" low") && "a barrier when low";

/* Hundreds of options in each of a dozen menus would be slow to build, so they wait to be used. */
function picker(prompt, label, rows, onchange) {
  const select = h("select", { "aria-label": label, onchange: () => select.value && onchange(select.value) }, h("option", { value: "" }, prompt));
  select.onfocus = select.onpointerdown = () => {
    if (select.length === 1) select.append(...rows().map((row) => h("option", { value: row.name }, row.label)));
  };
  return select;
}

function fill(slot, table, name, role) {
  if (slot.key === "households") return dash_clientside.set_props("data-households", { value: name });
  if (slot.is_barrier) return table.set("roles", name, role);
  const others = Object.entries(table.edits.roles).filter(([, each]) => each !== role);
  table.send({ ...table.edits, roles: { ...Object.fromEntries(others), [name]: role } });
}

/* A sum that the visitor made exists only by its role, so taking that away removes it. */
function without(figure, { roles }) {
  const { [figure.name]: made, ...others } = roles;
  return made && figure.parts.length ? others : { ...roles, [figure.name]: "context" };
}

function addTo(figure, table, name) {
  const sum = [...(figure.parts.length ? figure.parts : [figure.name]), name].join(PLUS);
  table.send({ ...table.edits, roles: { ...without(figure, table.edits), [sum]: figure.role } });
}

function remove(figure, table) {
  if (table.listing.mode !== "draft") return table.set("roles", figure.name, "context");
  table.send({ ...table.edits, roles: without(figure, table.edits) });
}

function actions(slot, table) {
  const { mode, rows } = table.listing;
  const [figure] = slot.figures;
  const numbers = rows.filter((row) => row.use === "covariate" && !row.isCategory && row.name !== figure?.name);
  const suited = () => numbers.filter((row) => (isSize(slot) ? !row.unit : row.role !== "size"));
  if (!figure || isSize(slot)) {
    const role = slot.is_barrier ? `barrier ${slot.key} high` : slot.key;
    return picker(figure ? "Change…" : "Choose…", `Column for ${slot.title}`, suited, (name) => fill(slot, table, name, role));
  }
  const addable = () => suited().filter((row) => !row.name.includes(PLUS) && !figure.parts.includes(row.name));
  return [
    mode === "draft" && picker("Add…", `Add a column to ${slot.title}`, addable, (name) => addTo(figure, table, name)),
    h("button", { class: "button quiet", "aria-label": `${figure.label} does not show ${slot.title}`, onclick: () => remove(figure, table) }, "Not this"),
  ];
}

function filled({ figures: [figure, ...others] }) {
  const about = [figure.label !== figure.name && figure.name, hardSide(figure), others.length && `and ${others.length} more`].filter(Boolean);
  const title = others.length ? `Also: ${others.map((each) => each.label).join("; ")}` : "";
  return [figure.label, h("small", { title }, about.join(" · "))];
}

function empty(slot, table, canChange) {
  const offer = (figure) =>
    h(
      "button",
      { class: "data-offer", title: figure.name, onclick: () => fill(slot, table, figure.name, figure.role) },
      `Use “${figure.label}”`,
      h("span", {}, [`typically ${figure.typical}`, hardSide(figure)].filter(Boolean).join(", ")),
    );
  return canChange && slot.likely.length ? slot.likely.map(offer) : h("span", { class: "data-none" }, "None found");
}

function slotRow(slot, table) {
  const { mode } = table.listing;
  // A study's sizes were settled by its fit.
  const canChange = mode === "draft" || (mode === "study" && slot.is_barrier);
  return h(
    "tr",
    { "data-slot": slot.title },
    h("th", { scope: "row" }, slot.title),
    h("td", {}, slot.figures.length ? filled(slot) : empty(slot, table, canChange)),
    h("td", {}, slot.figures[0]?.typical ?? ""),
    h("td", {}, canChange && actions(slot, table)),
  );
}

export function drawSlots(root, table) {
  const { slots } = table.listing;
  const focused = root.contains(document.activeElement) && document.activeElement.closest("tr")?.dataset.slot;
  const head = ["A plan needs", "Taken from", "Typical"].map((name) => h("th", { scope: "col" }, name));
  const actionsHead = h("th", { scope: "col" }, h("span", { class: "visually-hidden" }, "Change"));
  const body = h("tbody", {}, slots.map((slot) => slotRow(slot, table)));
  root.replaceChildren(...(slots.length ? [h("table", { class: "table" }, h("thead", {}, h("tr", {}, head, actionsHead)), body)] : []));
  if (focused) body.querySelector(`[data-slot="${focused}"] :is(button, select)`)?.focus({ preventScroll: true });
}
