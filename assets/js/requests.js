/* Watches the page's requests: whether any is under way, and whether the server has gone. */
elaan.requests = (() => {
  const RETRY_MS = 2000;
  const GATEWAY_ERRORS = [502, 503, 504];
  const root = document.documentElement;
  const plainFetch = window.fetch.bind(window);
  const send = (...request) => elaan.editions?.send(plainFetch, ...request) ?? plainFetch(...request);
  const idleListeners = [];
  const unanswered = new Set();
  let underWay = 0;
  let dismissOffline;

  async function lost() {
    if (dismissOffline) return;
    const text =
      "ELAAN’s server cannot be reached. If you stopped it, start it again: this page will carry on by itself.";
    dismissOffline = elaan.notify(text, { symbol: "offline", stay: true });
    while (!(await plainFetch("_health").catch(() => null))?.ok) {
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
    dismissOffline();
    dismissOffline = undefined;
    elaan.address.refresh([...unanswered]);
    unanswered.clear();
    document.dispatchEvent(new Event("server-back"));
    elaan.editions.check();
  }

  window.fetch = async (resource, options) => {
    if (!String(resource).includes("_dash-update-component")) return send(resource, options);
    root.toggleAttribute("data-busy", ++underWay > 0);
    try {
      const response = await send(resource, options);
      if (GATEWAY_ERRORS.includes(response.status)) throw new Error(response.statusText);
      if (response.status === 403) elaan.notify(await response.clone().text(), { stay: true });
      await elaan.loadGridFor(response);
      return response;
    } catch {
      const { inputs, changedPropIds } = JSON.parse(options.body);
      for (const { id } of inputs) unanswered.add(id);
      document.dispatchEvent(new CustomEvent("server-lost", { detail: changedPropIds }));
      lost();
      return new Response(null, { status: 204 }); // To Dash, "nothing has changed".
    } finally {
      root.toggleAttribute("data-busy", --underWay > 0);
      // The pause lets Dash apply this answer before a newer request makes it stale.
      if (!underWay) setTimeout(() => underWay || idleListeners.forEach((each) => each()), 40);
    }
  };

  return { busy: () => underWay > 0, onIdle: (listener) => idleListeners.push(listener) };
})();
