"""The maps and tables of a study's inputs, described in the same way as a result's."""

from itertools import cycle

import geopandas as gpd
import numpy as np

from wardrop.network.columns import text_column
from wardrop.network.evacuation.edits import scenarios
from wardrop.network.evacuation.schema import CLOSED, NO_REVERSAL
from wardrop.network.facilities.schema import AMOUNT_UNITS, FORBIDDEN, STATUSES
from wardrop.network.geometry import merged_lines
from wardrop.network.result import Layer, MapClass, MapView, Table
from wardrop.network.road_classes import class_keys, default_road_classes
from wardrop.network.schema import CONNECTOR, COST, PROJECT, SCHEMAS
from wardrop.network.study import Study

RANK = "_rank"
DERIVED = ("project_list", "zone_trips", "stations")
RANKS = {
    "major road": ("motorway", "motorway_link", "trunk", "trunk_link"),
    "main road": ("primary", "primary_link", "secondary", "secondary_link", "other"),
    CONNECTOR: (CONNECTOR,),
}
LINK_TIP = ["link_id", "name", "from_node", "to_node", "length", "free_flow_time", "capacity", "lanes"]
LAND_COLORS = {"rivers": "less", "ponds": "kind 6", "protected": "kind 3", "heritage": "kind 2", "pipelines": "kind 5"}
BACKDROP_COLORS = {"water": "water", "built-up area": "land", "park": "green"}
REFERENCE_COLORS = ("kind 3", "kind 4", "kind 5", "kind 6", "reference")

ROADS = Layer(
    title="Roads",
    table="links",
    classes=[
        MapClass(label="Local road", color="minor road", value="minor road", width=0.9),
        MapClass(label="Main road", color="main road", value="main road", width=1.5),
        MapClass(label="Motorway or trunk road", color="major road", value="major road", width=2.2),
    ],
    color_by=RANK,
    tooltip=LINK_TIP,
)
STREET_NAMES = Layer(
    title="Street names",
    table="links",
    classes=[MapClass(label="Street", color="node")],
    label_by="name",
    labels_only=True,
    visible=False,
)
CONNECTORS = Layer(
    title="Zone connectors",
    table="links",
    classes=[MapClass(label="Zone connector", color="connector", value=CONNECTOR)],
    color_by=RANK,
    tooltip=LINK_TIP,
    visible=False,
)
NODES = Layer(
    title="Nodes",
    table="nodes",
    classes=[MapClass(label="Node", color="node")],
    width=4,
    tooltip=["node_id"],
    visible=False,
)
ZONES = Layer(
    title="Zones",
    table="zones",
    classes=[MapClass(label="Zone", color="zone", hollow=True)],
    width=7,
    tooltip=["zone_id", "population", "jobs"],
    visible=False,
)
CANDIDATES = Layer(
    title="Candidate projects",
    table="project_list",
    classes=[MapClass(label="Candidate project", color="candidate", labelled=True)],
    width=4,
    cased=True,
    label_by="project",
    tooltip=["project", "cost"],
)
ZONE_TRIPS = Layer(
    title="Zone trips",
    table="zone_trips",
    classes=[MapClass(label="Trips leaving a zone", color="kind 1")],
    width=22,
    width_by="leaving",
    tooltip=["zone_id", "leaving", "arriving"],
)
LINES = Layer(
    title="Transit lines",
    table="lines",
    classes=[
        MapClass(label="Runs today", color="amount 3", value="existing", width=2),
        MapClass(label="Candidate BRT line", color="candidate", value="candidate", labelled=True),
    ],
    color_by=RANK,
    width=4,
    label_by="line",
    tooltip=["line", "headway", "speed", "cost"],
)
STATIONS = Layer(
    title="Stations",
    table="stations",
    classes=[
        MapClass(label="Of a line today", color="kind 1", value="existing", width=4),
        MapClass(label="Of a candidate", color="kind 7", value="candidate"),
    ],
    color_by=RANK,
    width=8,
    tooltip=["station", "line", "order"],
)
SITES = Layer(
    title="Sites",
    table="sites",
    classes=[
        MapClass(label=status.capitalize(), color=color, value=status, marker="square", labelled=status != FORBIDDEN)
        for status, color in zip(STATUSES, ("candidate", "kind 1", "chosen", "minor road"), strict=True)
    ],
    color_by="status",
    width=11,
    label_by="site",
    tooltip=["site", "types", "status", "size", "room"],
)
SOURCES = Layer(
    title="Sources",
    table="sources",
    classes=[
        MapClass(label=material.capitalize(), color=color, value=material)
        for material, color in zip(AMOUNT_UNITS, ("node", "zone", "kind 2"), strict=True)
    ],
    color_by="material",
    width=8,
    tooltip=["source", "material", "amount"],
)
DISTRICTS = Layer(
    title="Districts",
    table="districts",
    classes=[MapClass(label="District", color="zone", hollow=True)],
    tooltip=["district", "land_price"],
    visible=False,
)
LAND = Layer(
    title="Land layers",
    table="land",
    classes=[
        *(MapClass(label=name.capitalize(), color=color, value=name) for name, color in LAND_COLORS.items()),
        MapClass(label="Other", color="reference"),
    ],
    color_by="layer",
    width=2.5,
    tooltip=["layer", "name"],
    visible=False,
)
HOMES = Layer(title="Homes", table="homes", classes=[MapClass(label="Home", color="main road")], width=2, visible=False)
EVACUEES = Layer(
    title="Area to clear",
    table="evacuees",
    classes=[MapClass(label="To be cleared", color="hazard")],
    width=16,
    tooltip=["origin", "vehicles", "estimate"],
    frame_by="scenario",
)
SHELTERS = Layer(
    title="Shelters",
    table="shelters",
    classes=[MapClass(label="Shelter", color="chosen", marker="triangle", labelled=True)],
    width=15,
    label_by="shelter",
    tooltip=["shelter", "capacity"],
    frame_by="scenario",
)
ROAD_RULES = Layer(
    title="Road rules",
    table="road_rules",
    classes=[
        MapClass(label="Closed", color="kind 7", value=CLOSED, dashed=True),
        MapClass(label="No reversal", color="kind 1", value=NO_REVERSAL),
    ],
    color_by="rule",
    width=3,
    side_by_side=True,
    tooltip=["link_id", "rule"],
    frame_by="scenario",
)

NETWORK_MAP = MapView(name="network", title="Road network", layers=[CONNECTORS, NODES])
DEMAND_MAP = MapView(
    name="demand", title="Zones and demand", layers=[ZONES.model_copy(update={"visible": True}), CONNECTORS, ZONE_TRIPS]
)
PROJECTS_MAP = MapView(name="projects", title="Candidate projects", layers=[CANDIDATES, NODES])
LINES_MAP = MapView(name="lines", title="Transit lines", layers=[LINES, STATIONS])
SITES_MAP = MapView(name="sites", title="Sites and sources", layers=[DISTRICTS, LAND, HOMES, SOURCES, SITES])
IMPORT_MAP = MapView(
    name="import",
    title="Preview",
    layers=[
        DEMAND_MAP.layers[0],
        LINES,
        CANDIDATES,
        SOURCES,
        SITES,
        *(layer.model_copy(update={"frame_by": None}) for layer in (EVACUEES, ROAD_RULES, SHELTERS)),
    ],
)
EVACUATION_MAP = MapView(name="scenario", title="Evacuation", layers=[ZONES, EVACUEES, ROAD_RULES, SHELTERS])


def study_maps(study: Study) -> list[MapView]:
    """The maps of the study's inputs."""
    if study.links.empty:
        return [SITES_MAP] if np.isfinite(study.bounds).all() else []
    names = scenarios(study)
    evacuation = EVACUATION_MAP.model_copy(update={"frames": names, "frame": next(iter(names), "")})
    return [NETWORK_MAP, DEMAND_MAP, PROJECTS_MAP, LINES_MAP, SITES_MAP, evacuation]


def base_layers(study: Study) -> list[Layer]:
    """What lies under every map."""
    backdrop, colors = [], cycle(REFERENCE_COLORS)
    for name in study.tables["backdrop"]["layer"].unique():
        known = BACKDROP_COLORS.get(name.casefold())
        classes = [MapClass(label=name, color=known or next(colors), value=name, width=None if known else 2)]
        tooltip = [] if known else ["layer", "name"]
        backdrop.append(Layer(title=name, table="backdrop", classes=classes, color_by="layer", tooltip=tooltip))
    return [*backdrop, ROADS]


def study_table(study: Study, name: str) -> Table:
    """One of the study's tables, or one that is derived from them for drawing."""
    if name == "project_list":
        return Table(title="Projects", columns=study.info.columns([PROJECT, COST]), data=_project_list(study))
    if name == "zone_trips":
        trips = SCHEMAS["demand"].column("trips")
        ends = [trips.model_copy(update={"name": end, "label": f"Trips {end}"}) for end in ("leaving", "arriving")]
        columns = [SCHEMAS["zones"].column(name) for name in ("zone_id", "population", "jobs")]
        return Table(title="Trips by zone", columns=[*columns, *ends], data=_zone_trips(study))
    data = study.table(name)
    # Other columns with this mark are only for drawing, and are hidden.
    marked = [text_column(column, column) for column in data if column.startswith("_")]
    if name == "links":
        ranks = {key: rank for rank, keys in RANKS.items() for key in keys}
        data[RANK] = class_keys(data["road_class"], default_road_classes()).map(ranks).fillna("minor road")
    if name in ("lines", "stations"):
        is_candidate = data["line"].isin(study.candidates("lines"))
        data[RANK] = is_candidate.map({True: "candidate", False: "existing"})
    return Table(title=SCHEMAS[name].title, columns=[*study.info.columns(SCHEMAS[name].columns), *marked], data=data)


def _project_list(study: Study) -> gpd.GeoDataFrame:
    rows = study.projects
    costs = rows.groupby("project", sort=False)["cost"].sum().reset_index()
    return gpd.GeoDataFrame(costs, geometry=merged_lines(rows.geometry, rows["project"]), crs=study.crs)


def _zone_trips(study: Study) -> gpd.GeoDataFrame:
    zones, demand = study.zones, study.demand
    table = zones[["zone_id", "population", "jobs"]].assign(
        **{
            name: demand.groupby(end)["trips"].sum().reindex(zones["zone_id"], fill_value=0.0).to_numpy()
            for name, end in (("leaving", "origin"), ("arriving", "destination"))
        }
    )
    centres = study.nodes.drop_duplicates("node_id").set_index("node_id").geometry.reindex(zones["node_id"])
    return gpd.GeoDataFrame(table, geometry=centres.to_numpy(), crs=study.crs)
