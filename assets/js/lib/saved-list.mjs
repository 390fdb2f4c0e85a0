/* A saved plan's list, where each tract has a status, a team and a note. */
import { isWaiting, sendMark } from "./mark-queue.mjs";
import { phoneMap } from "./phone-map.mjs";
import { request } from "./plan-requests.mjs";

const AT_ONCE = 100;
const POLL_MS = 5000;
const TYPING_PAUSE_MS = 1000;
const byId = (id) => document.getElementById(id);
/* What layouts/outreach/saved.py sent. Its `marks` are the server's, as last heard. */
let plan;
let changes = 0;

const saved = (geoid, field) => plan.marks[geoid]?.[field] ?? (field === "status" ? plan.statuses[0] : "");

export function showSaved(given) {
  const isSame = plan && given && JSON.stringify({ ...plan, marks: 0 }) === JSON.stringify({ ...given, marks: 0 });
  const slot = byId("saved-list");
  if (isSame && slot?.firstChild) return;
  plan = given && structuredClone(given);
  if (!slot) return;
  slot.replaceChildren();
  if (!plan) return;
  const { element } = elaan;
  const list = element("ol", { class: "saved-tracts" });
  const more = element("button", { class: "button", onclick: extend }, "Show more");
  const nothing = !plan.lines.length && element("p", { class: "note" }, "Nothing matches");
  slot.append(element("div", {}, list, more, nothing, element("datalist", { id: "saved-teams" })));
  extend();

  function extend() {
    list.append(...plan.lines.slice(list.children.length, list.children.length + AT_ONCE).map(item));
    more.hidden = list.children.length === plan.lines.length;
    showMarks();
  }
}

function item(line) {
  const { element } = elaan;
  const { geoid, name } = line;
  const disabled = plan.canChange ? undefined : "";
  const place = [line.place, line.remark, line.site].filter(Boolean).join(" · ");
  const story = element("button", { class: "saved-name", "data-go": JSON.stringify({ tract: geoid }) }, element("strong", {}, name), " ", element("small", {}, place));
  const map = line.point && element("a", { class: "button phone-map", href: phoneMap(line.point, name), "aria-label": `${name} in your map` }, elaan.icon("pin"), "Map");
  const choices = plan.statuses.map((value) =>
    element("label", {}, element("input", { type: "radio", name: `status-${geoid}`, value, disabled, "data-field": "status", onchange: ({ target }) => change(geoid, target) }), value),
  );
  const box = (field, label, more) => {
    let pause;
    const save = ({ target }) => {
      clearTimeout(pause);
      change(geoid, target);
    };
    const oninput = (event) => {
      clearTimeout(pause);
      event.target.dataset.edited = "";
      // A phone may be locked with the cursor still in a note.
      if (field === "note") pause = setTimeout(save, TYPING_PAUSE_MS, event);
    };
    const placeholder = plan.canChange ? label : undefined;
    return element("input", { "data-field": field, placeholder, disabled, "aria-label": `${label} for ${name}`, maxlength: plan.longest[field], autocomplete: "off", oninput, onchange: save, onblur: save, ...more });
  };
  return element(
    "li",
    { "data-geoid": geoid, style: `--segment:${line.colour}` },
    element("span", { class: "saved-rank" }, `${line.rank}`),
    element("div", { class: "saved-about" }, story, element("p", {}, line.figure && element("b", {}, line.figure), line.why)),
    map,
    element("div", { class: "saved-marks" }, element("div", { class: "saved-status", role: "radiogroup", "aria-label": `Status of ${name}` }, choices), box("team", "Team", { list: "saved-teams" }), box("note", "Note")),
  );
}

/* `data-seen` is the text that an edit began from, so that the server can keep another's note. */
function change(geoid, input) {
  const { field, seen, edited } = input.dataset;
  if (field !== "status" && edited === undefined) return;
  const [own, { value }] = [plan, input];
  delete input.dataset.edited;
  input.dataset.seen = value;
  changes += 1;
  sendMark(own.study, own.id, { geoid, field, value, was: seen }, (now) => {
    if (now !== undefined) (own.marks[geoid] ??= {})[field] = now;
    changes += 1;
    if (own === plan) showMarks();
  });
}

function showMarks() {
  if (isWaiting() || !byId("saved-list")) return;
  for (const item of byId("saved-list").querySelectorAll("li")) {
    const { geoid } = item.dataset;
    item.toggleAttribute("data-done", saved(geoid, "status") === plan.statuses.at(-1));
    for (const input of item.querySelectorAll("input")) {
      const value = saved(geoid, input.dataset.field);
      const isAsTyped = input.value.trim().replace(/\s+/g, " ") === value;
      if (input.type === "radio") input.checked = input.value === value;
      else if (input.dataset.edited === undefined) {
        if (!isAsTyped) input.value = value;
        input.dataset.seen = value;
      }
    }
  }
  showTotals();
}

function showTotals() {
  const { element } = elaan;
  const marks = Object.values(plan.marks);
  const done = marks.filter(({ status }) => status === plan.statuses.at(-1)).length;
  byId("saved-done").textContent = `${done.toLocaleString("en-US")} of ${plan.size.toLocaleString("en-US")} done`;
  const chosen = elaan.state().team ?? "";
  const teams = [...new Set([...marks.map(({ team }) => team), chosen])].filter(Boolean).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const options = () => teams.map((value) => element("option", { value }, value));
  const known = byId("saved-teams");
  if (known.dataset.teams === JSON.stringify(teams)) return;
  known.dataset.teams = JSON.stringify(teams);
  known.replaceChildren(...options());
  const select = element("select", { "aria-label": "Team to list", onchange: () => elaan.go({ team: select.value }) }, element("option", { value: "" }, "Every team"), options());
  select.value = chosen;
  byId("saved-team").replaceChildren(teams.length ? select : "");
}

async function hearOthers() {
  if (!plan || document.hidden || isWaiting() || !byId("saved-list")?.firstChild) return;
  const [own, before] = [plan, changes];
  const answer = await request(`plans/${own.id}/marks`, undefined, own.study).catch(() => null);
  // An answer that set out before a change made here would undo it on the screen.
  if (!answer || own !== plan || before !== changes) return;
  plan.marks = answer.marks;
  showMarks();
}

setInterval(hearOthers, POLL_MS);
document.addEventListener("visibilitychange", hearOthers);
