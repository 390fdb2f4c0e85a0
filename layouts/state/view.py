"""What one visitor is looking at: the keys of their address, resolved against the studies."""

from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from typing import TypeVar

from elaan.errors import ElaanError
from elaan.plots.marks import effect_key
from elaan.plots.palette import LIGHT, PALETTES, Palette
from elaan.study.archive import Version
from elaan.study.fit import STRUCTURE_LABELS, Effect
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.text import shorten
from elaan.workspace.library import Library
from elaan.workspace.study_file import Opened

T = TypeVar("T")
ANALYST_PAGES = ("effects", "accuracy", "path")


class View:
    """Any key may be stale or mangled. It then falls to the nearest sensible value, and the fall
    is kept in `corrections`, from which the browser mends its address and tells the visitor.
    """

    def __init__(self, library: Library, keys: Mapping[str, object], prefix: str = "/") -> None:
        self.library = library
        self.prefix = prefix
        self.corrections: dict[str, dict[str, str | None]] = {}
        self._keys = {key: str(value) for key, value in keys.items() if value not in (None, "")}

    def get(self, key: str, default: str = "") -> str:
        """A key's text, unchecked."""
        return self._keys.get(key, default)

    def choice(self, key: str, options: Collection[str], default: str) -> str:
        """A key that must be one of the options."""
        text = self.get(key, default)
        if text in options or text == default:
            return text
        self.correct(
            key, f"This study has no {key} “{shorten(text, 40)}”, so the usual one is shown."
        )
        return default

    def parsed(self, key: str, parse: Callable[[str], T], default: T) -> T:
        """A key read by `parse`, which raises ValueError or LookupError on what it cannot use."""
        if key not in self._keys:
            return default
        try:
            return parse(self._keys[key])
        except (ValueError, LookupError, OverflowError):
            self.correct(
                key, f"The link’s {key} “{shorten(self.get(key), 40)}” was not understood."
            )
            return default

    def effect(self, key: str, pairs: bool = True) -> Effect | None:
        """A key that names a covariate, or two, as `effect_key` spells them."""

        def parse(text: str) -> Effect:
            effect = tuple(sorted({int(part) for part in text.split("-")}))
            is_known = effect[-1] < len(self.study.table.columns)
            if len(effect) > 1 + pairs or not is_known or effect_key(effect) != text:
                raise ValueError(text)
            return effect

        return self.parsed(key, parse, None)

    def correct(self, key: str, message: str, value: str | None = None) -> None:
        """Tell the visitor that a key was unusable, and put `value`, or nothing, in its place."""
        self.corrections[key] = {"was": self.get(key), "now": value, "message": message}

    @property
    def page(self) -> str:
        return self.get("page", "map")

    @property
    def palette(self) -> Palette:
        return PALETTES.get(self.get("theme"), LIGHT)

    @property
    def study_key(self) -> str:
        return self._opened[0]

    @property
    def study(self) -> Study:
        """The analyst's pages show the model behind a forecast, on the count that it learned."""
        study = self._opened[1].study
        return study.fitted if self.page in ANALYST_PAGES else study

    @property
    def whole_study(self) -> Study:
        return self._opened[1].study

    @property
    def version(self) -> Version:
        return self._opened[1].version

    @property
    def has_opened(self) -> bool:
        return "_opened" in vars(self)

    @cached_property
    def snapshot(self) -> Snapshot:
        """The study under the model that the structure switch and the slider pick."""
        study = self.study
        structure = self.get("structure", study.opening_structure)
        if structure not in study.paths:
            asked = STRUCTURE_LABELS.get(structure, shorten(structure, 40))
            structure = study.opening_structure
            shown = STRUCTURE_LABELS[structure]
            self.correct("structure", f"This study has no “{asked}” models. Showing “{shown}”.")
        size = self.parsed("size", _size, None)
        if size is None:
            return study.opening(structure)
        ends = {name: path.points[-1].n_effects for name, path in study.paths.items()}
        if isinstance(size, int) and size > max(ends.values()):
            message = f"The largest model has {ends[structure]:,} effects, so that one is shown."
            self.correct("size", message, str(ends[structure]))
        return study.sized(structure, size)

    @cached_property
    def tract(self) -> int | None:
        """The selected tract's row."""
        geoid = self.get("tract")
        row = self.study.row_of(geoid) if geoid else None
        if geoid and row is None and self.study is self.whole_study:
            self.correct(
                "tract", f"This study has no {self.study.table.area} “{shorten(geoid, 40)}”."
            )
        return row

    @cached_property
    def _opened(self) -> tuple[str, Opened]:
        key = self.get("study") or self.library.default_key()
        try:
            return key, self.library.open(key)
        except ElaanError as error:
            default = self.library.default_key()
            if key == default:
                raise
            opened = self.library.open(default)
            self.correct("study", f"{error} Showing “{opened.study.name}” instead.", default)
            return default, opened


def _size(text: str) -> str | int:
    if text in ("readable", "best"):
        return text
    if not (text.isascii() and text.isdigit()):
        raise ValueError(text)
    return int(text)
