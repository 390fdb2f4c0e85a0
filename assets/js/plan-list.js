/* The plan's list: its cells, and its order, filter and selection, which follow the address. */
(() => {
  const h = (...parts) => React.createElement(...parts);
  const ROOM_FOR_REASONS = 670;
  const PHONE = 520;
  let grid;

  function follow() {
    if (!grid || grid.isDestroyed()) return;
    const { sort = "", tract } = elaan.state();
    const [colId, direction] = sort.split(",");
    const state = ["asc", "desc"].includes(direction) ? [{ colId, sort: direction }] : [];
    grid.applyColumnState({ state, defaultState: { sort: null } });
    fitColumns();
    grid.forEachNode((node) => node.setSelected(node.id === tract));
  }

  /* The reasons keep their room: the figures after them show only as far as they fit. */
  function fitColumns() {
    const width = document.getElementById("plan-list")?.clientWidth;
    const ids = grid.getColumns()?.map((column) => column.getColId()) ?? [];
    if (!width || !ids.length) return;
    const extras = ids.slice(ids.indexOf("why") + 1, ids.indexOf("strike"));
    const state = extras.map((colId, at) => ({ colId, hide: width < ROOM_FOR_REASONS + 76 * (at + 1) }));
    const isPhone = width < PHONE;
    const nameWidth = width > 800 && grid.getDisplayedRowAtIndex(0)?.data?.site ? 224 : 172;
    state.push({ colId: "why", hide: isPhone }, { colId: "name", flex: isPhone ? 1 : null, width: isPhone ? undefined : nameWidth });
    grid.applyColumnState({ state });
  }

  elaan.onChange(follow);

  function planFollow({ api }) {
    grid = api;
    follow();
  }

  const attach = () => void dash_ag_grid.getApiAsync("plan-list").then((api) => planFollow({ api }), () => {});
  (window.dash_clientside ??= {}).planList = { attach };

  Object.assign((window.dashAgGridFunctions ??= {}), {
    planFollow,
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
      h("span", { className: "plan-lines", title: [`${data.county} · ${data.geoid}`, data.site].join("\n").trim() }, h("span", null, h("strong", null, data.name), " ", h("small", null, data.remark)), h("small", null, data.place), h("small", { className: "plan-wide-only" }, data.site), h("small", { className: "plan-phone-only" }, data.segment)),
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
