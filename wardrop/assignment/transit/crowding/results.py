"""Adds the crowding score to a transit run."""

import numpy as np
import pandas as pd

from wardrop.assignment.transit.crowding.score import (
    GRADES,
    SCORE_BREAKS,
    grade_of,
    most_riders,
    score_of,
    standing_density,
)
from wardrop.assignment.transit.crowding.settings import CrowdingSettings
from wardrop.core.columns import Column, text_column
from wardrop.core.errors import InputError
from wardrop.core.result import Result, Table
from wardrop.core.views import Chart, Layer, MapClass, MapView
from wardrop.core.wording import counted, listed, number, quoted
from wardrop.network.transit.schema import LINE

# Where a line has no standing area, its standing places are taken to be rated at so many per m².
RATED_DENSITY = 6.0
MAX_HEADWAY = 60.0
USUAL_PROFILES = 3
GRADE_COLORS = dict(zip(GRADES, ("amount 3", "free", "busy", "full", "over", "jammed"), strict=True))
RIDERS = Column(name="riders", label="Riders per bus", digits=0)
DENSITY = Column(name="standing_density", label="Standing", unit="per m²", digits=1)
SCORE = Column(name="crowding_score", label="Crowding score", digits=0)
COMFORT = text_column("comfort", "Comfort grade")
MEASURES = [RIDERS, DENSITY, SCORE, COMFORT]
_RANGES = [f"under {SCORE_BREAKS[0]:g}", *(f"from {limit:g}" for limit in SCORE_BREAKS)]
CROWDING_MAP = MapView(
    name="crowding",
    title="Crowding",
    caption="How crowded the mean bus feels, from riders per seat and standing riders per m².",
    layers=[
        Layer(
            title="Crowding score",
            table="segments",
            classes=[
                MapClass(label=f"{grade}: {words}", color=GRADE_COLORS[grade], value=grade)
                for grade, words in zip(GRADES, _RANGES, strict=True)
            ],
            color_by=COMFORT.name,
            width=3.5,
            side_by_side=True,
            tooltip=["line", "from_station", "to_station", "load_factor", *(column.name for column in MEASURES)],
        )
    ],
)


def with_crowding(result: Result, all_lines: pd.DataFrame, km: pd.Series, settings: CrowdingSettings) -> Result:
    """`km` is the length of each of the result's segments."""
    segments = result.tables["segments"]
    lines = _open_lines(all_lines, segments.data, settings.comfort)
    if unknown := [name for name in settings.profile if name not in lines.index]:
        raise InputError(
            f"{quoted(unknown[0])} is not a line that is open in this run (--profile). Choose from "
            f"{listed(map(quoted, lines.index), 8)}."
        )
    rides = _scored(segments.data, km, lines)
    headways = _headways(rides, lines, settings.comfort)
    named = settings.profile or dict.fromkeys(
        [*lines.index[~lines["existing"]], *headways.data["line"][:USUAL_PROFILES]]
    )
    profile = {"table": "segments", "x": LINE, "series": [], "y_label": RIDERS.label, "kind": "load profile"}
    charts = [Chart(title=f"Load profile: {name}", only={"line": [name]}, **profile) for name in named]
    tables = dict(result.tables)
    tables["segments"] = segments.model_copy(update={"columns": [*segments.columns, *MEASURES], "data": rides})
    guessed = lines.index[lines["is_guessed"]]
    keys = ["line", RIDERS.name, SCORE.name, COMFORT.name, "longest_headway", "buses_needed"]
    return result.model_copy(
        update={
            "summary": [*result.summary[:-1], _sentence(headways.data, settings.comfort), result.summary[-1]],
            "values": result.values | {"crowding": headways.data[keys].to_dict("records")},
            "tables": {"lines": tables.pop("lines"), "crowding": headways, **tables},
            "maps": [result.maps[0], CROWDING_MAP, *result.maps[1:]],
            "charts": [*charts, *result.charts],
            "assumptions": [
                *result.assumptions,
                *[
                    f"With no standing area given, it is the standing places at {number(RATED_DENSITY)} per m² "
                    f"({listed(guessed, 3)})."
                ]
                * bool(len(guessed)),
                "The crowding score is of the mean bus, which hides the fullest, and it has not been tested on riders. "
                "It is milder than the grade by riders per seat. The longest headways assume today's loads.",
            ],
        }
    )


def _open_lines(all_lines: pd.DataFrame, segments: pd.DataFrame, grade: str) -> pd.DataFrame:
    lines = pd.DataFrame(all_lines[all_lines["line"].isin(segments["line"])]).set_index("line")
    area = lines["standing_area"].fillna((lines["capacity"] - lines["seats"]) / RATED_DENSITY)
    buses = list(zip(lines["seats"], area, lines["capacity"], strict=True))
    most = {bus: most_riders(grade, *bus) for bus in set(buses)}
    return lines.assign(is_guessed=lines["standing_area"].isna(), standing_area=area, most=[most[bus] for bus in buses])


def _scored(segments: pd.DataFrame, km: pd.Series, lines: pd.DataFrame) -> pd.DataFrame:
    own = lines.loc[segments["line"]]
    riders = segments["load"].to_numpy() * own["headway"].to_numpy() / 60
    bus = own["seats"].to_numpy(), own["standing_area"].to_numpy()
    score = score_of(riders, *bus)
    by_line = segments.groupby("line")["load"]
    return segments.assign(
        riders=riders,
        standing_density=standing_density(riders, *bus),
        crowding_score=score,
        comfort=pd.array(grade_of(score), dtype="str"),
        _km=km.to_numpy(),
        _is_back=own["two_way"].to_numpy() & (2 * by_line.cumcount() >= by_line.transform("size")),
        _seats=bus[0],
        _places=own["capacity"].to_numpy(),
        _most=own["most"].to_numpy(float),
    )


def _headways(rides: pd.DataFrame, lines: pd.DataFrame, grade: str) -> Table:
    fullest = pd.DataFrame(rides.loc[rides.groupby("line", sort=False)["load"].idxmax()]).set_index("line")
    longest = np.minimum(60 * lines["most"].clip(lower=1) / fullest["load"].clip(lower=1e-9), MAX_HEADWAY)
    round_trip = lines["bus_hours"] * lines["headway"]
    data = fullest[[column.name for column in MEASURES]].assign(
        headway=lines["headway"],
        buses=lines["buses"],
        longest_headway=longest,
        buses_needed=np.ceil((round_trip / longest).round(9)),
    )
    columns = [
        LINE,
        *MEASURES,
        Column(name="headway", label="Headway", unit="min", digits=1),
        Column(name="buses", label="Buses", digits=0),
        Column(name="longest_headway", label=f"Headway for {grade}", unit="min", digits=1),
        Column(name="buses_needed", label=f"Buses for {grade}", digits=0),
    ]
    data = data.sort_values([SCORE.name, RIDERS.name], ascending=False).reset_index()
    return Table(title="Crowding on each line's fullest segment", columns=columns, data=data, report_rows=15)


def _sentence(lines: pd.DataFrame, grade: str) -> str:
    worse = lines[lines["longest_headway"] < lines["headway"]]
    if worse.empty:
        return f"Every line holds comfort grade {grade} or better."
    more = (worse["buses_needed"] - worse["buses"]).sum()
    return (
        f"On {counted(len(worse), 'line')} ({listed(worse['line'], 3)}), the fullest segment is too full for comfort "
        f"grade {grade}. Holding it takes {counted(more, 'more bus', 'more buses')}."
    )
