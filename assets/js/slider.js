/* The path slider. Its track is the validation error curve, and it stops only at real models. */
elaan.slider = (() => {
  const PLAY_MS = 350;
  const LANDMARKS = ["readable", "best"];
  const byId = (id) => document.getElementById(id);
  const element = (...parts) => elaan.element(...parts);
  let paths, path, input, playing;
  let continues = false; // One drag, one held key or one play is a single step of Back.

  function show(given) {
    if (!paths) {
      elaan.onChange(follow);
      addEventListener("popstate", stop);
      byId("play").addEventListener("click", () => (playing ? stop() : play()));
      for (const kind of ["pointerdown", "keydown"]) {
        document.addEventListener(kind, ({ repeat }) => (continues &&= Boolean(repeat)), {
          capture: true,
        });
      }
      document.addEventListener("keydown", stepOnArrow);
    }
    paths = given;
    follow(elaan.state());
  }

  /* The point that the address names: a landmark, or the one nearest in size. */
  function pointOf({ size }) {
    if (LANDMARKS.includes(size)) return path[size];
    if (!/^\d+$/.test(size ?? "")) return path[paths.opensOn];
    const gaps = path.sizes.map((each) => Math.abs(each - size));
    return gaps.indexOf(Math.min(...gaps));
  }

  function follow(state) {
    if (!document.documentElement.hasAttribute("data-slider")) stop();
    const wanted = Object.hasOwn(paths.structures, state.structure)
      ? state.structure
      : paths.default;
    if (path !== paths.structures[wanted]) {
      path = paths.structures[wanted];
      drawTrack();
    }
    const point = pointOf(state);
    const size = facing(point);
    const error = `typical error ${rounded(path.errors[point])}${paths.unit}`;
    byId("slider-reading").replaceChildren(
      element(
        "strong",
        { title: counted(path.sizes[point], "selected effect") },
        size.split(/(?<=, )/).map((part) => element("b", {}, part)),
      ),
      element("span", { title: "Root mean squared error on validation tracts" }, error),
    );
    input.value = point;
    input.ariaValueText = `${size}, ${error}`;
    byId("slider-track").style.cssText = position(point);
    byId("slider-track").querySelector(".gain").textContent = gainOver(point);
  }

  const counted = (n, noun) => `${n.toLocaleString("en-US")} ${noun}${n === 1 ? "" : "s"}`;
  const facing = (point) =>
    `${counted(path.covariates[point], "covariate")}, ${counted(path.plots[point], "plot")}`;

  /* What the best model would gain over this one, and what it would cost to read. */
  function gainOver(point) {
    const gain = 100 * (1 - path.errors[path.best] / path.errors[point]);
    if (point >= path.best || !(gain >= 0.05)) return "";
    return `: ${gain.toFixed(gain < 10 ? 1 : 0)}% less error, ${counted(path.plots[path.best], "plot")}`;
  }

  const rounded = (error) =>
    paths.unit ? error.toFixed(1) : error.toLocaleString("en-US", { maximumSignificantDigits: 3 });
  const across = (point) => (100 * point) / Math.max(path.sizes.length - 1, 1);
  const position = (point) => `--x:${across(point)}%;--y:${down(point)}%`;

  function down(point) {
    const [low, high] = [Math.min(...path.errors), Math.max(...path.errors)];
    // The first effect removes most of the error; the root keeps the later gains visible.
    return 86 - 76 * Math.sqrt((path.errors[point] - low) / (high - low || 1));
  }

  function drawTrack() {
    const line = `M${path.sizes.map((_, point) => `${across(point)} ${down(point)}`).join("L")}`;
    const curve = (name) =>
      element(
        "svg",
        { class: name, viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": "true" },
        element("path", { class: "area", d: `${line}V100H0Z` }),
        element("path", { class: "line", d: line }),
      );
    input = element("input", {
      type: "range",
      min: 0,
      max: path.sizes.length - 1,
      "aria-label": "Number of effects in the model",
      oninput: () => choose(Number(input.value)),
    });
    const gain = element("span", { class: "gain" });
    const marks = [mark("best", ["Best", gain], "The lowest error on validation tracts")];
    if (path.readable !== path.best) {
      marks.unshift(mark("readable", "Readable", "The smallest model within 5% of the lowest error"));
    }
    byId("slider-track").replaceChildren(
      ...[curve("whole"), curve("reached"), input, element("span", { class: "thumb" }), ...marks],
    );
  }

  function mark(name, label, meaning) {
    const point = path[name];
    const facesLeft = across(point) > (name === "best" ? 50 : 40);
    return element(
      "span",
      { class: `mark ${name} ${facesLeft ? "faces-left" : ""}`, style: position(point) },
      element(
        "button",
        { onclick: () => choose(point), title: `${meaning}: ${facing(point)}` },
        label,
      ),
    );
  }

  function choose(point) {
    stop();
    goTo(point);
  }

  function goTo(point) {
    if (!(point in path.sizes)) return;
    // A landmark goes by its name, so that it holds when the structure changes.
    const named = LANDMARKS.find((name) => path[name] === point) ?? path.sizes[point];
    elaan.go({ size: point === path[paths.opensOn] ? null : named }, { replace: continues });
    continues = true;
  }

  function stepOnArrow(event) {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const isFree = event.target.matches("body, #page, #play, #pages a, .mark button");
    const isPlain = !(event.altKey || event.ctrlKey || event.metaKey || event.shiftKey);
    if (step && isFree && isPlain && byId("dock").offsetParent)
      choose(pointOf(elaan.state()) + step);
  }

  function play() {
    const start = pointOf(elaan.state());
    const opening = path[paths.opensOn] || path.sizes.length - 1;
    const end = start > opening && start < path.best ? path.best : opening;
    goTo(start >= end ? 0 : start + 1);
    setPlaying(
      setInterval(() => {
        if (!elaan.settled()) return;
        const next = pointOf(elaan.state()) + 1;
        goTo(next);
        if (next >= end) stop();
      }, PLAY_MS),
    );
  }

  function stop() {
    clearInterval(playing);
    setPlaying(undefined);
  }

  function setPlaying(timer) {
    playing = timer;
    byId("play").ariaPressed = Boolean(timer);
    byId("play").firstChild.className = `icon icon-${timer ? "pause" : "play"}`;
  }

  return { show };
})();
