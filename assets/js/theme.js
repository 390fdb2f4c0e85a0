/* Light or dark: the visitor's last choice, or else their system's. Runs before the first paint. */
window.elaan = {};

elaan.theme = (() => {
  const root = document.documentElement;
  root.dataset.theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  try {
    const chosen = localStorage.getItem("elaan-theme");
    if (chosen === "light" || chosen === "dark") root.dataset.theme = chosen;
  } catch {
    // A browser that forbids storage simply forgets the choice.
  }

  function flip() {
    root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
    try {
      localStorage.setItem("elaan-theme", root.dataset.theme);
    } catch {
      // As above.
    }
  }

  return { name: () => root.dataset.theme, flip };
})();
