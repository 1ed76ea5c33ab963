"""The one way from a study to routes, skims and flows."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from typing import Literal, NamedTuple, Self

import geopandas as gpd
import numpy as np
import pandas as pd

from wardrop.assignment.engine.bush_method import solve_bushes
from wardrop.assignment.engine.delay_functions import beckmann, marginal
from wardrop.assignment.engine.elastic import ElasticDemand
from wardrop.assignment.engine.equilibrium import Equilibrium, StoppingRule
from wardrop.assignment.engine.frank_wolfe import solve_frank_wolfe
from wardrop.assignment.engine.gradient_projection import solve_paths
from wardrop.assignment.engine.links import Links
from wardrop.assignment.engine.road_graph import RoadGraph
from wardrop.assignment.engine.route_flows import explicit_routes, flows_between_links, flows_through
from wardrop.assignment.engine.skims import along_cheapest_routes
from wardrop.assignment.engine.threads import thread_count
from wardrop.assignment.kernels.arrays import Pairs, Paths
from wardrop.assignment.loads import Loads
from wardrop.assignment.route_costs import RouteCosts
from wardrop.assignment.settings import RouteSettings
from wardrop.assignment.travel_times import TravelTimes, travel_times
from wardrop.assignment.truck_routes import TruckRoutes
from wardrop.core.arrays import Flags, Floats, Ints
from wardrop.core.errors import InputError
from wardrop.core.wording import number, quoted
from wardrop.network.junctions.approaches import JunctionControls, has_controls
from wardrop.network.junctions.turns import match_turns
from wardrop.network.junctions.ways import Ways, banned_links, class_ways, link_graph
from wardrop.network.roads.topology import link_nodes, zone_nodes
from wardrop.network.segments.classes import VehicleClass, car_class, truck_class, vehicle_classes
from wardrop.network.segments.demand import demand_classes, demand_periods
from wardrop.network.segments.periods import Period, study_periods
from wardrop.network.study import Study
from wardrop.network.zones.trips import Trips, banned_trip_notes, sort_trips

METHODS: dict[str, Callable[..., Equilibrium]] = {
    "paths": solve_paths,
    "bushes": solve_bushes,
    "bfw": partial(solve_frank_wolfe, biconjugate=True),
    "fw": solve_frank_wolfe,
}
# From this many pairs, and this many for each origin and 1,000 nodes, bushes are quicker than a route for every pair.
MIN_BUSH_PAIRS = 100_000
MIN_BUSH_DENSITY = 10


class Skims(NamedTuple):
    """Along the routes of least generalised cost. Infinite where there is no route."""

    time: Floats
    distance: Floats
    cost: Floats


class SelectedFlows(NamedTuple):
    """The vehicles whose routes use some chosen links: on each link, and for each of the `demand_rows`."""

    by_link: Floats
    by_pair: Floats


class TurningFlows(NamedTuple):
    """Each turn that carries traffic: the rows of its two links, and its vehicles by period, class and turn."""

    from_link: Ints
    to_link: Ints
    vehicles: Floats


class AssignmentProblem:
    """A study's roads, turns and trips, and what drivers weigh. Each part is worked out when it is first needed.

    All classes and periods are solved together. Where a method takes a `period` or a `vehicle`, it is a position among
    `periods` or `classes`.

    Args:
        study: The study.
        settings: What drivers weigh besides time, and whether junctions delay them.
        growth: Every trip is multiplied by this.
        period: The only period to model.
        link_table: Stands in for the study's links, to add closed ones that a project may build.
        changeable: The rows of the links that a search changes one by one.
        candidate_turns: Turns that projects may rule on, with the columns of the turns table.
        candidate_junctions: The rows of the nodes whose control a search changes.
    """

    def __init__(
        self,
        study: Study,
        settings: RouteSettings | None = None,
        *,
        growth: float = 1.0,
        period: Period | None = None,
        link_table: pd.DataFrame | None = None,
        changeable: Ints | None = None,
        candidate_turns: pd.DataFrame | None = None,
        candidate_junctions: Ints | None = None,
    ) -> None:
        self.study = study
        self.settings = settings or RouteSettings()
        self.classes = vehicle_classes(study)
        self.periods = (period,) if period else study_periods(study)
        self.cars = self.classes.index(car_class(self.classes))
        self._growth = growth
        self._link_table = table = study.links if link_table is None else link_table
        own_turns = study.tables["turns"]
        self.turns = match_turns(
            own_turns if candidate_turns is None else pd.concat([own_turns, candidate_turns]), table
        )
        self.junctions = JunctionControls(study, table) if has_junction_delay(study, self.settings) else None
        self.links = replace(
            Links.from_table(*link_nodes(study, table), table),
            approaches=self.junctions.today if self.junctions else None,
            turn_times=np.array([self.turns.times(own_turns, vehicle) for vehicle in self.classes]),
        )
        self._changeable = np.empty(0, np.int64) if changeable is None else changeable
        if self.junctions and candidate_junctions is not None:
            self._changeable = np.append(self._changeable, self.junctions.links_into(candidate_junctions))

    @cached_property
    def closed_nodes(self) -> Ints:
        """The nodes of zones that traffic may leave or enter, but not pass through."""
        return zone_nodes(self.study)[~self.study.zones["through_traffic"].to_numpy()]

    @cached_property
    def road_graph(self) -> RoadGraph:
        is_closed = ~self.study.zones["through_traffic"].to_numpy()
        layers = len(self.periods), len(self.classes)
        return RoadGraph(self.links, zone_nodes(self.study), is_closed, self._changeable, self.turns.sequences, layers)

    @cached_property
    def costs(self) -> RouteCosts:
        bans = np.array([banned_links(self._link_table, vehicle) for vehicle in self.classes])
        weights = np.array([self.settings.weights_of(vehicle) for vehicle in self.classes])
        return RouteCosts(self.road_graph, self.periods, bans, *weights.T)

    @cached_property
    def class_of_row(self) -> Ints:
        """For each row of the demand table."""
        return demand_classes(self.study)

    @cached_property
    def period_of_row(self) -> Ints:
        """For each row of the demand table; -1 if its period is not modelled."""
        places = [self.periods.index(one) if one in self.periods else -1 for one in study_periods(self.study)]
        return np.array(places)[demand_periods(self.study)]

    @cached_property
    def trips(self) -> Trips:
        """Refuses a study that has none to assign."""
        trips = sort_trips(self.study)
        if not trips.trips.any():
            raise InputError(
                "The study has no trips. Import a trip table (--demand), or make one with the gravity model."
            )
        trips = replace(trips, trips=self._growth * trips.trips).only(self.period_of_row >= 0)
        if not trips.trips.any():
            raise InputError(
                f"The period {quoted(self.periods[0].name)} has no trips. Import some for it (--demand with "
                "--demand-period), or choose another (--period)."
            )
        if trips.unreachable.any() and not trips.routable.any():
            first = self.study.demand[trips.unreachable].iloc[0]
            cause = " ".join(banned_trip_notes(self.study, trips)) or (
                "Check the links' directions, that the zones are joined to the roads, and whether traffic must pass "
                "through zones."
            )
            raise InputError(
                f"None of the {number(trips.totals()['unreachable'])} trips between zones has a route: for example, no "
                f"road leads from zone {quoted(first['origin'])} to zone {quoted(first['destination'])}. {cause}"
            )
        return trips

    @cached_property
    def demand_rows(self) -> Ints:
        """The rows of the demand table that can be routed, in the order of `pairs`."""
        rows = np.flatnonzero(self.trips.routable)
        return rows[np.argsort(self._layer(rows) * len(self.study.zones) + self.trips.origin[rows], kind="stable")]

    @cached_property
    def pair_pce(self) -> Floats:
        """The car units of one vehicle of each pair."""
        return self._pce[self.class_of_row[self.demand_rows]]

    @cached_property
    def pairs(self) -> Pairs:
        rows = self.demand_rows
        car_units = self.trips.trips[rows] * self.pair_pce
        return self.road_graph.pairs(
            self.trips.origin[rows], self.trips.destination[rows], car_units, self._layer(rows)
        )

    @property
    def usual_algorithm(self) -> str:
        pairs = self.pairs
        tree_nodes = pairs.origin_node.size * self.road_graph.graph.first_out.size
        return "bushes" if pairs.trips.size >= max(MIN_BUSH_PAIRS, MIN_BUSH_DENSITY * tree_nodes / 1000) else "paths"

    def prepare(self) -> None:
        """Work out now what `solve` needs, so that no clock counts it, and bad trips are refused early."""
        _ = self.pairs, self.costs

    def without_study(self) -> Self:
        """A copy that is light to send to a cluster. It can solve, and give loads and skims."""
        self.prepare()
        light = copy(self)
        for name in ("study", "trips", "demand_rows", "class_of_row", "period_of_row", "junctions", "_link_table"):
            vars(light).pop(name, None)
        return light

    def solve(
        self,
        stopping_rule: StoppingRule,
        *,
        links: Links | None = None,
        extra_cost: Floats | None = None,
        trips: Floats | None = None,
        start: Equilibrium | None = None,
        principle: Literal["user", "system"] = "user",
        algorithm: str | None = None,
        demand: ElasticDemand | None = None,
    ) -> Equilibrium:
        """Find the equilibrium.

        Args:
            stopping_rule: When to stop.
            links: The same links with other values, as with a plan built.
            extra_cost: Added to each link's generalised cost, as for a toll that is being tried. It may have a row for
                each class.
            trips: Other vehicle trips for the same `pairs`.
            start: An earlier equilibrium of this problem, to warm-start from.
            principle: User equilibrium or system optimum.
            algorithm: A key of `METHODS`. If none is given, it is the start's, or else the `usual_algorithm`.
            demand: Makes the trips answer to their costs. It needs a `start` that has bushes.

        Raises:
            NoRouteError: The `links` cut off trips that the study's own can carry.
        """
        pairs = self.pairs if trips is None else self.pairs._replace(trips=trips * self.pair_pce)
        cost = self.costs.generalised(links or self.links, extra_cost)
        cost = marginal(cost) if principle == "system" else cost
        graph = self.road_graph.graph
        if demand is not None:
            assert start is not None
            return solve_bushes(graph, pairs._replace(trips=start.trips), cost, stopping_rule, start, demand)
        usual = self.usual_algorithm if start is None else "paths" if start.bushes is None else "bushes"
        return METHODS[algorithm or usual](graph, pairs, cost, stopping_rule, start)

    def routes(self, equilibrium: Equilibrium) -> Paths:
        """Frank-Wolfe keeps none."""
        return explicit_routes(self.road_graph.graph, self.pairs, equilibrium)

    def loads(self, equilibrium: Equilibrium | None = None, links: Links | None = None) -> Loads:
        """The traffic of an equilibrium, or empty roads. `links` are those that it was solved with."""
        links = links or self.links
        layers = len(self.periods), len(self.classes)
        if equilibrium is None:
            return Loads(links, self.periods, self.classes, np.zeros((*layers, links.tail.size)), np.zeros(layers))
        vehicles = self.road_graph.link_flows(equilibrium.flow) / self._pce[:, None]
        penalties = np.nan_to_num(self.costs.turns_and_bans(links), posinf=0.0)
        turn_time = (self.road_graph.by_layer(equilibrium.flow) * penalties).sum(axis=2) / self._pce
        return Loads(links, self.periods, self.classes, vehicles, turn_time)

    def objective(self, equilibrium: Equilibrium) -> float:
        """The Beckmann function of the car units, which a user equilibrium minimises."""
        cost = self.costs.generalised(self.links)
        arc_flow = np.bincount(self.road_graph.graph.arc, equilibrium.flow, cost.constant.size).astype(float)
        paid = equilibrium.flow @ np.nan_to_num(cost.surcharge, posinf=0.0) if cost.surcharge.size else 0.0
        return beckmann(cost, arc_flow) + float(paid)

    def turning_flows(self, equilibrium: Equilibrium) -> TurningFlows:
        """Frank-Wolfe keeps no routes for this."""
        from_link, to_link, car_units = flows_between_links(self.road_graph, self.pairs, equilibrium)
        return TurningFlows(from_link, to_link, car_units / self._pce[:, None])

    def select_link(self, equilibrium: Equilibrium, chosen: Ints) -> SelectedFlows:
        """Who uses any of the `chosen` rows of the links. Frank-Wolfe keeps no routes for this."""
        by_edge, by_pair = flows_through(self.road_graph, self.routes(equilibrium), chosen)
        return SelectedFlows(self.loads(replace(equilibrium, flow=by_edge)).flow, by_pair / self.pair_pce)

    def skims(
        self, loads: Loads, period: int = 0, vehicle: int | None = None, pairs: tuple[Ints, Ints] | None = None
    ) -> Skims:
        """The cars', unless told: matrices between all zones, or for `pairs` of zones' rows sorted by origin."""
        vehicle = self.cars if vehicle is None else vehicle
        on_edges = self.road_graph.on_edges
        time = on_edges(loads.time[period]) + self.costs.turns_and_bans(loads.links)[vehicle]
        cost = time + on_edges(self.costs.money_and_distance(loads.links)[vehicle])
        return Skims(*self._along_cheapest(cost, [time, on_edges(loads.links.length), cost], pairs))

    def free_flow_skims(self) -> tuple[Floats, Floats]:
        """Matrices of time and distance between all zones, by the cars' routes of least free-flow time."""
        on_edges = self.road_graph.on_edges
        edge_time = on_edges(self.links.free_flow_time) + self.costs.turns_and_bans(self.links)[self.cars]
        time, distance = self._along_cheapest(edge_time, [edge_time, on_edges(self.links.length)])
        return time, distance

    def ways(self, links: Links, vehicle: VehicleClass, closed_nodes: Ints, destinations: Ints) -> Ways:
        """Where a class may go, link by link. It need not be one of the study's."""
        if vehicle in self.classes:
            turn_times = links.turn_times[self.classes.index(vehicle)]
        else:
            turn_times = self.turns.times(self.study.tables["turns"], vehicle)
        graph, arrival = link_graph(
            links.tail, links.head, len(self.study.nodes), closed_nodes, self.turns.sequences, destinations
        )
        return class_ways(graph, arrival, turn_times, banned_links(self._link_table, vehicle))

    def travel_times(self, node: int, loads: Loads, *, outward: bool = True) -> TravelTimes:
        """By the cars' quickest routes in the first period: from this row of the nodes, or to it."""
        ways = self.ways(loads.links, self.classes[self.cars], self.closed_nodes, np.array([node]))
        return travel_times(ways, loads.time[0], node, outward=outward)

    def truck_routes(
        self, places: gpd.GeoSeries, loads: Loads | None = None, at_kerb: Flags | None = None
    ) -> TruckRoutes:
        """The trucks' routes between places beside the study's own roads, in the first period or on empty roads.

        The places must be in a plane of metres. Only a truck class's own weights sway its routes from the quickest.
        """
        truck = truck_class(self.classes)
        links = self.links
        none = np.empty(0, np.int64)
        minutes = (loads or self.loads()).time[0] if loads or self.junctions else links.free_flow_time
        deterrents = (truck.toll_weight or 0.0) * links.toll + (truck.distance_weight or 0.0) * links.length
        return TruckRoutes(self.study, places, self.ways(links, truck, none, none), minutes, deterrents, at_kerb)

    @property
    def _pce(self) -> Floats:
        return np.array([vehicle.pce for vehicle in self.classes])

    def _layer(self, rows: Ints) -> Ints:
        return self.period_of_row[rows] * len(self.classes) + self.class_of_row[rows]

    def _along_cheapest(self, cost: Floats, measures: list[Floats], pairs: tuple[Ints, Ints] | None = None) -> Floats:
        zones = self.road_graph.zone_source.size
        origin, destination = pairs or np.divmod(np.arange(zones**2), zones)
        threads = thread_count(self.settings.threads)
        totals = along_cheapest_routes(self.road_graph, origin, destination, cost, measures, threads)
        return totals if pairs else totals.reshape(len(measures), zones, zones)


def has_junction_delay(study: Study, settings: RouteSettings) -> bool:
    is_wanted = has_controls(study) if settings.junction_delay is None else settings.junction_delay
    if is_wanted and not study.info.units.minutes:
        raise InputError(
            "Junction delay needs times in minutes. Import the network again and name its unit (--time-unit), or leave "
            "junctions out (--no-junction-delay)."
        )
    return is_wanted
