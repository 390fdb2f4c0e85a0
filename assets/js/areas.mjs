/* The Areas page: its table's cells, and the links between the table, the map and the uploads. */
import { drawSketch, markArea } from "./lib/area-sketch.mjs";
import { takeUploads } from "./lib/area-uploads.mjs";

const h = (...parts) => window.React.createElement(...parts);
const planOf = (code) => ({ page: "outreach", places: code, picked: null, added: null, struck: null, segment: null, tract: null, plan: null });

/* The columns marked as spare give way, in their order, until the rest fit. */
function areaFit({ api }) {
  const columns = (api.getColumns() ?? []).map((column) => ({ colId: column.getColId(), ...column.getColDef() }));
  const needs = (column) => column.width ?? column.minWidth;
  const spare = columns.filter(({ context }) => context?.spare).sort((a, b) => a.context.spare - b.context.spare);
  const room = document.getElementById("areas-table")?.clientWidth;
  let excess = columns.reduce((sum, column) => sum + needs(column), 0) - room;
  const state = spare.map((column) => {
    const hide = excess > 0;
    excess -= needs(column);
    return { colId: column.colId, hide };
  });
  api.applyColumnState({ state });
}

async function showInTable(code) {
  const api = await window.dash_ag_grid.getApiAsync("areas-table");
  const node = api.getRowNode(code);
  api.ensureNodeVisible(node, "middle");
  api.flashCells({ rowNodes: [node], flashDuration: 1500 });
}

Object.assign((window.dashAgGridFunctions ??= {}), {
  areaFit,
  areaOrder: (a, b) => a.localeCompare(b, "en", { numeric: true }),
  areaPointed: ({ type, data }) => markArea(type === "cellMouseOver" ? data.code : null),
  areaKey: ({ event, data }) => event.key === "Enter" && elaan.go(planOf(data.code)),
});

Object.assign((window.dashAgGridComponentFunctions ??= {}), {
  AreaName: ({ data }) =>
    h(
      "span",
      { className: "areas-name", title: data.name, style: { "--colour": data.colour } },
      h("strong", null, data.name),
      data.state && h("small", null, data.state),
    ),
  AreaBarriers: ({ value }) =>
    h(
      "span",
      { className: "plan-lines areas-barriers", title: value.map((pair) => pair.join(" ").trim()).join(", ") },
      ...value.slice(0, 2).map(([name, share]) => h("span", { className: share ? "" : "note" }, name, h("small", null, ` ${share}`))),
    ),
  AreaPlan: ({ data }) =>
    h(
      "a",
      { href: elaan.href(planOf(data.code)), "data-go": JSON.stringify(planOf(data.code)), tabIndex: -1, "aria-label": `Plan ${data.name}` },
      "Plan",
      h("span", { className: "icon icon-forward" }),
    ),
});

takeUploads();
(window.dash_clientside ??= {}).areas = {
  draw(sketch, lines, legend) {
    if (sketch && lines && legend) drawSketch(sketch, lines, legend, showInTable);
    // The grid adds its listeners only once it is ready, which may be after its first columns.
    if (lines) window.dash_ag_grid.getApiAsync("areas-table").then((api) => areaFit({ api }), () => {});
  },
};
