"""What the commands print: progress and notes on standard error, results on standard output."""

import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import progress as bars
from rich.console import Console
from rich.table import Table
from rich.text import Text

from elaan.data.report import Note, listing
from elaan.progress import Progress, Step

if TYPE_CHECKING:
    import pandas as pd

    from elaan.data.districts_and_sites.named_shapes import Features
    from elaan.data.tract_table import TractTable
    from elaan.study.stability import Stability
    from elaan.study.study import Study

_LOG_SECONDS = 10
_ITEMS_SHOWN = 6
_EFFECTS_SHOWN = 12


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


@contextmanager
def show_progress() -> Iterator[Progress]:
    """Live bars on a terminal; in a log, a line for each stage, and more while it lasts."""
    console = Console(stderr=True)
    columns = (
        bars.SpinnerColumn(finished_text="✓"),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[detail]}", markup=False),
    )
    stage, last_said = "", 0.0

    def report(step: Step) -> None:
        nonlocal stage, last_said
        detail = "{} effects, validation RMSE {:.3f}".format(*step.curve[-1]) if step.curve else ""
        is_new, stage = step.stage != stage, step.stage
        if is_new:
            finish()
            display.add_task(stage, total=None, detail="")
        if not console.is_terminal and (is_new or time.monotonic() - last_said > _LOG_SECONDS):
            share = f" {step.fraction:.0%}" if step.fraction else ""
            say(stage + share + (f" ({detail})" if detail else ""))
            last_said = time.monotonic()
        total = None if step.fraction is None else 1
        display.update(display.task_ids[-1], total=total, completed=step.fraction, detail=detail)

    def finish() -> None:
        for task in display.task_ids[-1:]:
            display.update(task, total=1, completed=1)

    with bars.Progress(*columns, console=console, disable=not console.is_terminal) as display:
        yield report
        finish()


def print_notes(notes: Iterable[Note], kinds: tuple[str, ...]) -> None:
    for note in notes:
        if note.kind in kinds:
            more = len(note.items) - _ITEMS_SHOWN
            items = ", ".join(note.items[:_ITEMS_SHOWN]) + (f" and {more:,} more" * (more > 0))
            say(f"{note.kind.capitalize()}: {note.text}" + (f" ({items})" if items else ""))


def print_forecast(study: "Study") -> None:
    from elaan.maps.findings import finding

    print_notes(
        study.table.notes, ("read", "converted", "merged", "dropped", "unmatched", "warning")
    )
    say(f"{finding(study.opening(), 'change')[0]}.")


def print_fit(study: "Study") -> None:
    """Each structure's best model, the readable one and each baseline, on the test tracts."""
    import numpy as np

    from elaan.model.scores import rmse
    from elaan.study.unseen_states import unseen_warning

    print_notes(study.table.notes, ("unmatched", "warning"))
    if warning := unseen_warning(study, study.geoids):
        say(f"Warning: {warning}")
    test, table = study.rows("test"), study.table
    print(f"{study.name}: {len(test):,} {table.area}s, {len(table.columns):,} covariates")
    print(f"Rate: {table.target.label} [{table.target.name}]")

    def line(name: str, predicted: np.ndarray, effects: int | None) -> list[str]:
        errors = (study.actual - predicted)[test & np.isfinite(predicted)]
        return [name, _number(rmse(errors)[0], ".3f"), _number(effects, ",.0f")]

    models = {f"ELAAN, {structure}": study.at(structure) for structure in study.paths}
    readable = study.sized(study.opening_structure, "readable")
    models[f"ELAAN, {readable.structure}, readable"] = readable
    rows = [line(name, m.predicted, m.path_point.n_effects) for name, m in models.items()]
    rows += [line(name, b.predicted, b.n_main) for name, b in study.baselines.items()]
    _print_table(["Model", f"RMSE on {test.sum():,} test {table.area}s", "Effects"], rows)
    print("The dashboard opens on the readable model. The others are each structure's best.")


def print_comparison(
    comparison: "pd.DataFrame",
    stability: "dict[str, Stability]",
    table: "TractTable",
    hold_out: str,
) -> None:
    held = f", with whole {hold_out} held out" * (hold_out != "tracts")
    splits = max(each.count for each in stability.values())
    print(f"{table.target.label} [{table.target.name}]: means over {splits} splits{held}")
    formats = {
        "rmse": ("Test RMSE", ".3f"),
        "rmse_se": ("SE", ".3f"),
        "covariates": ("Covariates", ",.0f"),
        "main_effects": ("Main effects", ",.0f"),
        "interactions": ("Interactions", ",.0f"),
        "seconds": ("Seconds", ".1f"),
        "p_value": ("p", ".2g"),
        "p_value_corrected": ("p, corrected", ".2g"),
    }
    if "coverage_percent" in comparison:
        formats["coverage_percent"] = ("Coverage (%)", ".1f")
    rows = [
        [row["model"], *(_number(row[key], form) for key, (_, form) in formats.items())]
        for row in comparison.to_dict("records")
    ]
    _print_table(["Model", *(heading for heading, _ in formats.values())], rows)
    print(
        f"p: one-sided paired t-test against the best baseline, {comparison['best_rival'].max()}."
    )
    print("The corrected p allows for the overlap between splits.")
    for structure, each in stability.items():
        shares = dict(Counter({effect: each.share(effect) for effect in each.spans}).most_common())
        steady = sum(share >= 0.8 for share in shares.values())
        print(
            f"\n{structure}: {steady} of {len(shares)} effects are chosen in 80% of splits or more"
        )
        rows = [
            [table.effect_label(effect), f"{share:.0%}"]
            for effect, share in list(shares.items())[:_EFFECTS_SHOWN]
        ]
        _print_table(["Effect", "Chosen"], rows)


def _number(value: float | None, form: str) -> str:
    return "-" if value is None or value != value else format(value, form)


def _print_table(headings: list[str], rows: list[list[str]]) -> None:
    table = Table(box=None, pad_edge=False)
    for position, heading in enumerate(headings):
        table.add_column(heading, justify="right" if position else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)


def print_features(features: "Features") -> None:
    """What was made of a file of districts or sites."""
    if features.name_field:
        say(f"The names are from the field {features.name_field}.")
    for note in features.notes:
        say(f"{note.text} {listing(note.items)}".strip())
