"""The cell of a confusion of fifths that a link names: its keys are cell, matrix and rival."""

from elaan.analysis.confusion_cells import Cell
from elaan.analysis.fifths import FIFTHS
from elaan.study.study import Study
from layouts.state.view import View

CELL_KEYS = ("cell", "matrix", "rival", "baseline")
MATRICES = ("model", "baseline", "difference")
CELLS = {f"{actual}-{predicted}": (actual, predicted) for actual in FIFTHS for predicted in FIFTHS}
FIRST_CELL = "1-1"


def default_baseline(study: Study) -> str:
    """The paper compares its quintiles with a Lasso's."""
    return "Lasso" if "Lasso" in study.baselines else next(iter(study.baselines))


def compared_baseline(view: View) -> str:
    return view.choice("rival", view.study.baselines, default_baseline(view.study))


def chosen_cell(view: View) -> Cell:
    """The cell in the address, or else that of the lowest fifth, rightly placed."""
    fifths = view.parsed("cell", CELLS.__getitem__, CELLS[FIRST_CELL])
    matrix = view.choice("matrix", MATRICES, "")
    if matrix in ("baseline", "difference"):
        return Cell(*fifths, compared_baseline(view), matrix == "difference")
    # Older links name a baseline's matrix by the key `baseline`.
    older = "" if matrix else view.choice("baseline", view.study.baselines, "")
    return Cell(*fifths, older or None)
