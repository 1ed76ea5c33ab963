"""What a run of signal priority can change in its study."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from wardrop.core.errors import InputError
from wardrop.core.result import Result
from wardrop.core.wording import quoted
from wardrop.network.study import Study
from wardrop.network.tables import append_rows
from wardrop.network.transit.stations import STANDING
from wardrop.optimization.priority.dataset import TABLE, TIMINGS_SCHEMA

# Columns of the stations that keep the line's own times, so that a second plan does not count the saving twice.
OWN_MINUTES = "minutes_before_priority"
OWN_STANDING = "standing_before_priority"


def edit_priority(study: Study, options: Any) -> Study:
    timed, copied = (key and _current(study, key) for key in (options.write_running_times, options.copy_timings))
    study = with_running_times(study, timed) if timed else study
    return with_timings_of(study, copied) if copied else study


def with_running_times(study: Study, run: Result) -> Study:
    """The line gets a timetable in place of its speed. One that runs both ways gets the mean of the two."""
    stations = study.stations
    lines = study.lines
    for name, rides in run.table("rides").groupby("line", sort=False):
        directions = [own for _, own in rides.groupby("_direction")]
        rows = stations[stations["line"] == name].sort_values("order", kind="stable").index
        for columns, running, dwell in (
            (("minutes", STANDING), "running", "dwell"),
            ((OWN_MINUTES, OWN_STANDING), "_own_running", "_own_dwell"),
        ):
            moving = np.mean(
                [own[running].to_numpy()[::step] for own, step in zip(directions, (1, -1), strict=False)], axis=0
            )
            standing = np.mean(
                [np.append(own[dwell], 0.0)[::step] for own, step in zip(directions, (1, -1), strict=False)], axis=0
            )
            stations.loc[rows, columns[0]] = np.cumsum(np.append(0.0, moving) + standing) / 60
            stations.loc[rows, columns[1]] = standing / 60
        lines.loc[lines["line"] == name, "speed"] = np.nan
    return study.with_table("stations", stations).with_table("lines", lines)


def without_priority(study: Study, names: Collection[str]) -> Study:
    stations = study.stations
    if OWN_MINUTES not in stations:
        return study
    is_whole = stations[OWN_MINUTES].notna().groupby(stations["line"]).transform("all") & stations["line"].isin(names)
    stations.loc[is_whole, ["minutes", STANDING]] = stations.loc[is_whole, [OWN_MINUTES, OWN_STANDING]].to_numpy(float)
    return study.with_table("stations", stations)


def with_timings_of(study: Study, run: Result) -> Study:
    """Those of the signals that had none. Flows stay empty, and so follow the assignment."""
    used = pd.DataFrame(run.table("timings"))
    rows = used.loc[used["_is_default"], TIMINGS_SCHEMA.names].assign(flow=np.nan, offset=np.nan)
    return study.with_table(TABLE, append_rows(TABLE, study.table(TABLE), rows)) if len(rows) else study


def _current(study: Study, key: str) -> Result:
    run = study.result(key)
    if run.model != "priority":
        raise InputError(f"{quoted(key)} is not a run of signal priority. Name one that is.")
    if not run["signals"]:
        raise InputError(f"{quoted(run['line'])} meets no signal, so there is nothing to take from this run.")
    if notice := study.out_of_date_notice(run):
        raise InputError(notice)
    return run
