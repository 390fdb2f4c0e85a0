/* The shell's behaviour in the browser, and the functions that Dash calls there. */
(() => {
  const root = document.documentElement;
  const byId = (id) => document.getElementById(id);
  const unchanged = () => dash_clientside.no_update;

  function start(settings) {
    let theme;
    elaan.onChange((state) => {
      const page = settings.pages[state.page];
      root.dataset.page = state.page;
      root.toggleAttribute("data-slider", page.slider);
      root.toggleAttribute("data-panel", page.panel && Boolean(state.tract));
      document.title = `${page.title} · ELAAN`;
      for (const link of byId("pages").children) {
        link.ariaCurrent = JSON.parse(link.dataset.go).page === state.page ? "page" : null;
      }
      if (theme !== state.theme)
        dash_clientside.set_props("mantine", { forceColorScheme: state.theme });
      theme = state.theme;
      markOpening();
      elaan.maps.follow(state);
    });
    new MutationObserver(() => {
      markOpening();
      elaan.maps.closeDeparted();
    }).observe(byId("page"), { childList: true, subtree: true });
    elaan.address.start(settings);
    elaan.plotly();
  }

  function markOpening() {
    const { page, study } = elaan.state();
    const shown = byId("page").querySelector(".page-root")?.dataset.shown;
    root.toggleAttribute("data-opening", shown !== `${page} ${study}`);
  }

  async function copyLink() {
    const link = location.origin + elaan.href();
    try {
      await navigator.clipboard.writeText(link);
      elaan.notify("Link copied.", { symbol: "check" });
    } catch {
      // Browsers give the clipboard only to https and loopback pages.
      prompt("Copy this link:", link);
    }
  }

  function switchTheme() {
    elaan.theme.flip();
    elaan.address.announce();
  }

  const buttons = {
    "copy-link": copyLink,
    "switch-theme": switchTheme,
    skip: () => byId("page").focus(),
  };

  document.addEventListener("click", (event) => {
    const target = event.target.closest?.("[data-go], button");
    if (target?.dataset.go) {
      if (target.href && (event.ctrlKey || event.metaKey || event.shiftKey)) return;
      event.preventDefault();
      elaan.go(JSON.parse(target.dataset.go));
    } else if (Object.hasOwn(buttons, target?.id)) buttons[target.id]();
  });

  /* A link opened in a new tab, or copied, should carry the rest of the view with it. */
  document.addEventListener("pointerdown", (event) => {
    const link = event.target.closest?.("a[data-go]");
    if (link) link.href = elaan.href(JSON.parse(link.dataset.go));
  });

  document.addEventListener("keydown", (event) => {
    const isTyping = event.target.matches?.("input:not([type=range]), textarea");
    if (
      event.key === "Escape" &&
      !event.defaultPrevented &&
      !isTyping &&
      root.hasAttribute("data-panel")
    ) {
      elaan.go({ tract: null });
    }
  });

  /* The visitor's act on a control goes to the address; all else flows from the address. */
  function tie(key, shown, fallback, toValue) {
    const { triggered } = dash_clientside.callback_context;
    if (triggered.length && triggered.some(({ prop_id }) => prop_id.startsWith("{"))) {
      elaan.go(
        { [key]: shown === fallback ? null : shown },
        { replace: toValue === fromText.typed },
      );
      return unchanged();
    }
    const wanted = elaan.state()[key] ?? fallback;
    return wanted === shown ? unchanged() : toValue(wanted);
  }

  const fromText = {
    text: (text) => text || null,
    typed: (text) => text,
    number: (text) => (text === "" || isNaN(text) ? "" : Number(text)),
    list: (text) => (text ? text.split(",") : []),
  };

  let loadingPlotly;
  elaan.plotly = async () => {
    if (!window.Plotly) {
      await (loadingPlotly ??= new Promise((onload, onerror) => {
        const src = byId("plotly-script").href;
        document.body.append(elaan.element("script", { src, onload, onerror }));
      }));
    }
    return window.Plotly;
  };

  /* True once the page shows what its address says. */
  elaan.settled = () =>
    !elaan.address.pending() &&
    !root.matches("[data-busy], [data-opening]") &&
    !document.querySelector("._dash-loading-callback, .tiled-map:not([data-drawn])");

  const onSignal = (act) => (signal) => void (signal && act(signal.value));

  window.dash_clientside ??= {};
  dash_clientside.elaan = {
    start,
    paths: (paths) => void (paths && elaan.slider.show(paths)),
    image: (request) => void (request && elaan.saveImage(request)),
    scene(scene, id) {
      if (scene) elaan.maps.show(id.scene, scene);
      return unchanged();
    },
    patch: onSignal((patch) => elaan.go(patch)),
    notice: onSignal((text) => elaan.notify(text)),
    corrections: onSignal((corrections) => elaan.address.correct(corrections)),
    failure: onSignal(({ message, expected }) => {
      if (!expected) console.error(message);
      elaan.notify(message, { symbol: "warning" });
    }),
    control: (value, _address, id) =>
      tie(id.control, `${value ?? ""}`, id.default, fromText[id.kind]),
    toggle: (checked, _address, id) =>
      tie(id.toggle, checked ? "1" : "", "", (text) => text === "1"),
  };
})();
