"""How a table and its columns are declared."""

from dataclasses import dataclass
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
    title: str
    columns: tuple[Column, ...]
    spatial: bool = True

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]
