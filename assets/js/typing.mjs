/* What is typed reaches the address after a pause. A file or a printout must not wait for that. */
const PAUSE_MS = 700;
let box, hurried, timer;

function send(from) {
  if (!from.isConnected) return;
  const key = from.closest("[data-typed]").dataset.typed;
  const text = from.closest(".mantine-NumberInput-root") ? from.value.replace(/[$,]/g, "") : from.value;
  if (key !== "capacity" || Number(text) >= 1) elaan.go({ [key]: text });
}

document.addEventListener("input", ({ target }) => {
  if (!target.closest?.("[data-typed]")) return;
  box = target;
  if (box !== hurried) return;
  // The control may never have told of the text that was sent for it, nor then of its undoing.
  clearTimeout(timer);
  timer = setTimeout(() => send(target), PAUSE_MS);
});

document.addEventListener(
  "click",
  ({ target }) => {
    if (!box || !target.closest?.("[data-takeaway], [data-save-plan]")) return;
    send(box);
    [hurried, box] = [box, undefined];
  },
  true,
);
