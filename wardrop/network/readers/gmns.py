"""The General Modeling Network Specification: a folder with node.csv and link.csv."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wardrop.errors import InputError
from wardrop.network.readers.fields import Role, report_fields, require_fields, simplify
from wardrop.network.readers.job import ImportJob, RoadNetwork
from wardrop.network.readers.layers import parse_crs, read_source
from wardrop.network.readers.link_roles import FROM_NODE, LINK_ROLES, NODE_ROLES, TO_NODE
from wardrop.network.readers.link_units import LENGTH_HINTS, SPEED_HINTS, hinted_unit
from wardrop.network.readers.links import Declared, build_links, only_for_cars
from wardrop.network.readers.source import Source
from wardrop.network.readers.topology import from_node_ids
from wardrop.network.schema import positions
from wardrop.wording import counted, quoted

SHAPE_ROLES = (Role("geometry_id", "Geometry id", ""), Role("geometry", "Geometry (WKT)", "wkt"))
GMNS_LINK_ROLES = (
    *LINK_ROLES,
    *SHAPE_ROLES,
    Role("directed", "Directed", ""),
    Role("allowed_uses", "Allowed uses", ""),
)
GMNS_NODE_ROLES = (
    *NODE_ROLES,
    Role("zone_id", "Zone id", ""),
    Role("node_type", "Node type", ""),
    Role("through_traffic", "Open to through traffic", ""),
)
CONFIG_ROLES = tuple(Role(name, name, "") for name in ("long_length", "speed", "crs", "dataset_name"))
# Uses that, listed without any other, mean that a link is not for cars.
OTHER_USES = r"(?i)(?:\s*(?:walk|ped|pedestrian|bike|bicycle|rail|railway|transit|bus|ferry|none)\s*[,;|]?)+"


def gmns_file(path: Path, name: str) -> Path | None:
    """One of the files of the GMNS folder that `path` is, or is the link.csv of."""
    folder = path if path.is_dir() else path.parent if path.name.lower() == "link.csv" else None
    return (
        next((file for file in folder.iterdir() if file.name.lower() == name), None)
        if folder and folder.is_dir()
        else None
    )


def is_gmns(path: Path) -> bool:
    return bool(gmns_file(path, "link.csv") and gmns_file(path, "node.csv"))


def read_gmns(path: Path, job: ImportJob) -> RoadNetwork:
    link_path, node_path = gmns_file(path, "link.csv"), job.options.nodes or gmns_file(path, "node.csv")
    assert link_path is not None
    assert node_path is not None
    config = _config(gmns_file(path, "config.csv"), job)
    source = read_source(link_path, "network", GMNS_LINK_ROLES, job)
    require_fields(source, "network", (FROM_NODE, TO_NODE))
    source = only_for_cars(source, source.text("allowed_uses").str.fullmatch(OTHER_USES).to_numpy())
    nodes = read_source(node_path, "nodes", GMNS_NODE_ROLES, job)
    source.crs = nodes.crs = (
        parse_crs(config["crs"], "config.csv: the crs") if config.get("crs") and not job.options.crs else None
    )
    source.geometry = _lines(source, gmns_file(path, "geometry.csv"))
    report_fields(source)
    topology = from_node_ids(source, nodes)
    source = topology.source
    unsaid = (source.text("directed") == "").to_numpy()
    text = f"{source.name}: {counted(unsaid.sum(), 'row')} with `directed` blank taken to be one direction each."
    job.findings.add("defaulted", "directions", text, int(unsaid.sum()))
    two_way = (~source.flags("directed") & ~unsaid) | (unsaid & (job.options.directions == "both"))
    length, speed = (
        hinted_unit(config.get(key, ""), hints)
        for key, hints in (("long_length", LENGTH_HINTS), ("speed", SPEED_HINTS))
    )
    network = build_links(topology, np.ones(len(source), bool), two_way, Declared(length, speed, "lane"))
    network.zones = _zones(nodes, network.nodes)
    if config.get("dataset_name"):
        network.info = network.info.model_copy(update={"name": config["dataset_name"]})
    if gmns_file(path, "movement.csv"):
        job.findings.add("dropped", "turn restrictions", "movement.csv is ignored. Every turn is allowed.")
    return network


def _aside(job: ImportJob) -> ImportJob:
    """For a file whose fields the format fixes, so that the user is not asked about them."""
    return replace(job, previews={}, options=job.options.model_copy(update={"fields": {}}))


def _config(path: Path | None, job: ImportJob) -> dict[str, str]:
    if path is None:
        return {}
    source = read_source(path, "config", CONFIG_ROLES, _aside(job))
    return {role: source.labels(role, required=False)[0] for role in source.fields} if len(source) else {}


def _lines(source: Source, shapes_path: Path | None) -> np.ndarray:
    """Each link's own line, or else the one that it shares, turned round where `dir_flag` is -1."""
    lines = _parse_lines(source)
    if shapes_path is not None and "geometry_id" in source:
        shapes = read_source(shapes_path, "geometry", SHAPE_ROLES, _aside(source.job))
        ids = shapes.labels("geometry_id")
        shapes.refuse(ids.duplicated(), lambda row: f"geometry {quoted(ids[row])} is listed twice. Keep one row.")
        shared = np.append(_parse_lines(shapes), [None])[positions(ids, source.labels("geometry_id", required=False))]
        lines = np.where(shapely.is_missing(lines), shared, lines)
    if flag := next((column for column in source.cells if simplify(column) == "dirflag"), None):
        backward = source.column_numbers(flag, signed=True) == -1
        lines[backward] = shapely.reverse(lines[backward])
        source.cells = source.cells.drop(columns=flag)
    return np.asarray(lines)


def _parse_lines(source: Source) -> np.ndarray:
    text = source.text("geometry")
    lines = shapely.from_wkt(np.where(text == "", None, text.to_numpy(object)), on_invalid="ignore")
    source.refuse(
        shapely.is_missing(lines) & (text != ""), lambda _: "its geometry is not WKT. Correct it, or empty the cell."
    )
    return np.asarray(lines)


def _zones(node_file: Source, nodes: gpd.GeoDataFrame) -> pd.DataFrame | None:
    """A node's zone_id may mark the zone's centroid, or only say which zone the node lies in."""
    table = pd.DataFrame({name: node_file.labels(name, required=False) for name in ("zone_id", "node_id", "node_type")})
    table = table[(table["zone_id"] != "") & table["node_id"].isin(nodes["node_id"])]
    if (centroids := table["node_type"].str.casefold() == "centroid").any():
        table = table[centroids]
    elif (table["zone_id"] == "0").sum() > 1:
        table = table[table["zone_id"] != "0"]
    if table.empty:
        return None
    if not table["zone_id"].duplicated().any():
        if "through_traffic" in node_file:
            table["through_traffic"] = node_file.flags("through_traffic")[table.index]
        return table.drop(columns="node_type")
    if (table["zone_id"] == table["node_id"]).sum() > table["zone_id"].nunique() / 2:
        text = (
            f"{node_file.name}: zones have many nodes each, and one numbered as the zone, so demand ids are node ids."
        )
        node_file.job.findings.add("read", "zones", text)
        return None
    if nodes.crs is None:
        raise InputError(
            f"{node_file.name}: its zones have many nodes each, and need a coordinate system. Name it (--crs)."
        )
    return (
        table.merge(nodes, on="node_id")
        .pipe(gpd.GeoDataFrame)
        .dissolve("zone_id")
        .centroid.reset_index(name="geometry")
    )
