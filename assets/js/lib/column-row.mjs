/* One row of the Data page's table of columns. */
const h = (...parts) => elaan.element(...parts);

/* A menu holds only its choice until it is used: hundreds of full ones would be slow to build. */
function menu(label, value, options, onchange) {
  const option = ([each, text]) => h("option", { value: each }, text);
  const select = h("select", { "aria-label": label, onchange: () => onchange(select.value) });
  select.append(option(options().find(([each]) => each === value) ?? [value, value]));
  select.onfocus = select.onpointerdown = () => {
    if (select.length > 1) return;
    select.replaceChildren(...options().map(option));
    select.value = value;
  };
  return select;
}

function useCell(row, { mode }, table) {
  if (row.use === "target") return h("span", { class: "data-badge" }, "Target");
  const isUsed = row.use === "covariate";
  if (mode !== "draft") return [isUsed && elaan.icon("check"), h("span", { class: "visually-hidden" }, isUsed ? "Used" : "Set aside")];
  const box = h("input", { type: "checkbox", "aria-label": `Use ${row.name}`, onchange: () => table.use([row.name], box.checked) });
  return Object.assign(box, { checked: isUsed, disabled: Boolean(row.fixed) });
}

function roleCell(row, listing, table) {
  if (row.why) return row.why;
  const roles = row.use === "target" ? listing.targetRoles : listing.roles;
  if (listing.mode === "fixed") return roles.find(([role]) => role === row.role)?.[1];
  return menu(`Role of ${row.name}`, row.role, () => roles, (role) => table.set("roles", row.name, role));
}

function totalCell(row, { mode, totals, undivided }, table) {
  if (typeof row.total !== "string") return "";
  if (mode !== "draft") return row.total;
  const options = () => [[undivided, "Not divided"], ...totals.filter((name) => name !== row.name).map((name) => [name, name])];
  return menu(`Divide ${row.name} by`, row.total || undivided, options, (total) => table.set("divided_by", row.name, total));
}

function directionCell(row, { mode, directions }, table) {
  if (!row.direction) return "";
  if (mode !== "draft") return row.direction === "none" ? "" : directions.find(([word]) => word === row.direction)[1];
  return menu(`Direction of ${row.name}`, row.direction, () => directions, (word) => table.set("directions", row.name, word));
}

export function columnRow(row, listing, table) {
  const about = [row.label !== row.name && row.name, row.about].filter(Boolean).join(" · ");
  const kinds = [row.use, row.role?.split(" ")[0], row.total && "divided", row.direction !== "none" && row.direction && "directed"].filter(Boolean);
  return h(
    "tr",
    { class: kinds.map((kind) => `is-${kind}`).join(" ") },
    h("td", {}, useCell(row, listing, table)),
    h("th", { scope: "row" }, row.label, about && h("small", {}, about)),
    h("td", {}, roleCell(row, listing, table)),
    h("td", {}, totalCell(row, listing, table)),
    h("td", {}, directionCell(row, listing, table)),
  );
}
