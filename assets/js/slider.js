/* The path slider. Its track is the validation error curve, and it stops only at real models. */
elaan.slider = (() => {
  const PLAY_MS = 350;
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

  /* The point that the address names: the best, or the one nearest in size. */
  function pointOf({ size }) {
    if (!/^\d+$/.test(size ?? "")) return path.best;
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
    const size = `${path.sizes[point].toLocaleString("en-US")} effect${path.sizes[point] === 1 ? "" : "s"}`;
    const error = `typical error ${rounded(path.errors[point])}${paths.unit}`;
    byId("slider-reading").replaceChildren(
      element("strong", {}, size),
      element("span", { title: "Root mean squared error on validation tracts" }, error),
    );
    input.value = point;
    input.ariaValueText = `${size}, ${error}`;
    byId("slider-track").style.cssText = position(point);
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
    const marks = [mark("best", "Best", path.best)];
    if (path.simplest !== path.best) {
      marks.unshift(mark("simplest", "Simplest nearly as good", path.simplest));
    }
    byId("slider-track").replaceChildren(
      ...[curve("whole"), curve("reached"), input, element("span", { class: "thumb" }), ...marks],
    );
  }

  function mark(name, label, point) {
    // Labels face away from each other where there is room.
    const facesLeft = across(point) > (name === "best" ? 88 : 45);
    return element(
      "span",
      { class: `mark ${name} ${facesLeft ? "faces-left" : ""}`, style: position(point) },
      element(
        "button",
        { onclick: () => choose(point), title: `${path.sizes[point]} effects` },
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
    elaan.go({ size: point === path.best ? null : path.sizes[point] }, { replace: continues });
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
    const end = path.best || path.sizes.length - 1;
    goTo(start >= end ? 0 : start + 1);
    setPlaying(
      setInterval(() => {
        if (!elaan.settled()) return;
        const next = pointOf(elaan.state()) + 1;
        goTo(next);
        if (next >= (path.best || path.sizes.length - 1)) stop();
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
