/* Clicks and searches on the Effects and Path pages, which change the address. */
(() => {
  const onPoint = (act) => (click) => {
    const data = click?.points.find((point) => point.customdata !== undefined)?.customdata;
    if (data !== undefined) act(data);
  };

  /* On a narrow screen, or from the sparsity pattern, the chosen effect may be out of sight. */
  const reveal = () => document.querySelector(".effect-shape")?.scrollIntoView({ block: "nearest" });

  (window.dash_clientside ??= {}).analysis = {
    effect: onPoint((effect) => {
      elaan.go({ effect, swap: null });
      reveal();
    }),
    model: onPoint(([structure, size]) => elaan.go({ structure, size })),
  };

  /* A new search starts at the top of the ranking. Back and Forward bring their own `start`. */
  let before;
  elaan.onChange((now) => {
    const searched = before && (now.term !== before.term || now.list !== before.list);
    if (searched && now.start && now.start === before.start) {
      queueMicrotask(() => elaan.go({ start: null }, { replace: true }));
    }
    before = now;
  });

  document.addEventListener("click", (event) => {
    if (event.target.closest?.('.effects-grid :is(.bar-list, #partners) [data-go*=effect]')) reveal();
  });
})();
