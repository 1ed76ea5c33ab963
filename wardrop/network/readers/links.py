"""From a layer or table of roads to the study's links: one row a direction, in the study's units."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wardrop.errors import InputError
from wardrop.network.connectivity import Flags
from wardrop.network.geometry import length_km
from wardrop.network.readers import link_units
from wardrop.network.readers.centrelines import from_centrelines
from wardrop.network.readers.directions import read_directions
from wardrop.network.readers.fields import report_fields, require_fields
from wardrop.network.readers.job import ImportJob, RoadNetwork
from wardrop.network.readers.layers import read_source
from wardrop.network.readers.limits import check_links
from wardrop.network.readers.link_defaults import fill_defaults
from wardrop.network.readers.link_roles import DIRECTED, FROM_NODE, LEVEL_ROLES, LINK_ROLES, NODE_ROLES, TO_NODE
from wardrop.network.readers.options import KILOMETRES
from wardrop.network.readers.source import Source
from wardrop.network.readers.topology import Topology, from_node_ids
from wardrop.network.road_classes import is_not_for_cars, with_plain_connectors
from wardrop.network.schema import SCHEMAS, free_names
from wardrop.network.study import StudyInfo
from wardrop.network.validation import MAX_BETA
from wardrop.wording import counted, listed


@dataclass(frozen=True)
class Declared:
    """Units that a format states outside the table itself."""

    length: str | None = None
    speed: str | None = None
    capacity_per: str | None = None


def read_roads(path: Path, job: ImportJob) -> RoadNetwork:
    source = read_source(path, "network", (*LINK_ROLES, *LEVEL_ROLES), job)
    has_node_ids = source.geometry is None or "from_node" in source or "to_node" in source
    if has_node_ids:
        require_fields(source, "network", (FROM_NODE, TO_NODE))
    if source.geometry is None:
        source = source.without_totals("from_node", "to_node")
    source = only_for_cars(source)
    node_file = read_source(job.options.nodes, "nodes", NODE_ROLES, job) if job.options.nodes else None
    topology = from_node_ids(source, node_file) if has_node_ids else from_centrelines(source)
    source = topology.source
    forward, backward = read_directions(source, topology.tail, topology.head, has_node_ids=has_node_ids)
    # Levels have served their purpose, and go on as the user's own fields.
    source.fields = {role.name: source.fields[role.name] for role in LINK_ROLES if role.name in source}
    report_fields(source)
    return build_links(topology, forward, backward, Declared())


def only_for_cars(source: Source, barred: Flags | bool = False) -> Source:
    """Leave out the paths, rivers, railways and boundaries that general layers hold among their roads."""
    if not len(source):
        raise InputError(f"{source.name}: it has no rows. Choose the file that holds the roads.")
    classes = source.text("road_class")
    barred = is_not_for_cars(classes, source.job.road_classes) | barred
    if barred.all():
        raise InputError(f"{source.name}: none of its rows is a road for cars. Choose the road layer.")
    kinds = listed(filter(None, classes[barred].value_counts().index), 5)
    text = f"{source.name}: {counted(barred.sum(), 'row')} that are not roads for cars{f' ({kinds})' if kinds else ''}."
    source.job.findings.add("dropped", "not roads", text, int(barred.sum()))
    return source.take(~barred)


def build_links(topology: Topology, forward: Flags, backward: Flags, declared: Declared) -> RoadNetwork:
    source, job = topology.source, topology.source.job
    job.monitor.step("Building links")
    check_links(source.name, int(forward.sum() + backward.sum()))
    shut = ~forward & ~backward
    if shut.all():
        raise InputError(f"{source.name}: no row is open to traffic. Check the direction and capacity fields.")
    text = f"{source.name}: {counted(shut.sum(), 'row')} closed in both directions left out ({source.places(shut)})."
    job.findings.add(
        "dropped", "closed", text, int(shut.sum()), points=topology.node_points[topology.tail[shut]].tolist()
    )

    row = np.concatenate([np.flatnonzero(forward), np.flatnonzero(backward)])
    order = np.argsort(row, kind="stable")
    row, reverse = row[order], order >= forward.sum()
    two_way = (forward & backward)[row]
    links = pd.DataFrame(
        {
            "link_id": _link_ids(source, row, reverse & two_way),
            "name": source.text("name").array.take(row),
            "from_node": topology.node_ids.array.take(np.where(reverse, topology.head[row], topology.tail[row])),
            "to_node": topology.node_ids.array.take(np.where(reverse, topology.tail[row], topology.head[row])),
            "road_class": with_plain_connectors(source.text("road_class")).array.take(row),
        }
    )
    for role in DIRECTED:
        along, against = (_side(source, role.name, side, used) for side, used in (("ab", forward), ("ba", backward)))
        links[role.name] = np.where(reverse, against[row], along[row])
    _share_two_way_values(links, source, two_way)

    length, unit = _lengths(topology, declared)
    links["length"] = length[row]
    share = 1.0 if source.share is None else source.share[row]
    links["toll"] *= share
    links["free_flow_time"] *= share * link_units.minutes_per_unit(source)
    if (links["free_flow_time"].isna() & links["speed"].notna()).any():
        in_feet = topology.crs is not None and "foot" in topology.crs.axis_info[0].unit_name
        imperial = unit in ("mi", "ft") if unit else in_feet
        links["speed"] *= link_units.km_per_hour_per_unit(source, declared.speed, imperial=imperial)
    per_lane, hourly = link_units.capacity_basis(source, declared.capacity_per)
    links["capacity"] *= hourly
    source.take(row).refuse(
        links["free_flow_time"].isna() & links["length"].isna(),
        lambda _: "the link has no free-flow time, and no length to find one from. Give either.",
    )
    text = f"{counted(links['length'].isna().sum(), 'link')} with no length count as 0 km."
    job.findings.add("defaulted", "length", text, int(links["length"].isna().sum()))
    links = fill_defaults(links.fillna({"length": 0.0}), job, capacity_per_lane=per_lane)

    extras = source.extras()
    if "link_id" in source and not links["link_id"].equals(source.labels("link_id", required=False)):
        extras.insert(0, source.fields["link_id"], source.text("link_id"))
    extras = free_names(extras.iloc[row].reset_index(drop=True), SCHEMAS["links"].names)
    lines = source.geometry[row]
    lines[reverse] = shapely.reverse(lines[reverse])
    table = gpd.GeoDataFrame(pd.concat([links, extras], axis=1), geometry=lines, crs=topology.crs)
    return RoadNetwork(table, topology.nodes(), StudyInfo(schematic=topology.schematic))


def _side(source: Source, role: str, side: str, used: Flags) -> np.ndarray:
    name = f"{role}_{side}" if f"{role}_{side}" in source else role
    values = source.numbers(name, used=used)
    if role == "beta":
        source.refuse(values > MAX_BETA, lambda _: f"{source.fields[name]} is above {MAX_BETA:g}. Correct it.")
    return values


def _share_two_way_values(links: pd.DataFrame, source: Source, two_way: Flags) -> None:
    single = [role for role in ("lanes", "capacity") if role in source and f"{role}_ab" not in source]
    if not single or not two_way.any():
        return
    columns = " and ".join(source.fields[role] for role in single)
    if source.job.options.two_way_values == "total":
        per_lane = link_units.capacity_basis(source, None)[0]
        links.loc[two_way, [role for role in single if role == "lanes" or not per_lane]] /= 2
        source.job.findings.add("read", "two-way values", f"{source.name}: two-way rows' {columns} halved.")
    else:
        text = f"{source.name}: on two-way rows, {columns} is taken to be for each direction (--two-way-values)."
        source.job.findings.add("defaulted", "two-way values", text)


def _lengths(topology: Topology, declared: Declared) -> tuple[np.ndarray, str | None]:
    """Each row's length in kilometres, and the unit of the field if one was believed."""
    source = topology.source
    drawn = None if topology.crs is None else length_km(source.geometry, topology.crs)
    measured = np.full(len(source), np.nan) if drawn is None else drawn
    stated = source.numbers("length") * (1.0 if source.share is None else source.share)
    unit = link_units.length_unit(source, stated, drawn, declared.length) if "length" in source else None
    if unit is None:
        return measured, None
    blank = np.isnan(stated) & ~np.isnan(measured)
    text = f"{source.name}: {counted(blank.sum(), 'row')} with no length measured on the map ({source.places(blank)})."
    source.job.findings.add("defaulted", "measured length", text, int(blank.sum()))
    return np.where(blank, measured, stated * KILOMETRES[unit]), unit


def _link_ids(source: Source, row: np.ndarray, second_direction: Flags) -> pd.Series:
    """The user's ids, or serial numbers. A two-way row's other direction ends in "r", and a repeat in ".2"."""
    own = source.labels("link_id", required=False)
    ids = pd.Series(own.mask(own == "", source.ordinals()).array.take(row))
    return distinct_ids(ids.mask(second_direction, ids + "r"))


def distinct_ids(ids: pd.Series) -> pd.Series:
    while (repeat := ids.groupby(ids, sort=False).cumcount()).any():
        ids = ids.mask(repeat > 0, ids + "." + (repeat + 1).astype("str"))
    return ids
