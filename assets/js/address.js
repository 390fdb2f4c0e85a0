/* The address holds all that a visitor looks at. `elaan.go` is the one way to change it. */
(() => {
  const PATIENCE_MS = 600; // The longest that a slider step waits for the one before it.
  const root = new URL(document.baseURI).pathname;
  const listeners = [];
  const sent = new Map();
  let settings, keys, waiting;

  function read() {
    const { keys: query, isCut } = elaan.links.readKeys(location);
    if (isCut) {
      const text = "The link was cut short, so its list of tracts is lost. Ask for the whole of it.";
      elaan.notify(text, { symbol: "warning", stay: true });
    }
    delete query.theme;
    let page = location.pathname.slice(root.length).replace(/\/$/, "") || "map";
    if (!Object.hasOwn(settings.pages, page)) {
      elaan.notify("There is no page at that address, so the map is shown.");
      page = "map";
    }
    return { ...query, study: query.study || settings.study, page };
  }

  function patched(patch) {
    // The other keys name things inside one study, so a change of study drops them.
    const base = patch.study && patch.study !== keys.study ? { page: keys.page } : keys;
    return withKeys(base, patch);
  }

  function withKeys(base, patch) {
    const entries = Object.entries({ ...base, ...patch })
      .map(([key, value]) => [key, value === true ? "1" : value === false ? "" : `${value ?? ""}`])
      .filter(([, value]) => value !== "");
    return { study: settings.study, page: "map", ...Object.fromEntries(entries) };
  }

  function href({ page, ...query }) {
    return `${root}${page === "map" ? "" : page}${elaan.links.writeKeys(query)}`;
  }

  function write(method) {
    try {
      history[method](null, "", href(keys));
    } catch {
      // Safari limits how often this may be called. The next publish writes it again.
    }
  }

  function move(next, replace) {
    const changed = Object.keys({ ...keys, ...next }).filter((key) => keys[key] !== next[key]);
    if (!changed.length) return;
    keys = next;
    write(replace ? "replaceState" : "pushState");
    announce(["size", "date"].includes(changed.join()) && elaan.requests.busy());
  }

  /* A drag asks for steps faster than they can be answered, so only the latest one waits. */
  function announce(later) {
    listeners.forEach((listener) => listener(state()));
    if (later) waiting ??= setTimeout(publish, PATIENCE_MS);
    else publish();
  }

  function publish() {
    clearTimeout(waiting);
    waiting = undefined;
    if (location.pathname + location.search + location.hash !== href(keys)) write("replaceState");
    const all = state();
    send("address", all);
    // No control shows the size or the map's place, which change most often.
    send("controlled", { ...all, size: undefined, at: undefined });
    for (const watcher of settings.watchers) {
      if (watcher.pages && !watcher.pages.includes(keys.page)) continue;
      const wanted = watcher.needs && !all[watcher.needs] ? ["study"] : watcher.keys;
      send(watcher.id, Object.fromEntries(wanted.map((key) => [key, all[key] ?? null])));
    }
  }

  function send(store, data) {
    const text = JSON.stringify(data);
    if (sent.get(store) === text) return;
    sent.set(store, text);
    dash_clientside.set_props(store, { data });
  }

  const state = () => ({ ...keys, theme: elaan.theme.name() });

  Object.assign(elaan, {
    state,
    go: (patch, { replace = false } = {}) => move(patched(patch), replace),
    href: (patch = {}) => href(patched(patch)),
    onChange: (listener) => listeners.push(listener),
    address: {
      start(given) {
        settings = given;
        keys = read();
        elaan.requests.onIdle(() => waiting && publish());
        addEventListener("popstate", () => {
          keys = read();
          announce();
        });
        announce();
      },
      /* The server found keys unusable. Mend those that the visitor has not changed since. */
      correct(corrections) {
        for (const [key, { was, now, message }] of Object.entries(corrections)) {
          if ((keys[key] ?? "") !== was) continue;
          elaan.notify(message);
          move(withKeys(keys, { [key]: now }), true);
        }
      },
      /* Draw again what these stores feed, or else everything. */
      refresh(stores = [...sent.keys()]) {
        for (const store of stores) sent.delete(store);
        announce();
      },
      announce: () => announce(),
      pending: () => !keys || waiting !== undefined,
    },
  });
})();
