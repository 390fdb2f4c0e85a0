"""How much each effect, and each theme, moves a model's predictions."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from elaan.analysis.families import Family, ranked_families
from elaan.analysis.samples import training_sample
from elaan.study.fit import Effect
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.text import fold

THEME_SAMPLE = 2000


def ranked_effects(snapshot: Snapshot) -> list[tuple[Effect, float]]:
    """The purified effects with their importance, largest first."""
    model = snapshot.model
    order = np.argsort(-model.importance, kind="stable")
    return [(model.effects[i], float(model.importance[i])) for i in order]


def is_selected(snapshot: Snapshot, effect: Effect) -> bool:
    """False for a curve that exists only as the one-dimensional part of some interactions."""
    return len(effect) == 2 or effect[0] in snapshot.path_point.main_effects


def effect_table(snapshot: Snapshot, among: Collection[Effect] | None = None) -> pd.DataFrame:
    """One row per purified effect, or per effect `among` these, in the order of their rank."""
    table = snapshot.remember_until_changed("effect table", lambda: _effect_table(snapshot))
    wanted = None if among is None else set(among)
    kept = [wanted is None or effect in wanted for effect, _ in ranked_effects(snapshot)]
    return table.loc[kept].reset_index(drop=True)


def numbered_families(
    snapshot: Snapshot, among: Collection[Effect] | None = None
) -> list[tuple[int, Family]]:
    """The families with their ranks; only those that have a member `among` these, if given."""
    wanted = set(snapshot.model.effects if among is None else among)
    numbered = enumerate(ranked_families(snapshot), 1)
    return [(rank, family) for rank, family in numbered if wanted.intersection(family.members)]


def steady_effects(snapshot: Snapshot) -> int:
    """How many of the model's effects more than half of the refits have at its size."""
    return int((effect_table(snapshot).get("share_of_refits", np.empty(0)) > 0.5).sum())


def matching_effects(
    snapshot: Snapshot, query: str = "", theme: str = "", order: int | None = None
) -> list[Effect]:
    """Ranked effects that match every word of `query`, touch `theme` and have `order` covariates.

    A word matches the start of a word in a covariate's label, name or theme.
    """
    columns = snapshot.study.table.columns
    effects = [effect for effect, _ in ranked_effects(snapshot) if order in (None, len(effect))]
    if theme:
        effects = [effect for effect in effects if any(columns[j].theme == theme for j in effect)]
    if words := _words(query):
        texts = ["".join(_words(f"{c.label} {c.name} {c.theme}")) for c in columns]
        effects = [e for e in effects if all(any(w in texts[j] for j in e) for w in words)]
    return effects


def matching_themes(snapshot: Snapshot, query: str) -> pd.DataFrame:
    table, words = theme_table(snapshot), _words(query)
    return table.loc[[all(w in "".join(_words(name)) for w in words) for name in table.theme]]


def smallest_size_with(study: Study, structure: str, effect: Effect) -> int | None:
    """The size of the first model on a path that has this effect once purified."""
    for point in study.paths[structure].points:
        if point.shows(effect):
            return point.n_effects
    return None


def _words(text: str) -> list[str]:
    """Folded words, each after a space so that it matches only at a start."""
    return [f" {word}" for word in fold(text).split()]


def _effect_table(snapshot: Snapshot) -> pd.DataFrame:
    study, ranked = snapshot.study, ranked_effects(snapshot)
    columns, effects = study.table.columns, [effect for effect, _ in ranked]
    table = pd.DataFrame(
        {
            "rank": np.arange(1, len(ranked) + 1),
            "effect": [study.effect_label(effect) for effect in effects],
            "columns": [" × ".join(columns[j].name for j in effect) for effect in effects],
            "theme": [" × ".join(dict.fromkeys(columns[j].theme for j in e)) for e in effects],
            "kind": ["curve" if len(effect) == 1 else "interaction" for effect in effects],
            "selected": [is_selected(snapshot, effect) for effect in effects],
            "importance": [importance for _, importance in ranked],
        }
    )
    if splits := study.stability(snapshot.structure, "splits"):
        table["share_of_splits"] = [splits.share(e) for e in effects]
    families = ranked_families(snapshot)
    place = {effect: i for i, family in enumerate(families) for effect in family.members}
    names = [" + ".join(map(study.effect_label, f.members)) * f.has_twins for f in families]
    table["family"] = [names[place[effect]] for effect in effects]
    table["family_rank"] = [place[effect] + 1 for effect in effects]
    table["family_importance"] = [families[place[effect]].importance for effect in effects]
    if refits := study.stability(snapshot.structure, "refits"):
        size = snapshot.path_point.n_effects
        table["share_of_refits"] = [refits.share(e, size) for e in effects]
    return table


def theme_table(snapshot: Snapshot) -> pd.DataFrame:
    """The standard deviation of each theme's summed contribution, largest first.

    Adding up importances would flatter a theme whose collinear effects cancel each other.
    """

    def compute() -> pd.DataFrame:
        model = snapshot.model
        names = [column.theme for column in snapshot.study.table.columns]
        themes, theme_of = np.unique(names, return_inverse=True)
        shares = model.shares(theme_of)
        themes, shares = themes[shares.any(axis=0)].tolist(), shares[:, shares.any(axis=0)]
        sampled = model.contributions(training_sample(snapshot.study, THEME_SAMPLE))
        # Each effect's own spread is known, so the sample need only supply their correlations.
        spreads = sampled.std(axis=0)
        totals = sampled * (model.importance / np.where(spreads > 0, spreads, np.inf)) @ shares
        table = pd.DataFrame(
            {"theme": themes, "effects": (shares > 0).sum(axis=0), "importance": totals.std(axis=0)}
        )
        return table.sort_values("importance", ascending=False, kind="stable", ignore_index=True)

    return snapshot.remember("theme importance", compute)
