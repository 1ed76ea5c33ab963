"""What must hold in the transit tables."""

import numpy as np
import pandas as pd

from wardrop.network.refusal import refuse_rows
from wardrop.network.study import Study
from wardrop.network.transit.schema import NO, YES
from wardrop.network.zones.validation import check_matrix


def check_transit(study: Study) -> None:
    lines = study.lines
    stations = study.stations

    def refuse(column: str, wrong: pd.Series | np.ndarray, cure: str) -> None:
        refuse_rows("lines", lines, column, wrong, cure)

    refuse("line", (lines["line"] == "") | lines["line"].duplicated(), "Give each line a name of its own")
    refuse("line", (lines.geom_type != "LineString") | lines.is_empty, "Give it one unbroken line as its shape")
    for column in ("headway", "capacity", "seats"):
        refuse(column, ~lines[column].between(0, np.inf, "neither"), "Type a number above 0")
    timetabled = lines["speed"].isna() & (lines["line"].map(stations.groupby("line")["minutes"].count()) > 1)
    refuse("speed", ~lines["speed"].between(0, np.inf, "neither") & ~timetabled, "Type a number above 0")
    for column, needed in (("dwell", ~timetabled), ("cost", False), ("standing_area", False)):
        wrong = ~lines[column].between(0, np.inf, "left") & (lines[column].notna() | needed)
        refuse(column, wrong, "Type a number, 0 or more")
    refuse("own_lane", ~lines["own_lane"].isin(["", YES, NO]), "Type yes or no, or leave it empty")
    refuse("seats", lines["seats"] > lines["capacity"], "Type no more than the places per bus")
    refuse("build_years", ~lines["existing"] & ~lines["build_years"].between(0, 100), "Type a number from 0 to 100")
    refuse_rows("stations", stations, "line", ~stations["line"].isin(lines["line"]), "Use a name from the lines table")
    refuse_rows("stations", stations, "station", (stations.geom_type != "Point") | stations.is_empty, "Give it a place")
    timed = stations.dropna(subset="minutes").sort_values("order", kind="stable")
    backwards = stations.index.isin(timed.index[timed.groupby("line")["minutes"].diff() < 0])
    refuse_rows("stations", stations, "minutes", backwards, "Type no less than at the station before")
    check_matrix(study, "transit_demand")
