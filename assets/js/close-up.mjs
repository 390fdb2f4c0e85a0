/* The Effects page's close-up: bringing it into sight, and its 3-D view's use of WebGL. */
const closeUp = () => document.querySelector(".effect-shape");
const release = (canvas) =>
  canvas.getContext("webgl")?.getExtension("WEBGL_lose_context")?.loseContext();

function hasWebGL() {
  const probe = document.createElement("canvas");
  const found = Boolean(probe.getContext("webgl"));
  release(probe);
  return found;
}

/* Plotly drops a 3-D scene's canvas but not its context, of which a browser allows few. */
const canvases = new Set();
function releaseDeparted() {
  document.querySelectorAll("#effect-shape .gl-container canvas").forEach((c) => canvases.add(c));
  for (const canvas of canvases) {
    if (canvas.isConnected) continue;
    canvases.delete(canvas);
    release(canvas);
  }
}

/* A link that names an effect lands on its close-up, and a redrawn page where it was. Both wait
   until the sketches above have their room. */
let glance = null;
let scrolled;
function land() {
  const drawn = document.querySelector("#glance:not(.waiting)");
  if (!drawn || drawn === glance || document.querySelector(".effects-grid .waiting")) return;
  glance = drawn;
  if (scrolled !== undefined) drawn.closest(".page-root").scrollTop = scrolled;
  else if (elaan.state().effect) closeUp().scrollIntoView({ block: "start" });
}
document.addEventListener(
  "scroll",
  ({ target }) => {
    if (target.matches?.(".page-root") && target.contains(glance)) scrolled = target.scrollTop;
  },
  { capture: true },
);

new MutationObserver(() => {
  releaseDeparted();
  land();
}).observe(document.body, { childList: true, subtree: true, attributeFilter: ["class"] });

let before = {};
elaan.onChange((now) => {
  const isHere = now.page === "effects";
  if (now.page !== before.page || now.study !== before.study) scrolled = undefined;
  const turnsSolid = isHere && now.relief && (!before.relief || now.page !== before.page);
  before = now;
  if (turnsSolid && !hasWebGL()) {
    elaan.notify(
      "The 3-D view needs WebGL, so the surface is shown flat. Switch on hardware acceleration in the browser’s settings, or use another browser.",
    );
    queueMicrotask(() => elaan.go({ relief: null }, { replace: true }));
  }
});

document.addEventListener("click", ({ target, ctrlKey, metaKey, shiftKey }) => {
  if (ctrlKey || metaKey || shiftKey || !target.closest?.("a.sketch")) return;
  const isCalm = matchMedia("(prefers-reduced-motion: reduce)").matches;
  closeUp().scrollIntoView({ block: "start", behavior: isCalm ? "auto" : "smooth" });
  closeUp().tabIndex = -1;
  closeUp().focus({ preventScroll: true });
});
