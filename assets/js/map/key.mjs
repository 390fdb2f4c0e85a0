/* The key to a map's districts and sites. Pressing an entry hides them, or brings them back. */
const hidden = new Set(); // Shared, so that the choice holds from page to page.

elaan.MapKey = class {
  element = elaan.element("div", { class: "map-key", role: "group", "aria-label": "On the map" });
  hidden = hidden;

  constructor(onChange) {
    this.onChange = onChange;
  }

  show(overlays) {
    const titles = Object.entries(overlays?.titles ?? {});
    if (String(titles) === this.shown) return;
    this.shown = String(titles);
    this.element.replaceChildren(...titles.map(([kind, title]) => this.entry(kind, title)));
  }

  entry(kind, title) {
    const onclick = () => {
      if (!hidden.delete(kind)) hidden.add(kind);
      button.ariaPressed = !hidden.has(kind);
      this.onChange();
    };
    const button = elaan.element(
      "button",
      { class: "button quiet", "data-kind": kind, title: "Show or hide", onclick },
      elaan.element("span", {}, title),
    );
    button.ariaPressed = !hidden.has(kind);
    return button;
  }
};
