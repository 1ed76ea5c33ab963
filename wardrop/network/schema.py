"""The study's tables, their columns and their units."""

from functools import lru_cache
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from wardrop.errors import InputError
from wardrop.network.columns import Column, TableSchema, text_column
from wardrop.network.evacuation.schema import EVACUATION_SCHEMAS
from wardrop.network.facilities.schema import FACILITY_SCHEMAS

ENDS = (text_column("from_node", "From node"), text_column("to_node", "To node"))
CAPACITY = Column(name="capacity", label="Capacity", unit="veh/h", digits=0)
LANES = Column(name="lanes", label="Lanes")
LENGTH = Column(name="length", label="Length", unit="{length}", digits=2)
FREE_FLOW_TIME = Column(name="free_flow_time", label="Free-flow time", unit="{time}", digits=2)
CURVE = (
    Column(name="alpha", label="BPR alpha"),
    Column(name="beta", label="BPR beta"),
    Column(name="toll", label="Toll"),
)
ZONE_PAIR = (text_column("origin", "Origin"), text_column("destination", "Destination"))
COST = Column(name="cost", label="Cost", unit="{cost}")
PROJECT = text_column("project", "Project")
TRIPS = Column(name="trips", label="Trips", unit="veh/h")
LINE = text_column("line", "Line")
STATION = text_column("station", "Station")

SCHEMAS = {
    "nodes": TableSchema("Nodes", (text_column("node_id", "Node"),), fixed=("node_id",)),
    "links": TableSchema(
        "Links",
        (
            text_column("link_id", "Link"),
            text_column("name", "Name"),
            *ENDS,
            text_column("road_class", "Road class"),
            LENGTH,
            FREE_FLOW_TIME,
            CAPACITY,
            LANES,
            *CURVE,
        ),
        fixed=("link_id", "from_node", "to_node"),
    ),
    "zones": TableSchema(
        "Zones",
        (
            text_column("zone_id", "Zone"),
            text_column("node_id", "Node"),
            Column(name="through_traffic", label="Open to through traffic", kind="flag"),
            Column(name="population", label="Population", digits=0),
            Column(name="jobs", label="Jobs", digits=0),
        ),
        fixed=("zone_id", "node_id"),
    ),
    "demand": TableSchema("Demand", (*ZONE_PAIR, TRIPS), spatial=False),
    "projects": TableSchema(
        "Projects",
        (
            PROJECT,
            text_column("action", "Action"),
            *ENDS,
            text_column("link_id", "Link"),
            COST,
            CAPACITY,
            LANES,
            FREE_FLOW_TIME,
            Column(name="speed", label="Speed", unit="km/h", digits=0),
            LENGTH,
            *CURVE,
            Column(name="cost_estimated", label="Cost is estimated", kind="flag"),
            Column(name="must_build", label="Must build", kind="flag"),
            text_column("requires", "Requires"),
            text_column("excludes", "Excludes"),
        ),
        fixed=("project", "from_node", "to_node", "link_id", "action"),
    ),
    "counts": TableSchema(
        "Counts",
        (
            text_column("count_id", "Count"),
            text_column("link_id", "Link"),
            Column(name="count", label="Counted", unit="veh/h", digits=0),
        ),
        fixed=("link_id",),
    ),
    "lines": TableSchema(
        "Transit lines",
        (
            LINE,
            Column(name="existing", label="Runs today", kind="flag"),
            Column(name="two_way", label="Both directions", kind="flag"),
            Column(name="headway", label="Headway", unit="min"),
            Column(name="speed", label="Speed between stations", unit="km/h"),
            Column(name="dwell", label="Dwell", unit="s"),
            Column(name="capacity", label="Places a bus", digits=0),
            Column(name="seats", label="Seats a bus", digits=0),
            COST,
            Column(name="build_years", label="Least building time", unit="years"),
            Column(name="takes_lane", label="Takes a lane", kind="flag"),
            text_column("excludes", "Excludes"),
            Column(name="brt", label="Is BRT", kind="flag"),
            text_column("feed", "GTFS feed"),
        ),
        fixed=("line",),
    ),
    "stations": TableSchema(
        "Stations",
        (
            LINE,
            Column(name="order", label="Order", digits=0),
            STATION,
            Column(name="minutes", label="Timetable", unit="min from the start", digits=1),
            Column(name="no_boarding", label="No boarding", kind="flag"),
            Column(name="no_alighting", label="No alighting", kind="flag"),
        ),
        fixed=("line", "order"),
    ),
    "transit_demand": TableSchema(
        "Transit demand", (*ZONE_PAIR, Column(name="trips", label="Trips", unit="persons/h")), spatial=False
    ),
    "backdrop": TableSchema("Reference layers", (text_column("layer", "Layer"), text_column("name", "Name"))),
    **FACILITY_SCHEMAS,
    **EVACUATION_SCHEMAS,
    "toll_years": TableSchema(
        "Toll road by year",
        (
            text_column("year", "Year"),
            Column(name="traffic", label="Traffic", unit="million vehicle-km"),
            Column(name="operating_cost", label="Operating cost", unit="{cost}"),
            Column(name="outside_benefit", label="Outside benefit", unit="{cost}"),
        ),
        spatial=False,
        keys=("year",),
        needed=("traffic", "operating_cost", "outside_benefit"),
    ),
}

CONNECTOR = "connector"
# A GeoPackage uses these for itself, and its column names ignore letter case.
RESERVED_NAMES = ("fid", "geom", "geometry")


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


def as_text(values: pd.Series) -> pd.Series:
    """Whole numbers lose their ".0", so that 12 and 12.0 are one id."""
    if isinstance(values.dtype, pd.StringDtype):
        return values.astype("str").fillna("")
    if pd.api.types.is_integer_dtype(values.dtype):
        return values.astype("str").fillna("")
    codes, distinct = pd.factorize(values)
    words = [str(int(v)) if isinstance(v, float | np.floating) and v.is_integer() else str(v) for v in distinct]
    return pd.Series(pd.array([*words, ""], dtype="str").take(codes), index=values.index)


def positions(known: pd.Series, wanted: pd.Series) -> np.ndarray:
    """Where each wanted id stands among the known ones, which must be distinct; -1 if it is not there."""
    codes, distinct = pd.factorize(wanted)
    return np.append(pd.Index(known).get_indexer(distinct), -1)[codes].astype(np.int64)


def _typed(table: str, frame: pd.DataFrame, column: Column) -> pd.Series:
    if column.name not in frame:
        blank, dtype = {"text": ("", "str"), "number": (np.nan, float), "flag": (False, bool)}[column.kind]
        return pd.Series(blank, index=frame.index, dtype=dtype)
    values = frame[column.name]
    if column.kind == "text":
        return as_text(values)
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
