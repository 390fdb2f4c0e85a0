/* The grid's script is over a megabyte, so it is loaded only for the first answer that has a grid. */
const SCRIPT = "_dash-component-suites/dash_ag_grid/dash_ag_grid.min.js";
let loading;

elaan.loadGridFor = async (response) => {
  if (window.dash_ag_grid || !(await response.clone().text()).includes('"dash_ag_grid"')) return;
  loading ??= new Promise((onload, onerror) => {
    document.body.append(elaan.element("script", { src: SCRIPT, onload, onerror }));
  }).finally(() => (loading = undefined));
  await loading;
};
