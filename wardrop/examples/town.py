"""Alder Ford, an invented town. Every name and number in it is made up."""

import math
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from scipy.cluster.vq import kmeans2

from wardrop.assignment.demand.gravity import distribute
from wardrop.core.findings import Findings
from wardrop.core.settings import SHARED
from wardrop.examples import town_streets
from wardrop.examples.town_facilities import add_facilities
from wardrop.examples.town_flood import add_flood
from wardrop.examples.town_projects import RING_ROAD_PROJECT, add_projects
from wardrop.examples.town_rounds import add_rounds
from wardrop.examples.town_streets import at
from wardrop.examples.town_traffic import add_traffic
from wardrop.examples.town_transit import add_transit
from wardrop.network.connectivity import largest_component
from wardrop.network.geometry import line_ends, point_array
from wardrop.network.projects.link_changes import UNIT_COST
from wardrop.network.roads.road_classes import default_road_classes
from wardrop.network.study import Study, StudyInfo
from wardrop.network.validation import review
from wardrop.network.zones.connectors import connect_zones

# Metres around a point in the open Atlantic, so that nobody takes the town for a real one.
TOWN_CRS = CRS.from_proj4("+proj=tmerc +lat_0=30 +lon_0=-40 +datum=WGS84 +units=m")
ZONES = 48
POPULATION = 150_000
JOBS = 70_000
PEAK_TRIPS = 27_000
# Speed in km/h, lanes per direction, vehicles per hour per lane.
STANDARDS = {
    "trunk": (80, 1, 1600),
    "primary": (50, 1, 1100),
    "secondary": (45, 1, 950),
    "tertiary": (40, 1, 750),
    "residential": (25, 1, 450),
}


def build_town(*, one_matrix: bool = False) -> Study:
    """With `one_matrix` it has only the morning's cars, and no junction controls."""
    random = np.random.default_rng(7)
    findings = Findings()
    findings.add(
        "read", "example", "Alder Ford is invented: its streets, people, trips, buses, farms and projects are made up."
    )
    study = _with_zones(_roads(random), random, findings)
    study = add_projects(study.with_table("demand", _demand(study)).with_settings(SHARED, {UNIT_COST: 2.5}))
    study = add_flood(add_rounds(add_facilities(add_transit(study)))).with_settings("design", {"budget": 60.0})
    study = study.with_settings("pareto", {"samples": 12, "correlation": 0.5, "population": 30, "generations": 20})
    study = study.with_settings("concession", {"project": RING_ROAD_PROJECT, "most_toll": 0.6})
    study = study if one_matrix else add_traffic(study)
    review(study, findings)
    return replace(study, findings=tuple(findings))


def _roads(random: np.random.Generator) -> Study:
    streets = town_streets.street_segments(random)
    backdrop = town_streets.landscape(streets)
    points, ends = np.unique(np.concatenate(line_ends(streets["line"].to_numpy())), axis=0, return_inverse=True)
    tail, head = np.split(ends, 2)
    joined = largest_component(tail, head, len(points), both_ways=False)
    number = np.cumsum(joined)
    streets = streets.assign(from_node=number[tail], to_node=number[head])[joined[tail] & (tail != head)]
    back = streets.assign(
        from_node=streets["to_node"], to_node=streets["from_node"], line=shapely.reverse(streets["line"])
    )
    links = pd.concat([streets, back]).sort_values(["from_node", "to_node"], ignore_index=True)
    speed, lanes, lane_capacity = np.transpose([STANDARDS[name] for name in links["road_class"]])
    lines = links.pop("line").to_numpy()
    length = shapely.length(lines) / 1000
    lanes = np.where(links.pop("bridge") & (links["name"] == "Bridge Street"), 2, lanes)
    links = links.assign(link_id=links.index + 1, length=length, free_flow_time=60 * length / speed, lanes=lanes)
    links = links.assign(capacity=lanes * lane_capacity, alpha=0.5, beta=4, toll=0)
    return Study.from_tables(
        StudyInfo(name="Alder Ford (invented example)", credit="Invented example data", cost_unit="million EUR"),
        links=gpd.GeoDataFrame(links, geometry=lines, crs=TOWN_CRS),
        nodes=gpd.GeoDataFrame({"node_id": number[joined]}, geometry=shapely.points(points[joined])),
        backdrop=backdrop,
    )


def _with_zones(study: Study, random: np.random.Generator, findings: Findings) -> Study:
    local = study.links[study.links["road_class"] == "residential"]
    middles = point_array(local.geometry.interpolate(0.5, normalized=True))
    river = town_streets.river()
    land = study.tables["backdrop"].geometry[0].buffer(500).buffer(-450)
    zones: list[tuple[tuple[float, ...], shapely.Geometry]] = []
    for bank in shapely.get_parts(land.difference(river.buffer(town_streets.RIVER_WIDTH / 2))):
        homes = middles[shapely.contains_xy(bank, *middles.T)]
        if count := round(ZONES * len(homes) / len(middles)):
            centres = kmeans2(homes, count, iter=30, minit="++", seed=random)[0]
            cells = shapely.voronoi_polygons(shapely.multipoints(centres), extend_to=bank, ordered=True)
            shapes = shapely.intersection(shapely.get_parts(cells), bank) if count > 1 else [bank]
            zones += zip(map(tuple, centres), shapes, strict=True)
    zones.sort(key=lambda zone: math.hypot(*zone[0]))
    centres = np.array([centre for centre, _ in zones])

    def near(place: np.ndarray, spread: float) -> np.ndarray:
        return np.asarray(np.exp(-((centres - place) ** 2).sum(axis=1) / (2 * spread**2)))

    people = (1.15 - 0.7 * near(np.zeros(2), 900) + 0.6 * near(at(190, 2500), 1500)) * random.lognormal(
        0, 0.2, len(zones)
    )
    jobs = (0.25 + 6 * near(np.array([0, 250]), 750) + 4 * near(at(76, 3100), 650)) * random.lognormal(
        0, 0.2, len(zones)
    )
    table = gpd.GeoDataFrame(
        {
            "zone_id": pd.Series(np.arange(1, len(zones) + 1)).astype("str"),
            "population": np.round(POPULATION * people / people.sum(), -1),
            "jobs": np.round(JOBS * jobs / jobs.sum(), -1),
        },
        geometry=[shape for _, shape in zones],
        crs=TOWN_CRS,
    )
    return connect_zones(study, table, centres, default_road_classes(), findings)


def _demand(study: Study) -> pd.DataFrame:
    """A morning peak: mostly from homes to jobs, with some trips the other way."""
    zones = study.zones
    centres = point_array(study.nodes.set_index("node_id").geometry[zones["node_id"]])
    km = np.linalg.norm(centres[:, None] - centres, axis=2) / 1000
    np.fill_diagonal(km, np.inf)
    homes = zones["population"].to_numpy()
    outward = distribute(PEAK_TRIPS * homes / homes.sum(), zones["jobs"].to_numpy(), km, 0.25).trips
    trips = np.round(0.72 * outward + 0.28 * outward.T, 1)
    origin, destination = np.nonzero(trips)
    ids = zones["zone_id"].array
    return pd.DataFrame({"origin": ids[origin], "destination": ids[destination], "trips": trips[origin, destination]})
