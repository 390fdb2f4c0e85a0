"""Saved plans, in an SQLite file beside the library's studies.

A tick changes one row, so it is quick however large the study, and two at once cannot undo each
other. Plans that came in a study's file are read from there, and copied here once changed.
"""

import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from elaan.errors import ElaanError
from elaan.files import make_folder
from elaan.study.saved_plans import (
    FIELDS,
    STATUSES,
    Mark,
    SavedPlan,
    plans_from_json,
    plans_to_json,
)
from elaan.text import shorten

LONGEST_NAME = 80
_PATIENCE_SECONDS = 20
_TABLES = """
CREATE TABLE IF NOT EXISTS plans (
    study TEXT, id TEXT, name TEXT, definition TEXT, is_deleted INTEGER, file TEXT, fit TEXT,
    PRIMARY KEY (study, id)
);
CREATE TABLE IF NOT EXISTS marks (
    study TEXT, plan TEXT, geoid TEXT, field TEXT, value TEXT, at REAL,
    PRIMARY KEY (study, plan, geoid, field)
);
"""


class Owner(NamedTuple):
    """A study's key in the library. Its `file` and its `fit` find its plans if it is moved."""

    key: str
    file: str
    fit: str


@dataclass(frozen=True)
class PlanStore:
    """One study's plans, among them those `carried` in its file."""

    path: Path
    owner: Owner
    carried: Sequence[SavedPlan] = ()

    def all(self, only: str | None = None) -> list[SavedPlan]:
        """The oldest first. Reading writes nothing, so a read-only folder will do."""
        if self.path.exists():
            with self._connected("rw") as db:
                if db.execute("SELECT 1 FROM sqlite_master WHERE name = 'marks'").fetchone():
                    return self._read(db, only)
        return [plan for plan in self.carried if only in (None, plan.id)]

    def get(self, plan_id: str) -> SavedPlan | None:
        return next(iter(self.all(plan_id)), None)

    def add(self, plan: SavedPlan) -> None:
        with self._writing() as db:
            self._insert(db, replace(plan, name=self._free_name(db, plan.name, plan.id)))

    def rename(self, plan_id: str, name: str) -> None:
        with self._writing() as db:
            self._own(db, plan_id)
            values = self._free_name(db, name, plan_id), self.owner.key, plan_id
            db.execute("UPDATE plans SET name = ? WHERE study = ? AND id = ?", values)

    def delete(self, plan_id: str) -> None:
        """Its row stays, so that a copy in the study's file does not come back."""
        with self._writing() as db:
            self._own(db, plan_id)
            where = self.owner.key, plan_id
            db.execute("UPDATE plans SET is_deleted = 1 WHERE study = ? AND id = ?", where)
            db.execute("DELETE FROM marks WHERE study = ? AND plan = ?", where)

    def forget(self) -> None:
        """Drop all of a deleted study's plans, so that the next of its name does not get them."""
        if self.path.exists():
            with self._writing() as db:
                db.execute("DELETE FROM plans WHERE study = ?", (self.owner.key,))
                db.execute("DELETE FROM marks WHERE study = ?", (self.owner.key,))

    def mark(self, plan_id: str, geoid: str, field: str, value: str, was: str | None = None) -> str:
        """Set a tract's team, status or note, and give what it now is.

        `was` is what the writer saw. If someone else has changed a note since, both are kept.
        """
        value = _checked(field, value)
        with self._writing() as db:
            plan = self._own(db, plan_id)
            if geoid not in plan.geoids:
                raise ElaanError(f"The plan “{plan.name}” does not hold {shorten(geoid, 20)}.")
            before = plan.marks.get((geoid, field), Mark("", 0))
            if field == "note" and was not in (None, before.value) and before.value not in value:
                value = " / ".join(filter(None, [before.value, value]))
            # A file may come from a computer whose clock is ahead.
            row = self.owner.key, plan_id, geoid, field, value, max(time.time(), before.at + 1e-3)
            db.execute("REPLACE INTO marks VALUES (?, ?, ?, ?, ?, ?)", row)
        return value

    def _read(self, db: sqlite3.Connection, only: str | None = None) -> list[SavedPlan]:
        study = self._stored_key(db)
        plans = {plan.id: plan for plan in self.carried if only in (None, plan.id)}
        rows = db.execute(
            "SELECT id, name, definition, is_deleted FROM plans "
            "WHERE study = ? AND id = coalesce(?, id) ORDER BY rowid",
            (study, only),
        )
        for plan_id, name, definition, is_deleted in rows.fetchall():
            if is_deleted:
                plans.pop(plan_id, None)
                continue
            query = "SELECT geoid, field, value, at FROM marks WHERE study = ? AND plan = ?"
            marks = {(g, f): Mark(*m) for g, f, *m in db.execute(query, (study, plan_id))}
            plan = plans_from_json(definition)[0]
            plan = plan.with_marks(plans.get(plan_id, plan).marks).with_marks(marks)
            plans[plan_id] = replace(plan, name=name)
        return list(plans.values())

    def _stored_key(self, db: sqlite3.Connection) -> str:
        """The study's key, or the one that it had before its file was moved or renamed."""
        key, _, fit = self.owner
        query = "SELECT DISTINCT study, file FROM plans WHERE study = ? OR fit = ?"
        files = dict(db.execute(query, (key, fit)))
        moved = (old for old, file in files.items() if not Path(file).exists())
        return key if key in files else next(moved, key)

    def _own(self, db: sqlite3.Connection, plan_id: str) -> SavedPlan:
        """The plan, which from now on outlives the study's file."""
        if not (found := self._read(db, plan_id)):
            raise ElaanError("That plan has been deleted, so the change was not saved.")
        self._insert(db, next((plan for plan in self.carried if plan.id == plan_id), None))
        return found[0]

    def _insert(self, db: sqlite3.Connection, plan: SavedPlan | None) -> None:
        if plan:
            row = self.owner.key, plan.id, plan.name, plans_to_json([plan]), *self.owner[1:]
            db.execute("INSERT OR IGNORE INTO plans VALUES (?, ?, ?, ?, 0, ?, ?)", row)

    def _free_name(self, db: sqlite3.Connection, name: str, plan_id: str) -> str:
        if not (name := shorten(name, LONGEST_NAME)):
            raise ElaanError("A plan needs a name. Type one.")
        if any(p.name.casefold() == name.casefold() and p.id != plan_id for p in self._read(db)):
            raise ElaanError(f"There is already a plan named “{name}”. Choose another name.")
        return name

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        make_folder(self.path.parent)
        with self._connected("rwc") as db:
            db.executescript(_TABLES)
            db.execute("BEGIN IMMEDIATE")
            if (old := self._stored_key(db)) != self.owner.key:
                db.execute("UPDATE marks SET study = ? WHERE study = ?", (self.owner.key, old))
            query = "UPDATE plans SET study = ?1, file = ?2, fit = ?3 WHERE study = ?4"
            db.execute(f"{query} AND (study, file, fit) != (?1, ?2, ?3)", (*self.owner, old))
            yield db
            db.execute("COMMIT")

    @contextmanager
    def _connected(self, mode: str) -> Iterator[sqlite3.Connection]:
        address = f"{self.path.resolve().as_uri()}?mode={mode}"
        try:
            db = sqlite3.connect(address, _PATIENCE_SECONDS, isolation_level=None, uri=True)
            with closing(db):
                yield db
        except sqlite3.Error as error:
            raise ElaanError(
                f"Saved plans are kept in {self.path.name}, in ELAAN's data folder, which cannot "
                f"be used: {error}. Check that the folder can be written and the disk has room. "
                "If the file is damaged, restore it from a backup or move it away."
            ) from error


def _checked(field: str, value: str) -> str:
    if field not in FIELDS or (field == "status" and value not in STATUSES):
        raise ElaanError(f"A tract has a team, a note, and a status of {', '.join(STATUSES)}.")
    if len(value) > FIELDS[field]:
        raise ElaanError(f"A {field} holds at most {FIELDS[field]:,} characters. Shorten it.")
    return shorten(value, FIELDS[field])
