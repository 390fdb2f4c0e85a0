"""Keep each slow piece of a benchmark in build/, so that a stopped run resumes where it was."""

import hashlib
import json
from collections.abc import Callable
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parent.parent
KEPT = ROOT / "build" / "benchmarks"


def digest(*texts: str) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:12]


@cache
def solver_digest() -> str:
    """Changes with the solver's source, so that an older solver's results are never reused."""
    files = sorted((ROOT / "elaan" / "model").rglob("*.py"))
    return digest(*(file.read_text("utf-8") for file in files))


def kept(name: str, compute: Callable | None):
    """The result kept under a name; failing that, what `compute` gives, or None without it."""
    file = KEPT / f"{name}.json"
    if not file.exists():
        if compute is None:
            return None
        text = json.dumps(compute())
        file.parent.mkdir(parents=True, exist_ok=True)
        file.with_suffix(".partial").write_text(text, "utf-8")
        file.with_suffix(".partial").replace(file)
    return json.loads(file.read_text("utf-8"))
