/* The slider of a count's dates. It stops only at dates that have rates, and it can play them. */
const { element } = elaan;
const PLAY_MS = 7000;
const MOST_FRAMES = 32;
const LONGEST_FRAME_MS = 600;
let slider, playing;
let continues = false; // One drag, one held key or one play is a single step of Back.

const said = (date, parts) => new Date(date).toLocaleDateString("en-GB", { timeZone: "UTC", ...parts });
const across = (at, dates) => `${dates.length > 1 ? (100 * at) / (dates.length - 1) : 100}%`;

function position() {
  const { date } = elaan.state();
  const last = slider.dates.length - 1;
  return /^\d/.test(date ?? "") ? Math.max(slider.dates.findLastIndex((each) => each <= date), 0) : last;
}

function goTo(at) {
  const { dates, frame } = slider;
  if (!(at in dates)) return;
  // The last goes by a name, so that a link to it moves on as dates are added.
  elaan.go({ date: at === dates.length - 1 ? "latest" : dates[at] }, { replace: continues || isInTour(frame) });
  continues = true;
}

const isInTour = (frame) => frame.dataset.plays === "true";

function choose(at) {
  setPlaying(undefined);
  goTo(at);
}

function play() {
  const last = slider.dates.length - 1;
  const stride = Math.ceil(last / MOST_FRAMES);
  const step = () => {
    const next = Math.min(position() + stride, last);
    goTo(next);
    if (next === last) setPlaying(undefined);
  };
  if (position() === last) goTo(0);
  const pause = Math.min((PLAY_MS * stride) / last, LONGEST_FRAME_MS);
  setPlaying(setInterval(() => elaan.settled() && step(), pause));
}

function setPlaying(timer) {
  clearInterval(playing);
  playing = timer;
  slider.button.ariaPressed = Boolean(timer);
  slider.button.firstChild.className = `icon icon-${timer ? "pause" : "play"}`;
}

/* The first date of each month, where there is room for its name. */
function months(dates) {
  const firsts = [...dates.keys()].filter((at) => dates[at].slice(0, 7) !== dates[at - 1]?.slice(0, 7));
  return firsts
    .filter((at, i) => (firsts[i + 1] ?? Infinity) - at > dates.length / 24)
    .map((at) => element("span", { style: `left:${across(at, dates)}` }, said(dates[at], { month: "short" }).slice(0, 3)));
}

function build(frame) {
  const dates = JSON.parse(frame.dataset.dates);
  const button = elaan.iconButton("play", "Play the count date by date", () => (playing ? setPlaying(undefined) : play()));
  const input = element("input", {
    type: "range",
    min: 0,
    max: dates.length - 1,
    "aria-label": "Date",
    oninput: () => choose(Number(input.value)),
  });
  button.disabled = input.disabled = dates.length < 2;
  const reading = element("p", {});
  const track = element("div", { class: "date-track" }, input, element("i", {}), months(dates));
  frame.replaceChildren(button, reading, track);
  slider = { frame, given: frame.dataset.dates, dates, button, input, reading, track };
  follow();
  if (isInTour(frame) && dates.length > 1 && !matchMedia("(prefers-reduced-motion: reduce)").matches) play();
}

function follow() {
  if (!slider) return;
  const { dates, input, reading, track } = slider;
  const at = position();
  const date = said(dates[at], { day: "numeric", month: "long", year: "numeric" });
  const among = at === dates.length - 1 ? "The latest date" : `Date ${at + 1} of ${dates.length}`;
  reading.replaceChildren(element("strong", {}, date), element("span", {}, among));
  input.value = at;
  input.ariaValueText = date;
  track.style.setProperty("--x", across(at, dates));
}

new MutationObserver(() => {
  const frame = document.querySelector(".date-slider");
  if (frame === (slider?.frame ?? null) && frame?.dataset.dates === slider?.given) return;
  if (slider) setPlaying(undefined);
  // A date that the tour played to is not one that the visitor chose.
  if (slider && isInTour(slider.frame)) elaan.go({ date: null }, { replace: true });
  slider = undefined;
  if (frame) build(frame);
}).observe(document.body, { childList: true, subtree: true });

let place;
elaan.onChange(({ page, slide }) => {
  if (slider && place !== `${page} ${slide}`) setPlaying(undefined);
  place = `${page} ${slide}`;
  follow();
});
addEventListener("popstate", () => slider && setPlaying(undefined));
for (const kind of ["pointerdown", "keydown"]) {
  document.addEventListener(kind, ({ repeat }) => (continues &&= Boolean(repeat)), { capture: true });
}
document.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const isFree = event.target.matches("body, #page, #pages a, .date-slider button");
  const isPlain = !(event.altKey || event.ctrlKey || event.metaKey || event.shiftKey);
  if (step && isFree && isPlain && slider && !isInTour(slider.frame)) choose(position() + step);
});
