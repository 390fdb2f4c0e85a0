"""The files that a view offers, and the process of its own in which a large one is made.

Python runs one thread at a time, and GDAL does not let go while it writes. In the server's own
process, a map of the nation would stop every other visitor for half a minute.
"""

import json
import os
import re
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from callbacks.areas.comparing import areas_download
from callbacks.plans import filled_plan
from callbacks.progress.page import is_long_report, weekly_report
from callbacks.routes.report import model_report
from callbacks.server.versions import StudyReplacedError
from elaan.errors import ElaanError
from elaan.export import FORMATS, export_plan, export_tracts
from elaan.export.writing import GEOGRAPHIC
from elaan.progress import Progress, Step
from elaan.workspace.library import Library
from layouts.state.count_keys import snapshot_on_date
from layouts.state.view import View

Export = Callable[[Path, Progress], None]

# Up to these, the work takes under half a second: less than a process takes to start.
MOST_ROWS_IN_PLACE = 5000
MOST_VERTICES_IN_PLACE = 100_000
MOST_PLOTS_IN_PLACE = 120
_SECONDS_BETWEEN_LOOKS = 0.5
_ROOT = Path(__file__).resolve().parents[2]


def _tracts(view: View) -> tuple[str, Export]:
    study, snapshot = view.study, snapshot_on_date(view)
    subject = f"{study.name} {study.table.area}s"
    return subject, lambda path, progress: export_tracts(snapshot, path, progress=progress)


def _plan(view: View) -> tuple[str, Export]:
    plan = filled_plan(view)
    return f"plan {plan.saved.name if plan.saved else plan.where}", partial(export_plan, plan)


# Each gives the file's subject, and the work that writes it.
EXPORTS: dict[str, Callable[[View], tuple[str, Export]]] = {
    "tracts": _tracts,
    "plan": _plan,
    "areas": areas_download,
    "report": model_report,
    "weekly": weekly_report,
}


def prepare(view: View, keys: dict[str, str], what: str, suffix: str) -> tuple[str, Export]:
    """The file's name, and the work that writes it. `keys` are those of the view."""
    study, library = view.study, view.library
    if "study" in view.corrections:
        raise ElaanError("That study cannot be opened any more. Choose another on the Data page.")
    formats = {".html": "HTML"} if what in ("report", "weekly") else FORMATS
    if suffix not in formats:
        raise ElaanError(f"Choose one of these formats: {', '.join(formats.values())}.")
    if suffix in GEOGRAPHIC and study.geography is None:
        raise ElaanError(
            f"{FORMATS[suffix]} needs boundaries, and this study has none. Choose Excel or CSV."
        )
    subject, export = EXPORTS[what](view)
    source = library.path_of(view.study_key)
    if _is_large(view, what, suffix) and source.exists():
        fit = library.version(view.study_key).fit
        order = {"study": str(source), "fit": fit, "keys": keys | {"study": ""}, "what": what}
        export = partial(_export_in_process, order | {"folder": str(library.folder)})
    stem = re.sub(r"[\W_]+", "-", f"{'fictional ' * study.fictional}{subject}".lower())
    return f"{stem[:80].strip('-')}{suffix}", export


def _is_large(view: View, what: str, suffix: str) -> bool:
    study = view.study
    if what == "weekly":
        return is_long_report(view)
    if what == "report":
        return len(view.snapshot.model.effects) > MOST_PLOTS_IN_PLACE
    rows = filled_plan(view).rows if what == "plan" else np.arange(len(study.geoids))
    if what != "areas" and len(rows) > MOST_ROWS_IN_PLACE:
        return True
    if study.geography is None or suffix not in GEOGRAPHIC:
        return False
    return shapely.get_num_coordinates(study.geography.shapes[rows]).sum() > MOST_VERTICES_IN_PLACE


def _export_in_process(order: dict[str, Any], path: Path, progress: Progress) -> None:
    """Run `main` in a new process, and pass on what it reports.

    They talk through files beside `path`, since waiting on a pipe could not be cancelled.
    """
    search = os.pathsep.join(filter(None, [str(_ROOT), os.environ.get("PYTHONPATH")]))
    asked, answered = path.with_name("order.json"), path.with_name("steps.json")
    asked.write_text(json.dumps(order | {"path": str(path)}), "utf-8")
    with (
        asked.open("rb") as stdin,
        answered.open("wb") as stdout,
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=stdin,
            stdout=stdout,
            env=os.environ | {"PYTHONPATH": search},
        ) as child,
    ):
        try:
            while child.returncode is None:
                with suppress(subprocess.TimeoutExpired):
                    child.wait(_SECONDS_BETWEEN_LOOKS)
                # Also while the child is silent, so that proxies wait and a cancel is noticed.
                progress(_latest_step(answered))
        except BaseException:
            child.kill()
            raise
    if child.returncode:
        raise ElaanError(
            "The server could not finish the file, perhaps for lack of memory. "
            "Try again, or choose CSV."
        )


def _latest_step(answered: Path) -> Step:
    whole_lines = answered.read_bytes().split(b"\n")[:-1]
    if not whole_lines:
        return Step("Preparing the file")
    if "error" in (said := json.loads(whole_lines[-1])):
        raise ElaanError(said["error"])
    return Step(said["stage"], said["fraction"])


def main() -> None:
    """Carry out the order on standard input, and report in lines of JSON."""

    def say(**fields: object) -> None:
        print(json.dumps(fields), flush=True)

    if hasattr(os, "nice"):
        os.nice(5)
    order = json.load(sys.stdin)
    library = Library(Path(order["folder"]), opened=Path(order["study"]), read_only=True)
    try:
        view = View(library, order["keys"])
        if library.version(view.study_key).fit != order["fit"]:
            raise StudyReplacedError
        _, export = EXPORTS[order["what"]](view)
        export(Path(order["path"]), lambda step: say(stage=step.stage, fraction=step.fraction))
    except (ElaanError, StudyReplacedError) as error:
        say(error=str(error))


if __name__ == "__main__":
    # Ctrl-C stops this process too.
    try:
        main()
    except KeyboardInterrupt:
        os._exit(1)
