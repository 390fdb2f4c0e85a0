/* The plan's list: its cells, and its order, filter and selection, which follow the address. */
(() => {
  const h = (...parts) => React.createElement(...parts);
  let grid;

  function follow() {
    if (!grid || grid.isDestroyed()) return;
    const { find = "", sort = "", tract } = elaan.state();
    const [colId, direction] = sort.split(",");
    const state = ["asc", "desc"].includes(direction) ? [{ colId, sort: direction }] : [];
    grid.applyColumnState({ state, defaultState: { sort: null } });
    grid.setGridOption("quickFilterText", find);
    grid.forEachNode((node) => node.setSelected(node.id === tract));
  }

  elaan.onChange(follow);

  Object.assign((window.dashAgGridFunctions ??= {}), {
    planNumber: (value, decimals, unit) => elaan.measure(value, unit, decimals),
    planFollow({ api }) {
      grid = api;
      follow();
    },
    planSorted({ api, source }) {
      const sorted = api.getColumnState().find(({ sort }) => sort);
      if (source === "uiColumnSorted") elaan.go({ sort: sorted ? `${sorted.colId},${sorted.sort}` : null });
    },
    planCell({ event, column, data }) {
      if (event.type === "keydown" && event.key !== "Enter") return;
      if (column.getColId() === "strike") elaan.editPlan(data.geoid, "struck");
      else elaan.go({ tract: data.geoid });
    },
  });

  Object.assign((window.dashAgGridComponentFunctions ??= {}), {
    PlanRank: ({ data }) => h("span", { className: "plan-rank", title: data.segment, style: { "--segment": data.colour } }, data.rank),
    PlanName: ({ data }) =>
      h("span", { className: "plan-lines", title: data.geoid }, h("strong", null, data.name), h("small", null, data.county), data.added && h("small", null, "Added by you")),
    PlanWhy: ({ value }) => h("span", { className: "plan-lines plan-why" }, ...value.map(reason)),
    PlanStrike: ({ data }) =>
      h("button", { className: "icon-button", tabIndex: -1, title: "Strike from the plan", "aria-label": `Strike ${data.name}` }, h("span", { className: "icon icon-close" })),
  });

  /* Short of room, the typical figure gives way first, then the label, and never the value. */
  function reason([label, value, typical]) {
    const title = value ? `${label}: ${value} (typically ${typical})` : label;
    return h("span", { title }, h("span", null, h("span", null, label), value && h("b", null, value)), value && h("small", null, `typically ${typical}`));
  }
})();
