"""How much of the non-response a plan reaches, against picking at random."""

import numpy as np
import pandas as pd

from elaan.outreach.plan import Plan
from elaan.outreach.plan_words import percent
from elaan.plots.chart import Chart, empty_chart, source, themed_figure
from elaan.plots.palette import LIGHT, Palette, translucent
from elaan.study.households import counts_households, formula
from elaan.text import quantity

_POINTS = 150


def gain_chart(plan: Plan, palette: Palette = LIGHT) -> Chart:
    snapshot, study, reach = plan.snapshot, plan.snapshot.study, plan.reach
    if plan.reach_curve is None or reach is None:
        nobody = "No household here is expected to be missed, so there is no curve to draw."
        note = nobody if counts_households(study) else formula(study)
        return empty_chart(snapshot, palette, "No households to count", note)
    effort, share = plan.reach_curve
    # Squared, so that the steep start of the curve gets most of the points.
    spaced = np.linspace(0, 1, _POINTS) ** 2 * (len(effort) - 1)
    kept = np.union1d(spaced.round().astype(int), [plan.size])
    unit = f"{study.table.area}s" if plan.effort_unit == "tracts" else "households"
    x, y = effort[kept], 100 * share[kept]
    spent = float(effort[plan.size])
    traces = [
        {
            "x": [0, float(effort[-1])],
            "y": [0, 100],
            "name": f"At random: {percent(reach.at_random)}",
            "mode": "lines",
            "line": {"color": palette.neutral, "dash": "dot", "width": 1.5},
            "hoverinfo": "skip",
        },
        {
            "x": x.tolist(),
            "y": y.round(2).tolist(),
            "name": f"Your plan: {percent(reach.share)}",
            "mode": "lines",
            "line": {"color": palette.accent, "width": 2.5},
            "fill": "tonexty",
            "fillcolor": translucent(palette.accent, 0.08),
            "hovertemplate": f"%{{x:,.0f}} {unit} reach %{{y:.0f}}%<extra></extra>",
        },
        {
            "x": [spent, spent],
            "y": [100 * reach.at_random, 100 * reach.share],
            "mode": "markers",
            "marker": {"color": [palette.neutral, palette.accent], "size": [8, 12], "opacity": 1},
            "cliponaxis": False,
            "showlegend": False,
            "hoverinfo": "skip",
        },
    ]
    figure = themed_figure(
        palette,
        traces,
        260,
        xaxis={
            "title": {"text": f"{unit.capitalize()} covered, in the plan's order"},
            "range": [0, float(effort[-1])],
            "showgrid": False,
            "tickformat": ",",
        },
        yaxis={"title": {"text": "Share reached"}, "ticksuffix": "% ", "range": [0, 104]},
        showlegend=True,
        legend={"traceorder": "reversed", "itemclick": False, "itemdoubleclick": False},
        margin={"t": 28},
    )
    table = pd.DataFrame({unit: x, "share reached (%)": y, "at random (%)": 100 * x / effort[-1]})
    note = "Of all the households here that will not respond, the share that you reach."
    return Chart(figure, against_random(plan), note, table, source(snapshot))


def against_random(plan: Plan) -> str:
    reach = plan.reach
    if reach is None or not plan.size:
        return "Each step of effort reaches more households"
    if plan.size == len(plan.order):
        return "This plan covers the whole area"
    ratio = reach.share / reach.at_random if reach.at_random else 1.0
    if 0.95 <= ratio < 1.05:
        return "This plan reaches about as many as picking at random"
    if ratio < 1:
        return "This plan reaches fewer households than picking at random"
    effort = "doors" if plan.effort_unit == "households" else f"{plan.snapshot.study.table.area}s"
    return f"Your {effort} reach {quantity(ratio)} times as many as the same number at random"
