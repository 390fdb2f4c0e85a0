"""Which effects a model has, and how much they matter."""

from collections.abc import Collection

from elaan.analysis.importance import (
    THEME_SAMPLE,
    effect_table,
    numbered_families,
    ranked_effects,
    theme_table,
)
from elaan.plots.chart import Chart, empty_chart, source
from elaan.plots.estimators import Fitted, as_snapshot
from elaan.plots.marks import labelled_bars
from elaan.plots.palette import LIGHT, Palette
from elaan.plots.wording import family_label, quoted, row_label, with_unit
from elaan.study.fit import Effect
from elaan.study.snapshot import Snapshot
from elaan.text import count, number, shorten

_BARS = 20


def empty_model(snapshot: Snapshot, palette: Palette) -> Chart:
    area = snapshot.study.table.area
    note = f"With no effects, nothing about a {area}’s make-up enters its prediction."
    return empty_chart(snapshot, palette, "The empty model has no effects", note)


def ranking(
    snapshot: Fitted, *, among: Collection[Effect] | None = None, theme: Palette = LIGHT
) -> Chart:
    """The most important effects, or the most important `among` some; the table has them all.

    In a study, twins share one bar: the standard deviation of their summed contributions.

    Parameters
    ----------
    snapshot : Snapshot or ElaanRegressor
        One model of a study, such as `study.opening()`, or a fitted estimator.
    among : collection of tuples, optional
        Effects as `snapshot.model.effects` lists them: `(j,)` or `(j, k)`, by position.
    theme : Palette
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table has a row for each effect, ranked by its own `importance`. `family` names an
        effect's twins, and `family_rank` and `family_importance` are those that the bars show.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> model = load_study("study.elaan").opening()
    >>> table = plots.ranking(model).table
    >>> table["importance"].is_monotonic_decreasing
    True
    """
    snapshot = as_snapshot(snapshot)
    study, ranked = snapshot.study, ranked_effects(snapshot)
    if not ranked:
        return empty_model(snapshot, theme)
    table = effect_table(snapshot, among)
    if table.empty:
        note = "Try other words, or a larger model on the slider."
        return empty_chart(snapshot, theme, "No effect in this model matches", note)
    top = [family for _, family in numbered_families(snapshot, among)[:_BARS]]
    values = [family.importance for family in top]
    labels = [
        shorten(family_label(study, f), 120) if f.has_twins else row_label(study, f.lead, 120)
        for f in top
    ]
    texts = [number(value, 2) for value in values]
    figure = labelled_bars(theme, labels, values, with_unit(study, "Importance"), text=texts)
    opening = "Of these, " if len(table) < len(ranked) else ""
    leader = quoted(study, top[0].lead)
    if top[0].has_twins:
        leader += f", with {count(len(top[0].members) - 1, 'twin')},"
    note = (
        "Importance is the standard deviation of an effect’s contribution over training "
        f"{study.table.area}s."
    )
    if (table.family != "").any():
        note += " Twins, which cancel or duplicate each other, are ranked by their sum."
    curves, selected = sum(len(e) == 1 for e, _ in ranked), snapshot.path_point.n_effects
    if len(ranked) > selected:
        note += (
            f" The model selects {count(selected, 'effect')}; purified, that makes "
            f"{count(curves, 'curve')} and {count(len(ranked) - curves, 'surface')}."
        )
    return Chart(figure, f"{opening}{leader} moves predictions most", note, table, source(snapshot))


def theme_ranking(snapshot: Snapshot, *, theme: Palette = LIGHT) -> Chart:
    """Themes of covariates, by the spread of their summed contributions.

    Parameters
    ----------
    snapshot : Snapshot
        One model of a study, such as `study.opening()`.
    theme : Palette
        `plots.LIGHT` or `plots.DARK`.

    Returns
    -------
    Chart
        Its table has a row for each theme in use.

    Examples
    --------
    >>> from elaan import load_study, plots
    >>> model = load_study("study.elaan").opening()
    >>> list(plots.theme_ranking(model).table)
    ['theme', 'effects', 'importance']
    """
    study = snapshot.study
    if not snapshot.model.effects:
        return empty_model(snapshot, theme)
    table = theme_table(snapshot)
    figure = labelled_bars(
        theme,
        [f"{t} · {count(n, 'effect')}" for t, n in zip(table.theme, table.effects, strict=True)],
        table.importance.tolist(),
        with_unit(study, "Importance"),
        text=[number(value, 2) for value in table.importance],
        customdata=table.theme.tolist(),
    )
    sampled = (
        f", estimated from {THEME_SAMPLE:,} of them"
        if study.rows("train").sum() > THEME_SAMPLE
        else ""
    )
    return Chart(
        figure,
        f"Among themes, “{table.theme[0]}” moves predictions most",
        f"The standard deviation of a theme’s summed contributions over training "
        f"{study.table.area}s{sampled}. An interaction counts half to each of its two themes.",
        table,
        source(snapshot),
    )
