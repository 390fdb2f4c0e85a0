"""A key that changes with the code, so that a kept result is never reused by other code."""

import hashlib
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

PACKAGE = Path(__file__).parent
# All that reads files and fits a study. Imports point down, so these need nothing else of ours.
_FITTING = ("*.py", "data/**/*", "model/**/*", "places/**/*", "study/**/*")
_LIBRARIES = (
    *("numba", "numpy", "pandas", "scikit-learn", "scipy"),
    *("pyarrow", "pyogrio", "python-calamine", "shapely"),
    *("interpret-core", "lightgbm"),
)


@cache
def code_key(*more: str) -> str:
    """A hash of the readers, the solver, the baselines, their data files and their libraries.

    `more` names other code that the result depends on, as patterns under `elaan/`, such as
    "evaluation/**/*".
    """
    digest = hashlib.sha256(" ".join(map(_release, _LIBRARIES)).encode())
    paths = {path for pattern in (*_FITTING, *more) for path in PACKAGE.glob(pattern)}
    for name in sorted(path.relative_to(PACKAGE).as_posix() for path in paths if _is_source(path)):
        digest.update(name.encode() + hashlib.sha256((PACKAGE / name).read_bytes()).digest())
    return digest.hexdigest()[:16]


def _is_source(path: Path) -> bool:
    """Python and Numba write their caches beside the code, and file managers their notes."""
    parts = path.relative_to(PACKAGE).parts
    return path.is_file() and not any(part.startswith((".", "__pycache__")) for part in parts)


def _release(library: str) -> str:
    try:
        return version(library)
    except PackageNotFoundError:
        return "absent"
