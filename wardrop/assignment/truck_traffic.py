"""Trucks' routes on empty roads, or among a period's traffic."""

import geopandas as gpd

from wardrop.assignment.background_traffic import solve_background
from wardrop.assignment.problem import AssignmentProblem
from wardrop.assignment.settings import RouteSettings
from wardrop.assignment.truck_routes import TruckRoutes
from wardrop.core.arrays import Flags
from wardrop.core.progress import Monitor
from wardrop.network.segments.demand import chosen_period
from wardrop.network.study import Study

CONGESTED_GAP = 1e-5


def truck_routes_in_traffic(
    study: Study,
    places: gpd.GeoSeries,
    settings: RouteSettings,
    period: str | None,
    monitor: Monitor,
    *,
    congested: bool,
    at_kerb: Flags | None = None,
) -> TruckRoutes:
    problem = AssignmentProblem(study, settings, period=chosen_period(study, period))
    loads = problem.loads(solve_background(problem, CONGESTED_GAP, settings.threads, monitor)) if congested else None
    monitor.step("Joining the places to the roads")
    return problem.truck_routes(places, loads, at_kerb)
