"""How a table and its columns are declared."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from pydantic import BaseModel


class Column(BaseModel, frozen=True):
    """A unit may hold {time}, {length}, {total_time} or {cost}, which stand for the study's units."""

    name: str
    label: str
    unit: str = ""
    kind: Literal["text", "number", "flag"] = "number"
    digits: int | None = None

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


def text_column(name: str, label: str) -> Column:
    return Column(name=name, label=label, kind="text")


@dataclass(frozen=True)
class TableSchema:
    """`keys` tell rows apart, `needed` are numbers that may not be empty, and `choices` list a column's words.

    Other tables or the map refer to the `fixed` columns, so they cannot be typed over.
    """

    title: str
    columns: tuple[Column, ...]
    spatial: bool = True
    keys: tuple[str, ...] = ()
    needed: tuple[str, ...] = ()
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    fixed: tuple[str, ...] = ()

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]
