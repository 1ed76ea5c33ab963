"""Changing the cells of a study's tables."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from wardrop.errors import InputError
from wardrop.network.link_edits import delete_links
from wardrop.network.project_edits import OVERRULED, settled
from wardrop.network.readers.numbers import typed_number
from wardrop.network.readers.source import NO, YES
from wardrop.network.schema import SCHEMAS, append_rows
from wardrop.network.study import Study
from wardrop.network.validation import validate
from wardrop.wording import quoted


def editable_columns(study: Study, name: str) -> list[str]:
    table = study.tables[name]
    plain = [c for c in table if table[c].dtype.kind in "biuf" or infer_dtype(table[c]) in ("string", "empty")]
    return [column for column in plain if column not in ("geometry", *SCHEMAS[name].fixed)]


def with_cells(study: Study, name: str, cells: Iterable[tuple[int, str, str]]) -> Study:
    """Set cells, each given as its row's position, its column and the text typed. All change, or none."""
    table = study.table(name)
    changes = pd.DataFrame(cells, columns=["row", "column", "text"])
    for column, typed in changes.groupby("column", sort=False):
        if column not in editable_columns(study, name):
            raise InputError(f"The column {column} cannot be typed over. Leave it out of the change.")
        parsed = {text: _parse(text, table[column], f"The {name} table, {column}") for text in typed["text"].unique()}
        values, rows = typed["text"].map(parsed).to_numpy(), typed["row"].to_numpy()
        if table[column].dtype.kind in "iu":
            whole = all(np.isnan(value) or float(value).is_integer() for value in parsed.values())
            table[column] = table[column].astype("Int64" if whole else float)
        table.loc[rows, column] = values
        if (name, column) == ("projects", "cost"):
            table.loc[table["project"].isin(table["project"][rows]), "cost_estimated"] = False
        if name == "projects" and column in OVERRULED and OVERRULED[column] not in changes["column"].array:
            table.loc[rows[pd.notna(values)], OVERRULED[column]] = np.nan
        if (name, column) == ("counts", "count"):
            # Each link of a count holds the whole count.
            typed_counts = dict(zip(table["count_id"][rows], values, strict=True))
            table["count"] = table["count"].mask(
                table["count_id"].isin(typed_counts), table["count_id"].map(typed_counts)
            )
        if (name, column) == ("evacuees", "vehicles"):
            table.loc[rows, "estimate"] = ""
    return checked(study, name, table)


def reminders(name: str, columns: Collection[str]) -> list[str]:
    """What one might expect to follow from setting these columns, and does not."""
    follows = {"lanes": "capacity", "length": "free_flow_time"} if name == "links" else {}
    return [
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


def checked(study: Study, name: str, table: pd.DataFrame) -> Study:
    edited = settled(study, table) if name == "projects" else study.with_table(name, table)
    validate(edited)
    if name == "links" and (fault := _project_fault(edited)) and not _project_fault(study):
        raise InputError(f"The links are unchanged. Change or delete this project first. {fault}")
    return edited


def _project_fault(study: Study) -> str:
    try:
        settled(study, study.projects)
    except InputError as error:
        return str(error)
    return ""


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
