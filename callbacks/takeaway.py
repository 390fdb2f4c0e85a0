"""The routes that hand out files and printouts. Each reads the same keys as the page."""

import json
import queue
import re
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from dash import html
from flask import Response, request

from callbacks.dashboard import Dashboard, explain
from elaan.errors import ElaanError
from elaan.progress import Progress, Step
from elaan.study.export import FORMATS, export_plan, export_tracts
from elaan.study.export.writing import GEOGRAPHIC
from elaan.study.outreach import wording
from elaan.study.outreach.plan import Plan
from layouts.components import empty_state
from layouts.planner import printouts
from layouts.planner.address import PLAN_KEYS, plan_of, route
from layouts.view import View

SHEETS_AT_ONCE = 100
_CHUNK = 1 << 20
Export = Callable[[Path, Progress], None]


def register(dashboard: Dashboard) -> None:
    server = dashboard.app.server
    # Whole-study exports take seconds of Python each; more at once would stall every visitor.
    turns = threading.BoundedSemaphore(2)

    @server.get("/print/<any(tract,sheets,plan):what>")
    def printout(what: str) -> Response:
        view = dashboard.view(request.args)
        try:
            title, sheets, links = {"tract": _tract, "sheets": _sheets, "plan": _summary}[what](
                view
            )
        except ElaanError as error:
            back = html.A(
                "Open Outreach", href=f"{view.prefix}outreach", className="button primary"
            )
            notice = empty_state("There is nothing to print", str(error), back)
            return Response(printouts.document("ELAAN", view.prefix, [], notes=[notice]), 404)
        notes = [
            html.P(fix["message"], className="print-note") for fix in view.corrections.values()
        ]
        return Response(printouts.document(title, view.prefix, sheets, links, notes))

    @server.get("/download/<any(tracts,plan):what>.<suffix>")
    def download(what: str, suffix: str) -> Response:
        """A line of JSON for each step of the work, one that names the file, then the file."""
        view = dashboard.view(request.args)
        try:
            name, export = _export(view, what, f".{suffix}")
        except ElaanError as error:
            return Response(_line(error=str(error)), mimetype="application/octet-stream")
        headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
        return Response(
            _stream(name, export, turns), headers=headers, mimetype="application/octet-stream"
        )


def _tract(view: View) -> tuple[str, list[Any], list[html.A]]:
    if view.tract is None:
        raise ElaanError(f"This study has no {view.study.table.area} with the ID in that link.")
    name = wording.tract_name(view.get("tract"))
    title = f"{name}, {wording.county_and_state(view.study, view.tract)}"
    return title, [printouts.fact_sheet(view.snapshot, view.tract)], []


def _sheets(view: View) -> tuple[str, list[Any], list[html.A]]:
    plan = _filled_plan(view)
    first = min(max(view.parsed("from", int, 1), 1), plan.size)
    last = min(first + SHEETS_AT_ONCE - 1, plan.size)
    sheets = [
        printouts.fact_sheet(
            plan.snapshot, plan.rows[rank - 1], f"Number {rank:,} of {plan.size:,} in the plan"
        )
        for rank in range(first, last + 1)
    ]
    others = {
        "Earlier sheets": first > 1 and max(first - SHEETS_AT_ONCE, 1),
        "Next sheets": last < plan.size and last + 1,
    }
    links = [
        html.A(
            label,
            href=route(view, "print/sheets", PLAN_KEYS, **{"from": start}),
            className="button",
        )
        for label, start in others.items()
        if start
    ]
    return f"Fact sheets {first:,} to {last:,} for {plan.where}", sheets, links


def _summary(view: View) -> tuple[str, list[Any], list[html.A]]:
    plan = _filled_plan(view)
    return f"Outreach plan for {plan.where}", [printouts.plan_summary(plan)], []


def _filled_plan(view: View) -> Plan:
    plan = plan_of(view)
    if not plan.size:
        raise ElaanError("The plan is empty. Choose a county or a state first.")
    return plan


def _export(view: View, what: str, suffix: str) -> tuple[str, Export]:
    """The file's name, and the work that writes it."""
    study, snapshot = view.study, view.snapshot
    if suffix not in FORMATS:
        raise ElaanError(f"Choose one of these formats: {', '.join(FORMATS.values())}.")
    if suffix in GEOGRAPHIC and study.geography is None:
        raise ElaanError(
            f"{FORMATS[suffix]} needs boundaries, and this study has none. Choose Excel or CSV."
        )
    plan = _filled_plan(view) if what == "plan" else None
    subject = f"plan {plan.where}" if plan else f"{study.name} {study.table.area}s"
    stem = re.sub(r"[\W_]+", "-", f"{'fictional ' * study.fictional}{subject}".lower())

    def export(path: Path, progress: Progress) -> None:
        if plan:
            export_plan(plan, path, progress)
        else:
            export_tracts(snapshot, path, progress=progress)

    return f"{stem[:80].strip('-')}{suffix}", export


def _stream(name: str, export: Export, turns: threading.BoundedSemaphore) -> Iterator[bytes]:
    """Report the work's steps while a thread does it. A visitor who leaves stops the work."""
    if not turns.acquire(blocking=False):
        yield _line(error="The server is busy making other files. Try again in a moment.")
        return
    events: queue.SimpleQueue[Step | Exception | None] = queue.SimpleQueue()
    abandoned = threading.Event()

    def report(step: Step) -> None:
        if abandoned.is_set():
            raise ElaanError("The download was cancelled.")
        events.put(step)

    def work(path: Path) -> None:
        try:
            export(path, report)
            events.put(None)
        except Exception as error:
            events.put(error)

    with tempfile.TemporaryDirectory(prefix="elaan-") as folder:
        path = Path(folder) / f"export{Path(name).suffix}"
        worker = threading.Thread(target=work, args=(path,), daemon=True)
        worker.start()
        try:
            while isinstance(event := events.get(), Step):
                yield _line(stage=event.stage, fraction=event.fraction)
        finally:
            abandoned.set()
            worker.join()
            turns.release()
        if event is not None:
            yield _line(error=explain(event))
            return
        yield _line(name=name, size=path.stat().st_size)
        with path.open("rb") as file:
            while chunk := file.read(_CHUNK):
                yield chunk


def _line(**fields: object) -> bytes:
    return f"{json.dumps(fields)}\n".encode()
