"""Changing the cells of a study's tables."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from wardrop.core.errors import InputError
from wardrop.core.references import resolved
from wardrop.core.registry import DATASETS, SCHEMAS
from wardrop.core.wording import quoted
from wardrop.network.changes import CellEdit
from wardrop.network.io.numbers import typed_number
from wardrop.network.io.source import NO, YES
from wardrop.network.link_edits import delete_links
from wardrop.network.study import Study
from wardrop.network.tables import append_rows
from wardrop.network.validation import validate

# A row's position, a column and the text typed.
Cell = tuple[int, str, str]


def editable_columns(study: Study, name: str) -> list[str]:
    table = study.tables[name]
    plain = [c for c in table if table[c].dtype.kind in "biuf" or infer_dtype(table[c]) in ("string", "empty")]
    return [column for column in plain if column not in ("geometry", *SCHEMAS[name].fixed)]


def with_cells(study: Study, name: str, cells: Iterable[Cell]) -> Study:
    """All the cells change, or none."""
    table = study.table(name)
    changes = pd.DataFrame(cells, columns=["row", "column", "text"])
    typed_rows = {}
    for column, typed in changes.groupby("column", sort=False):
        if column not in editable_columns(study, name):
            raise InputError(f"The column {column} cannot be typed over. Leave it out of the change.")
        parsed = {text: _parse(text, table[column], f"The {name} table, {column}") for text in typed["text"].unique()}
        values = typed["text"].map(parsed).to_numpy()
        rows = typed["row"].to_numpy()
        if table[column].dtype.kind in "iu":
            whole = all(np.isnan(value) or float(value).is_integer() for value in parsed.values())
            table[column] = table[column].astype("Int64" if whole else float)
        table.loc[rows, column] = values
        typed_rows[column] = rows
    return checked(study, name, table, typed_rows)


def capacities_for_lanes(study: Study, cells: Sequence[Cell]) -> list[Cell]:
    """The cells that keep capacity per lane as it is, when only lanes are typed in the links table.

    There are none unless each link has the usual capacity per lane of its class: another may have been typed first.
    """
    links = study.tables["links"]
    lanes = [typed_number(text) if text.strip() else np.nan for _, column, text in cells if column == "lanes"]
    if len(lanes) != len(cells) or not all(isinstance(count, float) and 0 < count < np.inf for count in lanes):
        return []
    rows = [row for row, _, _ in cells]
    per_lane = (links["capacity"] / links["lanes"].where(links["lanes"] > 0)).round(6)
    usual = per_lane.groupby(links["road_class"]).median()
    own = per_lane.iloc[rows].to_numpy()
    if not (np.isfinite(own) & (own == usual[links["road_class"].iloc[rows]].to_numpy())).all():
        return []
    return [(row, "capacity", f"{count * each:.10g}") for row, count, each in zip(rows, lanes, own, strict=True)]


def reminders(name: str, columns: Collection[str]) -> list[str]:
    """What one might expect to follow from setting these columns, and does not; and what follows unasked."""
    follows = {"lanes": "capacity", "length": "free_flow_time"} if name == "links" else {}
    switched = name == "links" and "delay_function" in columns and "alpha" not in columns
    return ["A link whose delay function changed now has that function's default alpha."] * switched + [
        f"The {other.replace('_', ' ')} does not follow the {column}: set it too."
        for column, other in follows.items()
        if column in columns and other not in columns
    ]


def with_new_rows(study: Study, name: str, block: list[list[str]]) -> Study:
    """Rows of typed text, in the order of the columns. Only for a table with no shapes."""
    table = study.table(name)
    if SCHEMAS[name].spatial:
        raise InputError(f"Rows of the {name} table have a place. Add them on the map, or import them.")
    if max(map(len, block)) > table.shape[1]:
        raise InputError(f"The table has {table.shape[1]} columns, and the copied rows have more. Copy just those.")
    rows = [
        {
            column: _parse(text, table[column], f"New row {number}, {column}")
            for column, text in zip(table, cells, strict=False)
        }
        for number, cells in enumerate(block, 1)
    ]
    return checked(study, name, append_rows(name, table, pd.DataFrame(rows)))


def without_rows(study: Study, name: str, rows: Iterable[int]) -> Study:
    return checked(study, name, study.table(name).drop(index=list(rows)))


def delete_rows(study: Study, name: str, rows: Iterable[int]) -> Study:
    """Refused if another table still names one of them."""
    if name == "links":
        return delete_links(study, study.links["link_id"].iloc[list(rows)])
    try:
        return without_rows(study, name, rows)
    except InputError as error:
        raise InputError(f"These rows are still in use, so nothing was deleted. Without them: {error}") from error


def checked(study: Study, name: str, table: pd.DataFrame, typed_rows: Mapping[str, np.ndarray] | None = None) -> Study:
    edit = CellEdit(name, typed_rows or {})
    edited = study.with_table(name, table)
    for dataset in DATASETS.values():
        if dataset.follow_cells:
            edited = resolved(dataset.follow_cells)(study, edited, edit)
    validate(edited, after_edit=True)
    return edited


def _parse(text: str, column: pd.Series, place: str) -> Any:
    text = text.strip()
    if column.dtype.kind == "b":
        if text.casefold() not in (*YES, *NO):
            raise InputError(f"{place}: {quoted(text)} is neither yes nor no. Type one of those.")
        return text.casefold() in YES
    if column.dtype.kind == "O":
        return text
    value = typed_number(text) if text else np.nan
    if isinstance(value, str):
        raise InputError(f"{place}: {quoted(text)} is not a number. Type a plain number.")
    return value
