"""The model's report, as one of the files that a view offers."""

from collections.abc import Callable
from pathlib import Path

from elaan.model.scores import rmse
from elaan.plots.overview import whole_model
from elaan.progress import Progress, Step
from layouts.report import report_document
from layouts.state.view import View


def model_report(view: View) -> tuple[str, Callable[[Path, Progress], None]]:
    """The file's subject, and the work that writes it."""
    snapshot = view.snapshot.fitted

    def write(path: Path, progress: Progress) -> None:
        model = whole_model(snapshot, progress)
        progress(Step("Laying out the pages"))
        test_error = rmse(snapshot.difference[snapshot.study.rows("test")])[0]
        path.write_text(report_document(snapshot, model, test_error), encoding="utf-8")

    return f"{view.study.name} model report", write
