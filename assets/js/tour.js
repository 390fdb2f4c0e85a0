/* The tour's keys, as a presenter's clicker sends them, and its full screen. */
(() => {
  const root = document.documentElement;
  const FORWARD = ["ArrowRight", "ArrowDown", "PageDown", " "];
  const BACK = ["ArrowLeft", "ArrowUp", "PageUp"];

  function toggleFullScreen() {
    if (document.fullscreenElement) document.exitFullscreen();
    else root.requestFullscreen?.().catch(() => elaan.notify("This browser would not go full screen."));
  }

  function wantedSlide(key) {
    const last = Number(document.querySelector(".tour-count")?.dataset.slides ?? 1);
    const now = Number(elaan.state().slide) || 1;
    if (FORWARD.includes(key)) return Math.min(now + 1, last);
    if (BACK.includes(key)) return Math.max(now - 1, 1);
    return { Home: 1, End: last }[key];
  }

  // Heard on the way down, since a map that was clicked would take the arrows to pan.
  document.addEventListener(
    "keydown",
    (event) => {
      if (root.dataset.page !== "present" || event.altKey || event.ctrlKey || event.metaKey) return;
      if (event.key === " " && event.target.matches("button")) event.target.blur();
      const slide = wantedSlide(event.key);
      if (slide) elaan.go({ slide }, { replace: true });
      else if (event.key === "Escape") document.querySelector(".tour .tools [data-go]")?.click();
      else if (event.key.toLowerCase() === "f") toggleFullScreen();
      else return;
      event.preventDefault();
      event.stopPropagation();
    },
    true,
  );

  document.addEventListener("click", ({ target }) => {
    if (target.closest("#tour-fullscreen")) toggleFullScreen();
    if (target.closest("#tour-theme")) document.getElementById("switch-theme").click();
    if (target.closest(".tour .tools [data-go]") && document.fullscreenElement) toggleFullScreen();
  });
})();
