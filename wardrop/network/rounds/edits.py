"""The changes that a planner makes on the map. `table` is "stops" or "depots"."""

import pandas as pd
import shapely

from wardrop.network.geometry import Points
from wardrop.network.rounds.schema import CHARGER, FLEET_DEFAULTS, NAME_COLUMN, STOP, USUAL_FLEET
from wardrop.network.study import Study
from wardrop.network.tables import append_rows, conform

NEW_AMOUNT = 0.5
NEW_POWER = 150.0


def add_place(study: Study, place: Points, kind: str) -> Study:
    """A new stop is like the last one."""
    used = {*study.tables["stops"]["stop"], *study.tables["depots"]["place"]}
    name = next(name for number in range(len(used) + 1) if (name := f"{kind.capitalize()} {number + 1}") not in used)
    table = "stops" if kind == STOP else "depots"
    rows = study.table(table)
    if kind == STOP:
        values = rows[["amount", "service_time", "visits"]].iloc[-1].to_dict() if len(rows) else {"amount": NEW_AMOUNT}
    else:
        values = {"kind": kind, "power": NEW_POWER if kind == CHARGER else None}
    row = pd.DataFrame([{NAME_COLUMN[table]: name, **values, "geometry": shapely.Point(place)}])
    return study.with_table(table, append_rows(table, rows, row))


def move_place(study: Study, row: int, place: Points, table: str) -> Study:
    rows = study.table(table)
    rows.loc[row, "geometry"] = shapely.Point(place)
    return _without_legs(study.with_table(table, rows), rows[NAME_COLUMN[table]][row])


def remove_place(study: Study, row: int, table: str) -> Study:
    rows = study.table(table)
    return _without_legs(study.with_table(table, rows.drop(index=row)), rows[NAME_COLUMN[table]][row])


def usual_fleet() -> pd.DataFrame:
    """Its empty cells take the defaults, so that a run can say which are still placeholders."""
    return conform(
        "fleet", pd.DataFrame(USUAL_FLEET).reindex(columns=["vehicle", "capacity", "battery", *FLEET_DEFAULTS])
    )


def _without_legs(study: Study, name: str) -> Study:
    legs = study.table("legs")
    return study.with_table("legs", legs[(legs["from"] != name) & (legs["to"] != name)]) if len(legs) else study
