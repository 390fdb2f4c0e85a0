"""The baselines that every study keeps."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace

from elaan.progress import Step
from elaan.study.baselines.boosting import boosted_trees
from elaan.study.baselines.linear import lasso, low_response_score, ridge
from elaan.study.fit import Baseline
from elaan.study.place_adjustment.adjuster import Adjuster
from elaan.study.split_table import SplitTable


@contextmanager
def fitting_baselines(
    split_table: SplitTable,
    adjuster: Adjuster | None,
    trees: bool = True,
    linear: Sequence[Baseline] = (),
) -> Iterator[Callable[[], dict[str, Baseline]]]:
    """Fit Ridge, Lasso, the Low Response Score and boosted trees, given place if ELAAN is.

    The trees are slow and keep to one core, so they grow in a thread while the block runs.
    The yielded function waits for them; leaving the block early stops them. Any `linear` baselines,
    not yet adjusted for place, are taken as they are.
    """
    linear = linear or _linear_baselines(split_table)
    if not trees:
        yield lambda: _by_name(linear, adjuster)
        return
    place = adjuster.covariates(linear[0].predicted) if adjuster else None
    abandoned = threading.Event()

    def stop_if_abandoned(step: Step) -> None:
        if abandoned.is_set():
            raise CancelledError

    def finish() -> dict[str, Baseline]:
        while not wait([grown], timeout=0.25).done:
            split_table.progress(Step("Finishing the boosted trees"))
        return _by_name([*linear[:2], grown.result(), *linear[2:]], adjuster)

    with ThreadPoolExecutor(1) as pool:
        stoppable = replace(split_table, progress=stop_if_abandoned)
        grown = pool.submit(boosted_trees, stoppable, linear[0].predicted, place)
        try:
            yield finish
        finally:
            abandoned.set()


def _linear_baselines(split_table: SplitTable) -> list[Baseline]:
    split_table.progress(Step("Fitting the linear baselines"))
    linear = [fitted for fit in (ridge, lasso, low_response_score) if (fitted := fit(split_table))]
    vars(split_table).pop("standardised")  # A copy of the whole table, which the trees do not need.
    return linear


def _by_name(fitted: Sequence[Baseline], adjuster: Adjuster | None) -> dict[str, Baseline]:
    return {b.name: _with_place(adjuster, b) if adjuster else b for b in fitted}


def _with_place(adjuster: Adjuster, baseline: Baseline) -> Baseline:
    predicted, source = adjuster.adjusted(baseline.predicted)
    settings = f"{baseline.settings}; adjusted for {source}"
    return replace(baseline, predicted=predicted, settings=settings)
