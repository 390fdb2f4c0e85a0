"""Sparse additive models of survey response, and the studies built on them.

The public interface is `ElaanRegressor`, `ElaanError`, `load_study` and `elaan.plots`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from elaan.errors import ElaanError

if TYPE_CHECKING:
    from elaan.model.estimator import ElaanRegressor
    from elaan.study.storage import load_study

__all__ = ["ElaanError", "ElaanRegressor", "load_study"]

_MODULES = {"ElaanRegressor": "elaan.model.estimator", "load_study": "elaan.study.storage"}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `elaan --help` does not wait for Numba and scikit-learn.
    if name == "plots":
        return import_module("elaan.plots")
    if name not in _MODULES:
        raise AttributeError(f"module 'elaan' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "plots"]
