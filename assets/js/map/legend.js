/* A map's legend: a histogram of its classes, or a list where they are named groups. */
elaan.mapLegend = ({ title, colours, names, counts, ticks, noData, noDataName }, area) => {
  const { element } = elaan;
  const tally = (count) => `${count.toLocaleString("en-US")} ${area}${count === 1 ? "" : "s"}`;
  const swatch = (colour) => element("span", { class: "swatch", style: `background:${colour}` });
  const missing = element(
    "span",
    { class: "no-data", title: tally(noData) },
    swatch("var(--no-data)"),
    noDataName ?? "No data",
  );
  const heading = element("strong", { title }, title);
  const tallest = Math.max(1, ...counts);

  if (!ticks) {
    const groups = names.map((name, at) =>
      counts[at]
        ? element(
            "li",
            {},
            swatch(colours[at]),
            element("span", {}, name),
            element("small", {}, counts[at].toLocaleString("en-US")),
          )
        : null,
    );
    return [heading, element("ul", {}, groups, noData ? element("li", {}, missing) : null)];
  }
  const bars = colours.map((colour, at) =>
    element("span", {
      title: `${names[at]}: ${tally(counts[at])}`,
      style: `--colour:${colour};--share:${counts[at] / tallest}`,
    }),
  );
  const summary = `${title}, from ${names[0]} to ${names.at(-1)}. Most common: ${names[counts.indexOf(tallest)] ?? "none"}.`;
  return [
    element("div", { class: "legend-heading" }, heading, missing),
    element("div", { class: "bars", role: "img", "aria-label": summary }, bars),
    element(
      "div",
      { class: "ticks", "aria-hidden": "true" },
      ticks.map(([at, label]) => element("span", { style: `left:${100 * at}%` }, label)),
    ),
  ];
};
