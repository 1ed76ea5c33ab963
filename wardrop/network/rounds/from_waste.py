"""A waste run's collection points and plants, as stops and tips."""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from wardrop.core.errors import InputError
from wardrop.core.findings import Findings
from wardrop.core.result import Result
from wardrop.core.wording import counted, listed, number, quoted
from wardrop.network.facilities.homes import collection_points
from wardrop.network.rounds.edits import usual_fleet
from wardrop.network.rounds.schema import DEPOT, TIP
from wardrop.network.running import current_run
from wardrop.network.study import Study
from wardrop.network.tables import append_rows


def edit_rounds(study: Study, options: Any) -> Study:
    return study if options.stops_from_waste is None else with_waste_plan(study, options.stops_from_waste)[0]


def waste_run(study: Study) -> Result:
    run = current_run(study, "waste")
    if run is None:
        raise InputError("The study has no waste plan that is up to date. Run the waste model first.")
    if run.table("sources").geometry.isna().any() or study.info.schematic:
        raise InputError("The waste plan's collection points have no positions. Import them with coordinates.")
    return run


def with_waste_plan(study: Study, count: int = 0) -> tuple[Study, list[str]]:
    """It replaces the stops and the tips, and says how. With a `count`, the tonnes are spread among the homes."""
    run = waste_run(study)
    points = run.table("sources")
    flows = run.table("flows")
    tonnes = points["amount"].sum()
    plants = run.table("facilities")
    plants = plants[plants["site"].isin(flows["end"][flows["start"].isin(points["source"])])]
    if count:
        points = collection_points(study, count, 1.0).to_crs(study.crs)
        points["amount"] *= tonnes / points["amount"].sum()
    fleet = study.table("fleet") if len(study.tables["fleet"]) else usual_fleet()
    stops = _in_loads(points, fleet["capacity"].min())
    notes = [
        f"The waste plan's {number(tonnes, 1)} t per day are collected at {counted(len(points), 'point')}"
        f"{' among the homes' * bool(count)}, and tipped at {listed(plants['site'])}.",
        *["A point with more than a truckload is several stops."] * (len(stops) > len(points)),
    ]
    tips = gpd.GeoDataFrame(
        {"place": plants["site"], "kind": TIP, "capacity": plants["capacity"].replace(np.inf, np.nan)},
        geometry=plants.geometry,
    )
    kept = study.table("depots").query("kind != @TIP")
    if not (kept["kind"] == DEPOT).any():
        largest = plants.loc[[plants["intake"].idxmax()]]
        kept = append_rows(
            "depots", kept, gpd.GeoDataFrame({"place": ["Depot"], "kind": DEPOT}, geometry=largest.geometry.array)
        )
        notes.append(f"The study had no depot, so one is put at {quoted(largest['site'].iloc[0])}.")
    findings = Findings(study.findings)
    findings.forget("stops")
    findings.add("defaulted", "stops", " ".join(notes))
    study = study.with_table("stops", stops).with_table("depots", append_rows("depots", kept, tips))
    return replace(study, findings=tuple(findings)), notes


def _in_loads(points: gpd.GeoDataFrame, capacity: float) -> pd.DataFrame:
    parts = np.maximum(np.ceil(points["amount"].to_numpy() / capacity), 1).astype(int)
    stops = points.assign(amount=points["amount"] / parts, parts=parts).iloc[np.repeat(np.arange(len(points)), parts)]
    part = (stops.groupby("source").cumcount() + 1).astype("str")
    names = stops["source"].where(stops["parts"] == 1, stops["source"] + ", load " + part)
    return stops.assign(stop=names)[["stop", "amount", "geometry"]]
