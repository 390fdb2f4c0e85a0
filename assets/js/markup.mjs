/* Puts in the markup that layouts/progress/parts.py sends, with every name escaped. */
const shown = new WeakMap();

new MutationObserver(() => {
  for (const frame of document.querySelectorAll("[data-markup]")) {
    if (shown.get(frame) === frame.dataset.markup) continue;
    shown.set(frame, (frame.innerHTML = frame.dataset.markup));
  }
}).observe(document.body, { childList: true, subtree: true, attributeFilter: ["data-markup"] });
