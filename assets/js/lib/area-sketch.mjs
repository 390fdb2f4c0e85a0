/* The map of areas, drawn as SVG from the outlines that elaan/maps/area_sketch.py sends. */
const LETTER_PIXELS = 6.2;
const ALWAYS_NAMED = 8;
const FIGURES = { so_far: "So far", goal: "Goal", finish: "Likely finish", budget: "Budget", reach: "Households to reach", share: "Share of households", predicted: "Predicted rate", actual: "Actual rate" };
let shown;

function shape(tag, attributes, children = []) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children) element.append(child);
  return element;
}

function build(frame, sketch, onChoose) {
  const paths = new Map(sketch.areas.map(({ code, path }) => [code, shape("path", { d: path, "data-area": code })]));
  const mark = shape("path", { class: "areas-mark" });
  const labels = shape("g", { class: "areas-labels" });
  const sites = sketch.sites.map(([name, x, y]) => shape("path", { d: `M${x},${y}h0`, "data-site": name }));
  const viewBox = `-4 -4 ${sketch.size[0] + 8} ${sketch.size[1] + 8}`;
  const layers = [shape("g", { class: "areas-shapes" }, paths.values()), mark, shape("g", { class: "areas-sites" }, sites), labels];
  const svg = shape("svg", { viewBox, role: "img", "aria-label": "A map of the areas in the table" }, layers);
  const tip = elaan.element("div", { class: "map-tip", hidden: "" });
  const legend = elaan.element("div", { class: "map-legend histogram" });
  const key = sites.length > 0 && elaan.element("p", { class: "areas-key note" }, sketch.sitesTitle);
  frame.replaceChildren(svg, elaan.element("div", { class: "areas-legends" }, legend, key), tip);

  svg.onpointermove = (event) => point(event, frame, tip);
  svg.onpointerleave = (event) => point(event, frame, tip);
  svg.onclick = ({ target }) => target.dataset.area && onChoose(target.dataset.area);
  const resized = new ResizeObserver(label);
  resized.observe(svg);
  return { frame, sketch, paths, mark, labels, legend, resized };
}

/* Names are shortened alike, as far as most areas need. The table's first are named even if they
   overflow, and where few names fit, only they are. */
function label() {
  const { labels, sketch, lines } = shown;
  const scale = labels.ownerSVGElement.getScreenCTM()?.a;
  if (!scale) return;
  const half = (name) => (name.length * LETTER_PIXELS) / 2 / scale;
  const fits = (name, room) => room * scale > 4 && half(name) < 1.3 * room;
  const shareFitting = (form) => named.filter(({ names, room }) => fits(names.at(form), room)).length / named.length;
  const byCode = new Map(sketch.areas.map((area) => [area.code, area]));
  const named = [...lines.keys()].map((code) => byCode.get(code)).filter((area) => area?.names);
  const form = shareFitting(0) < 0.75 ? -1 : 0;
  const placed = [];
  for (const [rank, { names, at, room }] of (shareFitting(form) < 0.4 ? named.slice(0, ALWAYS_NAMED) : named).entries()) {
    const name = names.slice(form).find((each) => fits(each, room)) ?? (rank < ALWAYS_NAMED && names.at(-1));
    if (!name) continue;
    const [x, y] = [Math.max(half(name), Math.min(at[0], sketch.size[0] - half(name))), at[1]];
    const collides = placed.some((other) => Math.abs(other.x - x) < half(other.name) + half(name) && Math.abs(other.y - y) * scale < 12);
    if (!collides) placed.push({ name, x, y });
  }
  labels.style.setProperty("--pixel", `${1 / scale}px`);
  labels.replaceChildren(...placed.map(({ name, x, y }) => shape("text", { x, y }, [name])));
}

function point({ target, clientX, clientY }, frame, tip) {
  const { element } = elaan;
  const line = shown.lines.get(target.dataset.area);
  markArea(line?.code);
  tip.hidden = !line && !target.dataset.site;
  if (tip.hidden) return;
  const figures = Object.entries(FIGURES).filter(([field]) => line?.said[field]);
  const list = figures.flatMap(([field, name]) => [element("dt", {}, name), element("dd", {}, line.said[field])]);
  const parts = [element("strong", {}, line?.name ?? target.dataset.site), line?.state && element("span", {}, line.state), line && element("dl", {}, list)];
  tip.replaceChildren(...parts.filter(Boolean));
  const box = frame.getBoundingClientRect();
  const x = Math.max(0, Math.min(clientX - box.left + 14, box.width - tip.offsetWidth));
  const below = clientY - box.top + 18;
  tip.style.translate = `${x}px ${below + tip.offsetHeight > box.height ? below - tip.offsetHeight - 30 : below}px`;
}

export function markArea(code) {
  shown?.mark.setAttribute("d", shown.paths.get(code)?.getAttribute("d") ?? "");
}

/* New figures only recolour the outlines that are there. */
export function drawSketch(sketch, lines, legend, onChoose) {
  const frame = document.getElementById("areas-map");
  if (!frame) return;
  if (shown?.frame !== frame || shown.sketch !== sketch) {
    shown?.resized.disconnect();
    shown = build(frame, sketch, onChoose);
  }
  shown.lines = new Map(lines.map((line) => [line.code, line]));
  for (const [code, path] of shown.paths) path.style.fill = shown.lines.get(code)?.colour ?? "var(--no-data)";
  shown.legend.replaceChildren(...elaan.mapLegend(legend, "area"));
  shown.legend.classList.toggle("is-complete", !legend.noData);
  label();
}
