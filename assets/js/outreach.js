/* The planner's controls in the browser: adding and striking, the capacity, the what-if dials. */
(() => {
  const unchanged = () => dash_clientside.no_update;
  const listed = (key) => elaan.state()[key]?.split(",") ?? [];
  const wasActedOn = () =>
    dash_clientside.callback_context.triggered.some(({ prop_id }) => !/^(address)?\./.test(prop_id));

  elaan.measure = (value, unit) => {
    const digits = Math.abs(value) >= 10 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 2 };
    const text = Math.abs(value).toLocaleString("en-US", digits);
    return `${value < 0 ? "−" : ""}${unit === "$" ? "$" : ""}${text}${unit === "%" ? "%" : ""}`;
  };

  /* Done here and not by the server, so that quick clicks in a row all count. */
  elaan.editPlan = (geoid, into) => {
    const other = into === "added" ? "struck" : "added";
    elaan.go({
      [into]: [...new Set([...listed(into), geoid])].join(),
      [other]: listed(other).filter((each) => each !== geoid).join(),
    });
  };

  document.addEventListener("click", ({ target }) => {
    const { add, strike } = target.closest?.("[data-add], [data-strike]")?.dataset ?? {};
    if (add || strike) elaan.editPlan(add ?? strike, add ? "added" : "struck");
    if (add && elaan.state().page !== "outreach") elaan.notify("Added to the plan on the Outreach page.");
    const draws = target.closest?.("#plan-draw");
    if (draws) document.querySelector(".plan-map .icon-lasso")?.parentElement.click();
    if (draws || target.closest?.(".segment button")) {
      document.querySelector(draws ? ".plan-map" : ".plan-list").scrollIntoView({ block: "nearest" });
    }
  });

  let shown = {};
  elaan.onChange(({ tract, whatif }) => {
    if (tract !== shown.tract) document.getElementById("tract-panel").scrollTop = 0;
    shown = { tract };
    if (whatif && !whatif.startsWith(`${tract},`)) setTimeout(elaan.go, 0, { whatif: null }, { replace: true });
  });

  /* Forty tracts are not forty households, so a change of unit starts from that unit's default. */
  document.addEventListener("change", ({ target }) => {
    if (target.closest?.(".plan-unit")) elaan.go({ unit: target.value === "tracts" ? null : target.value, capacity: null });
  }, true);

  function capacity(value, _address, defaults) {
    const { unit = "tracts", capacity: asked } = elaan.state();
    if (wasActedOn()) {
      if (value >= 1) elaan.go({ capacity: value === defaults[unit] ? null : value });
      return unchanged();
    }
    const wanted = Number(asked) || defaults[unit];
    const isEmptied = !value && document.activeElement?.id === "plan-capacity";
    return wanted === value || isEmptied ? unchanged() : wanted;
  }

  function dials(values, _address, ids) {
    const [tract, ...pairs] = listed("whatif");
    const asked = tract === ids[0]?.tract ? Object.fromEntries(pairs.map((pair) => pair.split(":"))) : {};
    const wanted = ids.map((id) => Number(Number.isFinite(Number(asked[id.dial])) ? asked[id.dial] : id.start));
    const triggers = dash_clientside.callback_context.triggered;
    const isMoved = wasActedOn() && triggers.length === 1 && dials.ids === JSON.stringify(ids);
    dials.ids = JSON.stringify(ids);
    const now = isMoved ? values : wanted;
    if (isMoved) {
      const changes = ids.flatMap((id, at) => (values[at] === Number(id.start) ? [] : `${id.dial}:${values[at]}`));
      elaan.go({ whatif: changes.length ? [ids[0].tract, ...changes].join() : null }, { replace: true });
    }
    return [
      now.map((value, at) => (value === values[at] ? unchanged() : value)),
      now.map((value, at) => elaan.measure(value, ids[at].unit)),
    ];
  }

  window.dash_clientside ??= {};
  dash_clientside.planner = { capacity, dials };
  Object.assign((window.dashMantineFunctions ??= {}), {
    dialLabel: (value, { unit }) => elaan.measure(value, unit),
  });
})();
