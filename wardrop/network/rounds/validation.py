"""What must hold in the tables of collection rounds."""

from functools import partial

import numpy as np
import pandas as pd

from wardrop.network.refusal import Refuse, check_declared, refuse_rows
from wardrop.network.rounds.clock import clock_minutes
from wardrop.network.rounds.schema import CHARGER, CLOCK_COLUMNS, MAX_DAYS, ROUND_SCHEMAS
from wardrop.network.study import Study


def check_rounds(study: Study) -> None:
    for name in ROUND_SCHEMAS:
        if len(table := study.tables[name]):
            check_round_table(name, table, partial(refuse_rows, name, table))


def check_round_table(name: str, table: pd.DataFrame, refuse: Refuse) -> None:
    schema = ROUND_SCHEMAS[name]
    check_declared(schema, table, refuse)
    times = {column: clock_minutes(table[column]) for column in CLOCK_COLUMNS if column in schema.names}
    for column, minutes in times.items():
        refuse(column, np.isnan(minutes) & (table[column] != ""), "Type a time of day, such as 07:30")
    if "latest" in times:
        cure = "It is before the earliest time. Write a time after midnight as 25:30"
        refuse("latest", times["latest"] < times["earliest"], cure)
    if name == "stops":
        is_wrong = table["visits"].notna() & ~table["visits"].isin(range(1, MAX_DAYS + 1))
        refuse("visits", is_wrong, f"Type a whole number from 1 to {MAX_DAYS}")
    elif name == "fleet":
        refuse("count", table["count"] % 1 > 0, "Type a whole number")
        for column in ("capacity", "shift", "battery"):
            refuse(column, table[column] == 0, "Type a number above 0")
    elif name == "depots":
        refuse("power", (table["kind"] == CHARGER) & ~(table["power"] > 0), "Type the charger's power in kW")
