"""Tables in the form that their declarations ask for."""

from functools import lru_cache
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from wardrop.core.columns import Column
from wardrop.core.errors import InputError
from wardrop.core.registry import SCHEMAS
from wardrop.core.result import as_text

# A GeoPackage uses these for itself, and its column names ignore letter case.
RESERVED_NAMES = ("fid", "geom", "geometry")
FEW_IDS = 300


def conform(name: str, frame: pd.DataFrame, crs: Any = None) -> pd.DataFrame:
    """The declared columns, typed and in order, then the user's own. Missing text is "", not NaN."""
    return _conformed(name, frame, crs) if any(frame.shape) else _empty(name, crs).copy(deep=False)


@lru_cache(256)
def _empty(name: str, crs: Any) -> pd.DataFrame:
    """Most of a study's tables are empty, and making one takes milliseconds."""
    return _conformed(name, pd.DataFrame(), crs)


def _conformed(name: str, frame: pd.DataFrame, crs: Any) -> pd.DataFrame:
    schema = SCHEMAS[name]
    frame = frame.reset_index(drop=True)
    columns = {column.name: _typed(name, frame, column) for column in schema.columns}
    extras = [extra for extra in frame.columns if extra not in columns and extra != "geometry"]
    table = pd.concat([pd.DataFrame(columns), free_names(frame[extras], schema.names)], axis=1)
    if not schema.spatial:
        return table
    if "geometry" not in frame:
        return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries([None] * len(table), crs=crs))
    geometry = gpd.GeoSeries(frame["geometry"])
    if geometry.crs is not None and crs is not None and geometry.crs != crs:
        geometry = geometry.to_crs(crs)
    return gpd.GeoDataFrame(table, geometry=geometry.set_crs(crs, allow_override=True))


def append_rows(name: str, table: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The user's whole-number and yes/no columns keep their type, though the new rows leave them empty."""
    rows = conform(name, rows, getattr(table, "crs", None))
    if table.empty:
        return rows
    nullable = {"i": "Int64", "u": "Int64", "b": "boolean"}
    kinds = {column: table[column].dtype.kind for column in table if column not in rows}
    types = {column: nullable[kind] for column, kind in kinds.items() if kind in nullable}
    return pd.concat([table.astype(types), rows], ignore_index=True)


def free_names(extras: pd.DataFrame, taken: list[str]) -> pd.DataFrame:
    """The user's columns, with `_source` added to any name that is taken."""
    used = {name.casefold() for name in (*taken, *RESERVED_NAMES)}
    names = []
    for extra in extras.columns:
        name = str(extra) or "column"
        while name.casefold() in used:
            name += "_source"
        used.add(name.casefold())
        names.append(name)
    return pd.DataFrame(extras).set_axis(names, axis=1)


def positions(known: pd.Series, wanted: pd.Series) -> np.ndarray:
    """Where each wanted id stands among the known ones, which must be distinct; -1 if it is not there."""
    codes, distinct = pd.factorize(wanted)
    if distinct.size < FEW_IDS < known.size and known.dtype == distinct.dtype:
        # Quicker than indexing them all.
        rows = np.flatnonzero(known.isin(distinct))
        found = np.append(rows, -1)[pd.Index(known.iloc[rows]).get_indexer(distinct)]
        return np.append(found, -1)[codes].astype(np.int64)
    return np.append(pd.Index(known).get_indexer(distinct), -1)[codes].astype(np.int64)


def first_rows(table: pd.DataFrame, owner: str, rows: Any) -> pd.Series:
    """For all rows that share an `owner` with these, whether each is its owner's first.

    A total, such as a project's cost, is held by the first.
    """
    owners = table[owner]
    return ~owners[owners.isin(owners[rows])].duplicated()


def _typed(table: str, frame: pd.DataFrame, column: Column) -> pd.Series:
    if column.name not in frame:
        blank, dtype = {"text": ("", "str"), "number": (np.nan, float), "flag": (False, bool)}[column.kind]
        return pd.Series(blank, index=frame.index, dtype=dtype)
    values = frame[column.name]
    if column.kind == "text":
        return as_text(values)
    if values.dtype == (bool if column.kind == "flag" else float):
        return values
    numbers = pd.to_numeric(values, errors="coerce").astype(float)
    if not pd.api.types.is_numeric_dtype(values.dtype):
        wrong = numbers.isna() & (as_text(values) != "")
        if wrong.any():
            row = int(wrong.idxmax())
            raise InputError(
                f'The {table} table, row {row + 1}: {column.name} is "{values[row]}", which is not a number. '
                "Type a number there."
            )
    return numbers.fillna(0).astype(bool) if column.kind == "flag" else numbers


def distinct_ids(ids: pd.Series) -> pd.Series:
    while (repeat := ids.groupby(ids, sort=False).cumcount()).any():
        ids = ids.mask(repeat > 0, ids + "." + (repeat + 1).astype("str"))
    return ids
