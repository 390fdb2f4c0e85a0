/* The header's search: a combobox whose text only the visitor changes. */
(() => {
  const { element, icon } = elaan;
  let input, list, message, popup;
  let options = [];
  let active = 0;
  let latest = Promise.resolve();
  let asking;

  function build(slot) {
    input = element("input", {
      type: "search",
      role: "combobox",
      placeholder: "Find a town, ZIP or tract",
      autocomplete: "off",
      spellcheck: "false",
      "aria-label": "Find a state, county, town, ZIP code, district, tract or coordinates",
      "aria-autocomplete": "list",
      "aria-controls": "search-results",
      "aria-expanded": "false",
      oninput: ask,
      onfocus: () => (input.select(), ask()),
      onblur: () => open(false),
      onkeydown,
    });
    list = element("ul", { id: "search-results", role: "listbox", "aria-label": "Places" });
    message = element("p", { role: "status" });
    // Pressing on a result must not take the focus, which would close the list before the click.
    popup = element("div", { class: "search-popup", hidden: "", onmousedown: () => false }, list, message);
    slot.append(icon("search"), input, popup);
  }

  function ask() {
    asking?.abort(); // Even an empty box asks, so the server has its index ready by the first letter.
    const q = input.value.trim();
    const { signal } = (asking = new AbortController());
    latest = fetch(`search?${new URLSearchParams({ study: elaan.state().study, q })}`, { signal })
      .then((response) => response.json())
      .then((answer) => signal.aborted || show(answer))
      .catch(() => signal.aborted || show({ matches: [], message: "The server cannot be reached." }));
  }

  function show({ matches, message: text, mapped }) {
    const plans = elaan.state().page === "outreach" || !mapped;
    options = matches.map((match) => ({ ...match, plans: plans && match.kind !== "tract" }));
    const [best] = options;
    if (best && best.kind !== "tract" && !plans) {
      const label = `Plan outreach ${["town", "zip"].includes(best.kind) ? "around" : "in"} ${best.label}`;
      options.splice(1, 0, { ...best, label, detail: "", plans: true });
    }
    list.replaceChildren(...options.map(row));
    list.hidden = !options.length;
    message.textContent = text;
    open(document.activeElement === input);
    highlight(0);
  }

  function row(option, position) {
    const detail = option.plans && option.detail ? `${option.detail} · add to the plan` : option.detail;
    return element(
      "li",
      {
        id: `search-result-${position}`,
        role: "option",
        class: option.detail ? "" : "search-action",
        onclick: () => choose(option),
        onpointermove: () => highlight(position),
      },
      element("span", {}, option.label),
      element("small", {}, detail),
    );
  }

  function open(isOpen) {
    popup.hidden = !isOpen;
    input.ariaExpanded = String(isOpen && options.length > 0);
  }

  function highlight(position) {
    active = (position + options.length) % options.length || 0;
    [...list.children].forEach((item, i) => (item.ariaSelected = String(i === active)));
    const item = list.children[active];
    item?.scrollIntoView({ block: "nearest" });
    if (item) input.setAttribute("aria-activedescendant", item.id);
    else input.removeAttribute("aria-activedescendant");
  }

  async function onkeydown(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      highlight(popup.hidden ? active : active + step);
      open(true);
    } else if (event.key === "Escape") {
      event.preventDefault(); // A browser would clear the text.
      open(false);
    } else if (event.key === "Enter" && !event.isComposing) {
      await latest; // A quick typist gets the answer to all that they typed.
      if (options[active]) choose(options[active]);
    }
  }

  async function choose({ kind, code, plans }) {
    open(false);
    if (matchMedia("(pointer: coarse)").matches) input.blur();
    const { page, study, places = "" } = elaan.state();
    if (plans) {
      const kept = page === "outreach" ? places.split(",").filter((place) => place && place !== "all") : [];
      const fresh = page === "outreach" ? {} : { picked: null, ...(places && { added: null, struck: null }) };
      elaan.go({ page: "outreach", places: [...new Set([...kept, code])].join(), tract: null, plan: null, ...fresh });
    } else if (kind === "tract") {
      elaan.go({ page: page === "outreach" ? page : "map", tract: code });
    } else {
      const response = await fetch(`search/bounds?${new URLSearchParams({ study, code })}`).catch(() => null);
      const { at } = response?.ok ? await response.json() : {};
      if (at) elaan.go({ page: "map", tract: null, at });
      else elaan.notify("That place has no boundaries in this study, so the map cannot show it.");
    }
  }

  elaan.onChange(() => input || build(document.getElementById("search")));
})();
