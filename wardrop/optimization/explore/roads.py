"""The roads that a question is asked of: today's, or with some projects built."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from wardrop.assignment.equilibrium import Effort, Equilibrium
from wardrop.assignment.gradient_projection import solve_paths
from wardrop.assignment.road_graph import Links
from wardrop.assignment.study_arrays import RoadSystem, link_arrays, road_system
from wardrop.assignment.warm_up import load_engine
from wardrop.network.connectivity import Ints
from wardrop.network.study import Study
from wardrop.optimization.explore.model import TrafficSettings
from wardrop.optimization.roads.problem import build_portfolio, refusing_cut_off_trips
from wardrop.progress import Monitor
from wardrop.wording import listed


@dataclass(frozen=True)
class Roads:
    """`table` may hold links that are not built, which `arrays` closes. `built` are the rows of the projects'."""

    study: Study
    settings: TrafficSettings
    table: gpd.GeoDataFrame
    arrays: Links
    built: Ints
    system: RoadSystem | None = None

    @classmethod
    def of(cls, study: Study, settings: TrafficSettings) -> "Roads":
        if not settings.project:
            return cls(study, settings, study.links, link_arrays(study, study.links), np.empty(0, np.int64))
        portfolio = build_portfolio(study, settings)
        plan = portfolio.plan_named(settings.project)
        built = portfolio.changes["link"][portfolio.changes["number"].isin(plan)].to_numpy()
        return cls(study, settings, portfolio.links, portfolio.links_with(plan), built, portfolio.system)

    @property
    def relied_on(self) -> dict[str, str]:
        """A new candidate does not outdate a question about today's roads."""
        return {"projects": self.study.fingerprint("projects")} if self.settings.project else {}

    @property
    def phrase(self) -> str:
        return (f" with {listed(self.settings.project, 3)} built" if self.settings.project else "") + self.settings.when

    def solve(self, monitor: Monitor) -> tuple[RoadSystem, Equilibrium]:
        settings = self.settings
        system = self.system or road_system(self.study, settings.growth_factor)
        load_engine(monitor)
        curves = system.road_graph.arc_curves(self.arrays.cost_curves(settings.toll_weight, settings.distance_weight))
        effort = Effort.watched(settings.gap, settings.threads, monitor, "Assigning the trips")
        with refusing_cut_off_trips(settings.project):
            return system, solve_paths(system.road_graph.graph, system.pairs, curves, effort)
