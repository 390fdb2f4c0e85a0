/* The map of a confusion's cell, which stands in a page that scrolls. */
document.addEventListener(
  "wheel",
  (event) => {
    if (!event.ctrlKey && event.target.closest?.(".cell-map")) event.stopPropagation();
  },
  { capture: true, passive: true },
);

let before;
elaan.onChange(({ page, cell, matrix }) => {
  const isNewCell = before?.page === page && (before.cell !== cell || before.matrix !== matrix);
  if (isNewCell) document.querySelector(".cell-map")?.scrollIntoView({ block: "nearest" });
  before = { page, cell, matrix };
});
