/* Puts in the drawings that elaan/plots/count_curve.py sends. It has escaped every name in them. */
const drawn = new WeakMap();

new MutationObserver(() => {
  for (const frame of document.querySelectorAll("[data-curve]")) {
    if (drawn.get(frame) === frame.dataset.curve) continue;
    drawn.set(frame, (frame.innerHTML = frame.dataset.curve));
  }
}).observe(document.body, { childList: true, subtree: true, attributeFilter: ["data-curve"] });
