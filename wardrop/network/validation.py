"""What must hold before a model runs. A study edited in a GIS or from Python has passed no import checks."""

from functools import partial

import numpy as np
import pandas as pd

from wardrop.errors import InputError
from wardrop.network.evacuation.schema import EVACUATION_SCHEMAS
from wardrop.network.evacuation.validation import check_evacuation_table
from wardrop.network.facilities.validation import validate_facilities
from wardrop.network.refusal import check_declared, refuse_rows
from wardrop.network.schema import SCHEMAS, positions
from wardrop.network.study import Study

# Beyond this, flow ** beta overflows for flows that a network can really carry.
MAX_BETA = 30.0


def validate(study: Study, *, needs_roads: bool = False) -> None:
    links, nodes, zones, demand = study.links, study.nodes, study.zones, study.demand
    if links.empty and needs_roads:
        raise InputError("The study has no links. Import a road network first.")
    for name, table, key in (("nodes", nodes, "node_id"), ("links", links, "link_id"), ("zones", zones, "zone_id")):
        refuse_rows(name, table, key, (table[key] == "") | table[key].duplicated(), "Give each row an id of its own")
    for name, table, column, known in (
        ("links", links, "from_node", nodes["node_id"]),
        ("links", links, "to_node", nodes["node_id"]),
        ("zones", zones, "node_id", nodes["node_id"]),
        ("demand", demand, "origin", zones["zone_id"]),
        ("demand", demand, "destination", zones["zone_id"]),
    ):
        cure = f"Use an id from the {'zones' if name == 'demand' else 'nodes'} table"
        refuse_rows(name, table, column, positions(known, table[column]) < 0, cure)
    for name, table, columns in (
        ("links", links, ("length", "free_flow_time", "alpha", "beta", "toll")),
        ("demand", demand, ("trips",)),
    ):
        for column in columns:
            refuse_rows(name, table, column, ~table[column].between(0, np.inf, "left"), "Type a number, 0 or more")
    for name, column in (("links", "lanes"), ("zones", "population"), ("zones", "jobs"), ("counts", "count")):
        table = study.tables[name]
        refuse_rows(name, table, column, table[column] < 0, "Type a number, 0 or more")
    refuse_rows("links", links, "capacity", ~(links["capacity"] > 0), "Type a number above 0")
    refuse_rows("links", links, "beta", links["beta"] > MAX_BETA, f"Type a number up to {MAX_BETA:g}")
    _validate_transit(study)
    validate_facilities(study)
    for name in EVACUATION_SCHEMAS:
        check_evacuation_table(name, study.tables[name], study, partial(refuse_rows, name, study.tables[name]))
    years = study.tables["toll_years"]
    check_declared(SCHEMAS["toll_years"], years, partial(refuse_rows, "toll years", years))


def _validate_transit(study: Study) -> None:
    lines, stations, demand = study.lines, study.stations, study.table("transit_demand")
    if lines.empty and stations.empty and demand.empty:
        return

    def refuse(column: str, wrong: pd.Series | np.ndarray, cure: str) -> None:
        refuse_rows("lines", lines, column, wrong, cure)

    refuse("line", (lines["line"] == "") | lines["line"].duplicated(), "Give each line a name of its own")
    refuse("line", (lines.geom_type != "LineString") | lines.is_empty, "Give it one unbroken line as its shape")
    for column in ("headway", "capacity", "seats"):
        refuse(column, ~lines[column].between(0, np.inf, "neither"), "Type a number above 0")
    timetabled = lines["speed"].isna() & (lines["line"].map(stations.groupby("line")["minutes"].count()) > 1)
    refuse("speed", ~lines["speed"].between(0, np.inf, "neither") & ~timetabled, "Type a number above 0")
    for column, needed in (("dwell", ~timetabled), ("cost", False)):
        wrong = ~lines[column].between(0, np.inf, "left") & (lines[column].notna() | needed)
        refuse(column, wrong, "Type a number, 0 or more")
    refuse("seats", lines["seats"] > lines["capacity"], "Type no more than the places a bus")
    refuse("build_years", ~lines["existing"] & ~lines["build_years"].between(0, 100), "Type a number from 0 to 100")
    refuse_rows("stations", stations, "line", ~stations["line"].isin(lines["line"]), "Use a name from the lines table")
    refuse_rows("stations", stations, "station", (stations.geom_type != "Point") | stations.is_empty, "Give it a place")
    timed = stations.dropna(subset="minutes").sort_values("order", kind="stable")
    backwards = stations.index.isin(timed.index[timed.groupby("line")["minutes"].diff() < 0])
    refuse_rows("stations", stations, "minutes", backwards, "Type no less than at the station before")
    for end in ("origin", "destination"):
        unknown = positions(study.zones["zone_id"], demand[end]) < 0
        refuse_rows("transit demand", demand, end, unknown, "Use an id from the zones table")
    refuse_rows(
        "transit demand", demand, "trips", ~demand["trips"].between(0, np.inf, "left"), "Type a number, 0 or more"
    )
