"""Filling gaps in link data from the table of road classes, and saying so."""

from collections.abc import Iterable
from itertools import chain

import numpy as np
import pandas as pd

from wardrop.core.arrays import Flags
from wardrop.core.wording import counted, listed, number
from wardrop.network.io.job import ImportJob
from wardrop.network.roads.road_classes import class_defaults, class_keys, default_road_classes
from wardrop.network.roads.schema import CONNECTOR
from wardrop.network.study import Study


def with_assumed_lanes(study: Study, link_ids: Iterable[str]) -> set[str]:
    """Those of the links whose lanes the import did not find, and which still have their class's default."""
    filled = (one.ids for one in study.findings if (one.status, one.kind, one.table) == ("defaulted", "lanes", "links"))
    links = study.links
    links = links[links["link_id"].isin(set(link_ids).intersection(chain(*filled)))]
    defaults = default_road_classes()
    usual = defaults["lanes"][class_keys(links["road_class"], defaults)].to_numpy()
    return set(links["link_id"][links["lanes"] == usual])


def fill_defaults(links: pd.DataFrame, job: ImportJob, *, capacity_per_lane: Flags | bool = False) -> pd.DataFrame:
    """Complete `links`, whose `speed` column (km/h) gives way to `free_flow_time`."""
    links = links.reset_index(drop=True)
    classes = class_keys(links["road_class"], class_defaults(job))
    class_values = class_defaults(job).loc[classes].reset_index(drop=True)

    def report(rows: pd.Series, kind: str, what: str, column: str, unit: str = "") -> None:
        values = class_defaults(job).loc[classes[rows].value_counts().index, column]
        used = f"{number(values.iloc[0])}{unit}" if values.nunique() == 1 else ""
        used = used or f"by class, {listed((f'{name} {number(value)}' for name, value in values.items()), 20)}{unit}"
        text = f"{counted(rows.sum(), 'link')} with {what} got the default: {used}."
        # A finding keeps only so many ids, and the main roads matter most.
        main_first = class_values["lane_capacity"][rows].sort_values(ascending=False, kind="stable").index
        job.findings.add("defaulted", kind, text, int(rows.sum()), table="links", ids=links["link_id"][main_first])

    has_no_time = links["free_flow_time"].isna()
    report(has_no_time & links["speed"].isna(), "speed", "no time or speed", "speed", " km/h")
    report(has_no_time & (links["speed"] == 0), "zero speed", "a speed of zero", "speed", " km/h")
    speed = links["speed"].where(links["speed"] > 0, class_values["speed"])
    links["free_flow_time"] = links["free_flow_time"].fillna(60 * links["length"] / speed)

    known = links["capacity"] > 0
    needs_lanes = ~(links["lanes"] > 0) & (~known | capacity_per_lane)
    report(needs_lanes, "lanes", "no number of lanes", "lanes", " per direction")
    links["lanes"] = links["lanes"].where(links["lanes"] > 0).mask(needs_lanes, class_values["lanes"])
    report(links["capacity"].isna(), "capacity", "no capacity", "lane_capacity", " veh/h per lane")
    report(links["capacity"] == 0, "zero capacity", "a capacity of zero", "lane_capacity", " veh/h per lane")
    stated = links["capacity"] * np.where(capacity_per_lane, links["lanes"], 1.0)
    links["capacity"] = stated.where(known, links["lanes"] * class_values["lane_capacity"])

    for column in ("alpha", "beta"):
        report(links[column].isna(), column, f"no BPR {column}", column)
        links[column] = links[column].fillna(class_values[column])
    links["toll"] = links["toll"].fillna(0.0)
    _check_plausible(links[classes != CONNECTOR], job)
    return links.drop(columns="speed")


def _check_plausible(links: pd.DataFrame, job: ImportJob) -> None:
    moving = links[(links["free_flow_time"] > 0) & (links["length"] > 0)]
    speed = np.median(60 * moving["length"] / moving["free_flow_time"]) if len(moving) else 50
    if not 5 <= speed <= 140:
        text = f"The typical free-flow speed comes out at {number(speed)} km/h. Check the time and length units."
        job.findings.add("warning", "implausible speed", text)
    with_lanes = links[links["lanes"] > 0]
    lane_capacity = np.median(with_lanes["capacity"] / with_lanes["lanes"]) if len(with_lanes) else 0
    if lane_capacity > 3500 or links["capacity"].median() > 20_000:
        text = "Capacities are too high for one hour. If they are daily, say so (--capacity-period day)."
        job.findings.add("warning", "implausible capacity", text)
