/* The Outreach page's Where?: a box that asks the server's search, and adds a place to the plan. */
const { element } = elaan;
const chosen = () => (elaan.state().places ?? "").split(",").filter((code) => code && code !== "all");

async function findPlaces(text, signal) {
  const states = chosen().filter((code) => /^\d/.test(code)).map((code) => code.slice(0, 2));
  const query = new URLSearchParams({ study: elaan.state().study, q: text, places: 1, states });
  try {
    const { matches, message } = await (await fetch(`search?${query}`, { signal })).json();
    const everywhere = text.length > 2 && "everywhere".startsWith(text.toLowerCase());
    return everywhere ? { matches: [{ code: "all", label: "Everywhere" }, ...matches] } : { matches, message };
  } catch {
    return { matches: [], message: "The server cannot be reached." };
  }
}

function attach() {
  const slot = document.getElementById("plan-where-search");
  if (!slot || slot.firstChild) return;
  let options = [];
  let active = 0;
  let asking, latest;

  const list = element("ul", { id: "plan-where-list", role: "listbox", "aria-label": "Places" });
  const status = element("p", { role: "status" });
  // Pressing on a result must not take the focus, which would close the list before the click.
  const popup = element("div", { class: "search-popup", hidden: "", onmousedown: () => false }, list, status);
  const input = element("input", {
    id: "plan-where-input",
    role: "combobox",
    placeholder: "Town, ZIP code, county or state",
    autocomplete: "off",
    spellcheck: "false",
    "aria-autocomplete": "list",
    "aria-controls": list.id,
    "aria-expanded": "false",
    oninput: ask,
    onfocus: ask,
    onblur: () => show({ matches: [] }),
    onkeydown,
  });
  slot.append(input, popup);

  function ask() {
    asking?.abort();
    const { signal } = (asking = new AbortController());
    const text = input.value.trim();
    latest = Promise.resolve(text ? findPlaces(text, signal) : { matches: [] }).then(
      (answer) => signal.aborted || document.activeElement !== input || show(answer),
    );
  }

  function show({ matches, message = "" }) {
    options = matches;
    const rows = options.map((option, at) =>
      element(
        "li",
        { id: `plan-where-${at}`, role: "option", onclick: () => choose(option), onpointermove: () => highlight(at) },
        element("span", {}, option.label),
        element("small", {}, option.detail),
      ),
    );
    list.replaceChildren(...rows);
    status.textContent = message;
    popup.hidden = !rows.length && !message;
    input.ariaExpanded = String(rows.length > 0);
    highlight(0);
  }

  function highlight(at) {
    active = (at + options.length) % options.length || 0;
    [...list.children].forEach((item, i) => (item.ariaSelected = String(i === active)));
    list.children[active]?.scrollIntoView({ block: "nearest" });
    input.setAttribute("aria-activedescendant", list.children[active]?.id ?? "");
  }

  async function onkeydown(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      highlight(active + step);
    } else if (event.key === "Escape") {
      show({ matches: [] });
    } else if (event.key === "Backspace" && !input.value && !event.repeat) {
      document.querySelector(".plan-box .plan-chip:last-child")?.click();
    } else if (event.key === "Enter" && !event.isComposing) {
      await latest; // A quick typist gets the answer to all that they typed.
      if (options[active]) choose(options[active]);
    }
  }

  function choose({ code }) {
    input.value = "";
    show({ matches: [] });
    if (matchMedia("(pointer: coarse)").matches) input.blur();
    elaan.go({ places: code === "all" ? code : [...new Set([...chosen(), code])].join(), segment: null, plan: null });
  }
}

(window.dash_clientside ??= {}).where = { attach };
