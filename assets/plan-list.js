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
    PlanWhy: ({ value }) =>
      h("span", { className: "plan-lines plan-why", title: value.join("\n") }, ...(value.length ? value : ["Nothing stands out"]).map(reason)),
    PlanStrike: ({ data }) =>
      h("button", { className: "icon-button", tabIndex: -1, title: "Strike from the plan", "aria-label": `Strike ${data.name}` }, h("span", { className: "icon icon-close" })),
  });

  /* The label gives way before the figure does. */
  function reason(text) {
    const cut = text.lastIndexOf(": ");
    if (cut < 0) return h("span", null, h("span", null, text));
    return h("span", null, h("span", null, text.slice(0, cut)), h("b", null, text.slice(cut + 1)));
  }
})();
