"""Whose the saving is: each project's part in it, and each zone's."""

import geopandas as gpd
import numpy as np
import pandas as pd

from wardrop.analysis.appraisal.traffic import AppraisalOutcome
from wardrop.assignment.road.flow_results import in_periods
from wardrop.core.arrays import Floats
from wardrop.core.columns import Column, text_column
from wardrop.core.registry import SCHEMAS
from wardrop.core.result import Table
from wardrop.core.views import Layer, MapClass, MapView
from wardrop.core.wording import listed, number
from wardrop.network.projects.schema import COST, NUMBER, PROJECT
from wardrop.network.zones.schema import TRIPS
from wardrop.optimization.road_design import plan_results
from wardrop.optimization.road_design.portfolio import Portfolio
from wardrop.optimization.road_design.worth_results import PER_COST

HARMFUL = "Harmful"
HARMFUL_ALONE = "Harmful alone"
NOISE = "Within noise"
USEFUL = "Useful"
UNTESTED = "Not tested"
ALONE = Column(name="alone", label="Saving alone", unit="{total_time}")
IN_PLAN = Column(name="in_plan", label="Lost if dropped", unit="{total_time}")
VERDICT_COLUMNS = [text_column("verdict", "Verdict"), text_column("note", "Note")]
WORTH_COLUMNS = [NUMBER, PROJECT, COST, ALONE, IN_PLAN, PER_COST, *VERDICT_COLUMNS]
ZONE_COLUMNS = [
    SCHEMAS["zones"].column("zone_id"),
    TRIPS,
    Column(name="saving_per_trip", label="Saving per trip", unit="{time}", digits=2),
    plan_results.SAVING,
]


def project_worth(portfolio: Portfolio, outcome: AppraisalOutcome) -> Table:
    info = portfolio.study.info
    base = outcome.base
    built = outcome.built
    rows = [] if outcome.projects else [(np.nan, np.nan, UNTESTED, "")] * len(built.plan)
    for project, alone, without in outcome.projects:
        saving = base.time - alone.time
        loss = without.time - built.time
        verdict = NOISE if abs(loss) <= without.error + built.error else HARMFUL if loss < 0 else USEFUL
        if verdict == USEFUL and -np.inf < saving < -base.error - alone.error:
            verdict = HARMFUL_ALONE
        companions = {"Built with": alone.plan - {project}, "Dropped with": built.plan - without.plan - {project}}
        notes = [f"{words} {listed(portfolio.names(others))}." for words, others in companions.items() if others]
        notes += ["Alone, it cuts trips off."] * (saving == -np.inf) + ["Trips need it for a route."] * (loss == np.inf)
        saving, loss = (info.units.total(time) if np.isfinite(time) else np.nan for time in (saving, loss))
        rows.append((saving, loss, verdict, " ".join(notes)))
    table = plan_results.project_shapes(portfolio).iloc[sorted(built.plan)].reset_index(drop=True)
    table = table.assign(**pd.DataFrame(rows, columns=[column.name for column in (ALONE, IN_PLAN, *VERDICT_COLUMNS)]))
    table[PER_COST.name] = table["in_plan"] / table["cost"].where(table["cost"] > 0)
    table = table.sort_values("in_plan", ascending=False, kind="stable", ignore_index=True)
    return Table(title="What each project is worth", columns=info.columns(WORTH_COLUMNS), data=table, report_rows=100)


def zone_gains(portfolio: Portfolio, pair_gains: Floats) -> Table:
    """By the zone where trips start, in the cost by which drivers choose routes."""
    study = portfolio.study
    origin = portfolio.traffic.trips.origin[portfolio.traffic.demand_rows]
    trips = portfolio.od_trips
    zones = study.zones
    leaving = np.bincount(origin, trips, len(zones))
    saving = np.bincount(origin, pair_gains, len(zones))
    table = zones[["zone_id"]].assign(
        trips=leaving,
        saving_per_trip=saving / np.where(leaving > 0, leaving, np.nan),
        saving=study.info.units.total(saving),
    )
    data = gpd.GeoDataFrame(table, geometry=zones.geometry)[leaving > 0]
    data = data.sort_values("saving_per_trip", ascending=False, kind="stable", ignore_index=True)
    return Table(
        title="Gains and losses by zone",
        columns=study.info.columns(in_periods(ZONE_COLUMNS, portfolio.traffic.periods)),
        data=data,
    )


def small_change(zones: Table) -> float:
    """A round saving a trip, about a tenth of the largest, under which a zone neither gains nor loses."""
    tenth = max(np.nan_to_num(zones.data["saving_per_trip"].abs().max()) / 10, 0.01)
    # Few steps, so that plans which are alike get the same scale.
    steps = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(tenth))
    return float(f"{steps[np.abs(np.log(steps / tenth)).argmin()]:.0e}")


def zone_map(zones: Table, plan: Layer) -> MapView:
    small = small_change(zones)
    low = number(small)
    high = number(5 * small)
    classes = [
        MapClass(label=f"Loses over {high}", color="over", below=-5 * small),
        MapClass(label=f"Loses {low} to {high}", color="full", below=-small),
        MapClass(label="Little change", color="minor road", below=small),
        MapClass(label=f"Gains {low} to {high}", color="amount 2", below=5 * small),
        MapClass(label=f"Gains over {high}", color="amount 4"),
    ]
    layer = Layer(
        title=zones.column("saving_per_trip").heading,
        table="zones",
        classes=classes,
        color_by="saving_per_trip",
        width=13,
        tooltip=[column.name for column in ZONE_COLUMNS],
    )
    caption = "How the mean trip from each zone changes with the plan."
    return MapView(name="zones", title="Who gains and who loses", caption=caption, layers=[layer, plan])
