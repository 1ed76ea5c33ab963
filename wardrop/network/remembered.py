"""An edit changes one table of many. What was worked out from the others need not be again."""

import weakref
from collections.abc import Callable
from dataclasses import replace
from typing import Generic, TypeVar

import pandas as pd

from wardrop.network.study import Study, Tables

Answer = TypeVar("Answer")
# The study's context, each table that was read (None if it was empty), and the answer.
Entry = tuple[object, dict[str, weakref.ref[pd.DataFrame] | None], Answer]


class Remembered(Generic[Answer]):
    """Keeps the last answer of a function of a study, for as long as the tables that it read are the same objects."""

    def __init__(self, work: Callable[[Study], Answer]) -> None:
        self._work = work
        self._last: Entry[Answer] | None = None

    def __call__(self, study: Study) -> Answer:
        return self._entry(study)[2]

    def carry_over(self, before: Study, after: Study) -> None:
        """For studies that differ in nothing that would change the answer."""
        _, held, answer = self._entry(before)
        self._keep(after, set(held), answer)

    def _entry(self, study: Study) -> Entry[Answer]:
        if (last := self._last) and last[0] == _context(study):
            tables = study.tables
            if all(held() is tables[name] if held else tables[name].empty for name, held in last[1].items()):
                return last
        watched = _WatchedTables(study.tables)
        answer = self._work(replace(study, tables=watched))
        return self._keep(study, watched.read, answer)

    def _keep(self, study: Study, names: set[str], answer: Answer) -> Entry[Answer]:
        tables = {name: study.tables[name] for name in names}
        held = {name: None if table.empty else weakref.ref(table) for name, table in tables.items()}
        self._last = entry = _context(study), held, answer
        return entry


def _context(study: Study) -> object:
    return study.info, study.settings, study.crs


class _WatchedTables(Tables):
    def __init__(self, tables: Tables) -> None:
        super().__init__(tables.filled(), tables.crs)
        self.read: set[str] = set()

    def __getitem__(self, name: str) -> pd.DataFrame:
        self.read.add(name)
        return super().__getitem__(name)

    def filled(self) -> dict[str, pd.DataFrame]:
        self.read.update(self)
        return super().filled()

    def with_table(self, name: str, table: pd.DataFrame) -> Tables:
        changed = _WatchedTables(super().with_table(name, table))
        changed.read = self.read
        return changed
