/* Building elements, with every string as text, and the passing notices. */
elaan.element = (tag, attributes = {}, ...children) => {
  const element = ["svg", "path"].includes(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else if (value !== undefined) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child));
  return element;
};

elaan.icon = (name) => elaan.element("span", { class: `icon icon-${name}`, "aria-hidden": "true" });

elaan.iconButton = (name, label, onclick) =>
  elaan.element(
    "button",
    { class: "icon-button", title: label, "aria-label": label, onclick },
    elaan.icon(name),
  );

/* Show a notice once, however often it is asked for. Returns the function that removes it. */
elaan.notify = (text, { symbol = "info", stay = false } = {}) => {
  const notices = document.getElementById("notices");
  [...notices.children].find((notice) => notice.textContent === text)?.remove();
  const dismiss = () => notice.remove();
  const notice = elaan.element(
    "div",
    { class: "notice" },
    elaan.icon(symbol),
    elaan.element("p", {}, text),
    elaan.iconButton("close", "Dismiss", dismiss),
  );
  notices.append(notice);
  if (!stay) setTimeout(dismiss, 3000 + 90 * text.length);
  return dismiss;
};
