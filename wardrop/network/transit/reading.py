"""Lines and stations from GIS layers and tables."""

import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wardrop.core.errors import InputError
from wardrop.core.registry import SCHEMAS
from wardrop.core.wording import counted, listed, number, quoted
from wardrop.network.geometry import point_array
from wardrop.network.io import heading_units as units
from wardrop.network.io.fields import Role, report_fields
from wardrop.network.io.ids import match_labels, match_role
from wardrop.network.io.job import ImportJob
from wardrop.network.io.layers import read_source
from wardrop.network.io.lines import LINE, MULTI_LINE, has_shape
from wardrop.network.io.money_headings import require_cost_unit
from wardrop.network.io.places import XY_ROLES, has_places, shapes_in_study
from wardrop.network.io.source import Source
from wardrop.network.study import Study
from wardrop.network.tables import append_rows, free_names, positions
from wardrop.network.transit.edits import street_names
from wardrop.network.transit.lines import NEW_BRT, OLD_BUS, metric_plane
from wardrop.network.transit.routing import RoadFollower
from wardrop.network.transit.schema import NO, YES
from wardrop.network.transit.stations import STANDING, misfit, restarted

# A shapefile cuts field names to ten letters, hence the stumps.
LINE_ROLES = (
    Role("line", "Line name", "linename name route routename corridor lineid routeid id"),
    Role("existing", "Runs today", "exists today"),
    Role("two_way", "Both directions", "bothways bothdirections"),
    Role("one_way", "One direction only", ""),
    Role(
        "headway",
        "Headway (min)",
        "headwaymin headwaymins headwayminutes headways headwaysec headwaysecs hdwy hdw interval",
    ),
    Role("speed", "Speed (km/h)", "speedkmh speedkph speedkmph speedmph kmh kph mph"),
    Role("dwell", "Dwell (s)", "dwelltime dwells dwellsec dwellsecs dwellmin"),
    Role("capacity", "Places per bus", "buscapacity buscapaci places cap"),
    Role("seats", "Seats per bus", "seated"),
    Role("standing_area", "Standing area (m²)", "standingm2 standarea floorarea"),
    Role("cost", "Cost", "capex totalcost"),
    Role("build_years", "Least building time (years)", "buildyear buildtime buildingtime years"),
    Role("takes_lane", "Takes a lane", "takelane"),
    Role("own_lane", "Has its own lane", "segregated busway"),
    Role("excludes", "Excludes", "exclude"),
    Role("brt", "Is BRT", "isbrt"),
    Role("nodes", "Nodes along it", "nodeids via path itinerary"),
)
IN_SQUARE_METRES = {r"m[2²]|sq\.? ?m": 1.0, r"ft[2²]|sq\.? ?ft": 0.09290304}
STATION_ROLES = (
    Role("line", "Line name", "linename route routename corridor lineid routeid"),
    Role("station", "Station name", "stationname stopname stop name"),
    Role("order", "Order", "sequence seq stopsequence"),
    Role("minutes", "Timetable (min from the start)", "timetable"),
    Role(STANDING, "Standing before it leaves (min)", "layover"),
    Role("no_boarding", "No boarding", "noboardin"),
    Role("no_alighting", "No alighting", "noalighti"),
    Role("node_id", "Node id", "node"),
    *XY_ROLES,
)
LINE_KINDS = ("lines", "line defaults", "station spacing")
# In metres: a station with no line named belongs to all this near; one further than FURTHEST is surely misplaced.
SHARED_WITHIN = 60
FURTHEST = 500
MAX_GAP = 100
# In metres: a piece this near to the route so far is the same road in the other direction.
SAME_ROAD = 50
MAX_HEADWAY = 120


def read_lines(path: Path, study: Study, job: ImportJob) -> gpd.GeoDataFrame:
    """Features that share a name are pieces of one line."""
    source = read_source(path, "lines", LINE_ROLES, job)
    if source.geometry is None:
        source = source.without_totals("line", "nodes")
    if not len(source):
        raise InputError(f"{path.name}: it holds no lines. Choose another file.")
    report_fields(source)
    names = source.labels("line") if "line" in source else "Line " + source.ordinals()
    require_cost_unit(study, source, "cost")
    table = pd.DataFrame({"line": names, **_line_numbers(source)})
    for role in ("headway", "speed", "capacity", "seats"):
        source.refuse(table[role] == 0, lambda _, role=role: f"{source.fields[role]} is 0. Type a number above 0.")  # type: ignore[misc]
    source.refuse(table["seats"] > table["capacity"], lambda _: "it has more seats than places. Correct one of them.")
    for role in ("existing", "two_way", "takes_lane", "brt"):
        table[role] = np.where(source.text(role) != "", source.flags(role), np.nan)
    table["two_way"] = table["two_way"].fillna(
        pd.Series(1.0 - source.flags("one_way")).where(source.text("one_way") != "")
    )
    slow = (table["headway"] > MAX_HEADWAY).to_numpy()
    text = (
        f"{path.name}, {source.places(slow)}: the headway is over {MAX_HEADWAY} minutes. Check that it is not in "
        "seconds."
    )
    job.findings.add("warning", "lines", text, int(slow.sum()))
    own_lane = pd.Series(np.where(source.flags("own_lane"), YES, NO), dtype="str")
    table["own_lane"] = own_lane.where(source.text("own_lane") != "")
    table["excludes"] = source.text("excludes").replace("", None)
    _refuse_disagreement(source, table)
    table = pd.concat([table, free_names(source.extras(), SCHEMAS["lines"].names)], axis=1)
    lines = _with_defaults(table.groupby("line", sort=False, as_index=False).first(), source)
    plane = metric_plane(study)
    pieces = gpd.GeoSeries(_shapes(source, study), crs=study.crs).to_crs(plane).to_numpy()
    shapes = [
        _joined(source, pieces, np.flatnonzero(names == name), two_way)
        for name, two_way in zip(lines["line"], lines["two_way"], strict=True)
    ]
    existing = int(lines["existing"].sum())
    text = f"{path.name}: {counted(len(lines) - existing, 'candidate line')} and {existing:,} running today."
    job.findings.add("read", "lines", text, len(lines), table="lines", ids=lines["line"])
    return gpd.GeoDataFrame(lines, geometry=shapes, crs=plane).to_crs(study.crs)


def _line_numbers(source: Source) -> dict[str, np.ndarray]:
    return {
        "headway": units.measures(source, "headway", units.IN_MINUTES, "minutes"),
        "speed": units.measures(source, "speed", units.IN_KM_PER_HOUR, "km/h"),
        "dwell": units.measures(source, "dwell", units.IN_SECONDS, "seconds"),
        "capacity": _per_bus(source, "capacity"),
        "seats": _per_bus(source, "seats"),
        "standing_area": units.measures(source, "standing_area", IN_SQUARE_METRES, "m²"),
        "cost": source.numbers("cost"),
        "build_years": units.measures(source, "build_years", units.IN_YEARS, "years"),
    }


def _per_bus(source: Source, role: str) -> np.ndarray:
    heading = source.fields.get(role, "")
    if re.search(rf"(?:/|per) ?(?:{units.HOUR}|{units.DAY})\b|pphpd", units.stated_unit(heading)):
        raise units.unit_refusal(source, heading, "persons per bus")
    return source.numbers(role)


def _refuse_disagreement(source: Source, table: pd.DataFrame) -> None:
    first = table.groupby("line").transform("first")
    differs = first.ne(table[first.columns]) & table[first.columns].notna()
    source.refuse(
        differs.any(axis=1),
        lambda row: (
            f"its {source.fields[differs.iloc[row].idxmax()]} differs from that of an earlier piece of "
            f"{quoted(table['line'][row])}. Give all pieces the whole line's value, or merge them."
        ),
    )


def _with_defaults(lines: pd.DataFrame, source: Source) -> pd.DataFrame:
    lines["existing"] = lines["existing"].fillna(0).astype(bool)
    for defaults in (NEW_BRT, OLD_BUS):
        of_kind = lines["existing"] == defaults["existing"]
        used = []
        for name, value in defaults.items():
            # A speed waits for the stations, which may bring a timetable.
            if name != "speed" and (missing := of_kind & lines[name].isna()).any():
                column = SCHEMAS["lines"].column(name)
                shown = ("no", "yes")[value] if column.kind == "flag" else number(value)
                used.append(f"{column.label.lower()} {shown} {column.unit}".strip().replace(" brt", " BRT"))
                limit = {"capacity": np.fmax(lines["seats"], value), "seats": np.fmin(lines["capacity"], value)}
                lines[name] = lines[name].mask(missing, limit.get(name, float(value)))
        kind = "existing" if defaults["existing"] else "candidate"
        text = f"{source.name}: where {kind} lines have no value, these are used: {'; '.join(used)}."
        source.job.findings.add("defaulted", "line defaults", text, len(used))
    return lines


def _shapes(source: Source, study: Study) -> np.ndarray:
    if source.geometry is not None:
        other = has_shape(source.geometry) & ~np.isin(shapely.get_type_id(source.geometry), [LINE, MULTI_LINE])
        source.refuse(other, lambda row: f"it is a {source.geometry[row].geom_type}. Choose a layer of lines.")
        return shapes_in_study(source, "lines", study)
    if "nodes" not in source:
        raise InputError(
            f"{source.name}: it does not say where its lines run. Use a line layer, or add a nodes column with node "
            "ids along each line (--field lines.nodes=COLUMN)."
        )
    follower = RoadFollower(study)
    known = study.nodes["node_id"]
    shapes = []
    for row, cell in enumerate(source.text("nodes")):
        marks = next((marks for marks in (";", ",", r"\s") if re.search(marks, cell)), "-")
        wanted = pd.Series([word.strip() for word in re.split(marks, cell) if word.strip()], dtype="str")
        found = match_labels(wanted, known, source.name, source.job)
        if (found == "").any():
            unknown = quoted(wanted[found == ""].iloc[0])
            raise InputError(f"{source.place(row)}: {unknown} is not a node of the network. Correct the id.")
        try:
            route = follower.through(positions(known, found).tolist()) if len(found) else np.empty((0, 2))
        except InputError as error:
            raise InputError(f"{source.place(row)}: {error}") from error
        if len(route) < 2:
            raise InputError(f"{source.place(row)}: a line needs two different nodes. List them, with spaces between.")
        shapes.append(shapely.LineString(route))
    return np.array(shapes, object)


def _joined(source: Source, pieces: np.ndarray, rows: np.ndarray, two_way: bool) -> shapely.LineString:
    """Pieces in any order and direction, end to end, running the way that the first one does."""
    parts = [shapely.get_coordinates(part) for part in shapely.get_parts(pieces[rows]) if part.length > 0]
    if not parts:
        raise InputError(f"{source.place(rows[0])}: its line has no length. Draw it again, or remove it.")
    if two_way:
        parts = _without_way_back(parts, source, rows)
    route = parts.pop(0)
    while parts:
        ends = np.array([part[[0, -1]] for part in parts])
        gaps = np.linalg.norm(ends[None] - route[[-1, 0]][:, None, None], axis=3)
        at_start, index, by_last = np.unravel_index(gaps.argmin(), gaps.shape)
        if gaps.min() > MAX_GAP:
            raise InputError(
                f"{source.name}, {source.places(rows)}: the pieces of this line do not form one route; there is a "
                f"branch or a gap of {number(gaps.min(), 0)} m. Join them, or give each branch its own name."
            )
        part = parts.pop(index)[:: -1 if by_last != at_start else 1]
        route = np.vstack([part, route] if at_start else [route, part])
    return shapely.remove_repeated_points(shapely.LineString(route))


def _without_way_back(parts: list[np.ndarray], source: Source, rows: np.ndarray) -> list[np.ndarray]:
    """A two-way line runs back by itself, so a piece that retraces others would double it."""
    kept: list[np.ndarray] = []
    for part in parts:
        line = shapely.LineString(part)
        covered = shapely.MultiLineString(kept).buffer(SAME_ROAD, cap_style="flat")
        if line.intersection(covered).length < 0.7 * line.length:
            kept.append(part)
    text = f"{source.name}, {source.places(rows)}: the line is two-way, so pieces that retrace its route are left out."
    source.job.findings.add("repaired", "lines", text, len(parts) - len(kept))
    return kept


def read_stations(path: Path, study: Study, new_lines: pd.Series | None, job: ImportJob) -> Study:
    """With no line field, a station serves each of the `new_lines` that passes it, or else each line not from GTFS."""
    if study.lines.empty:
        raise InputError(f"{path.name}: the study has no lines for these stations. Give the lines too (--lines).")
    source = read_source(path, "stations", STATION_ROLES, job)
    plane = metric_plane(study)
    report_fields(source)
    points = _station_points(source, study).to_crs(plane)
    shapes = study.lines.set_index("line").geometry.to_crs(plane)
    if "line" in source:
        rows = np.arange(len(source))
        names = match_role(source, "line", study.lines["line"], "a line").array
        away = shapely.distance(points.to_numpy(), shapes[names].to_numpy())
        source.refuse(
            away > FURTHEST,
            lambda row: f"it is {number(away[row], 0)} m from {quoted(names[row])}. Move it, or correct its line.",
        )
    else:
        shapes = shapes[study.lines["line"][study.lines["feed"] == ""] if new_lines is None else new_lines]
        rows, near = shapes.sindex.query(points, "dwithin", distance=SHARED_WITHIN)
        names = shapes.index[near].array
        far = ~np.isin(np.arange(len(source)), rows)
        text = f"{path.name}: {counted(far.sum(), 'station')} over {SHARED_WITHIN} m from every line left out "
        marks = shapely.get_coordinates(points[far].to_crs(study.crs)).tolist()
        job.findings.add("dropped", "lines", text + f"({source.places(far)}).", int(far.sum()), points=marks)
    if not len(rows):
        raise InputError(f"{path.name}: it holds no station on any line. Check its rows and its coordinate system.")
    given = source.labels("station", required=False)
    given = given.mask(given == "", pd.Series(street_names(study, points)))
    table = pd.concat([given.rename("station"), free_names(source.extras(), SCHEMAS["stations"].names)], axis=1)
    table = table.assign(
        minutes=units.measures(source, "minutes", units.IN_MINUTES, "minutes"),
        **{role: source.flags(role) for role in ("no_boarding", "no_alighting")},
    )
    if STANDING in source:
        table[STANDING] = units.measures(source, STANDING, units.IN_MINUTES, "minutes")
    table = (
        gpd.GeoDataFrame(table.assign(_row=np.arange(len(source))), geometry=points)
        .iloc[rows]
        .assign(line=names)
        .reset_index(drop=True)
    )
    along = shapely.line_locate_point(shapes[names].to_numpy(), table.geometry.to_numpy())
    table["order"] = source.numbers("order", required=True) if "order" in source and "line" in source else along
    if (lone := table["line"].drop_duplicates(keep=False)).size:
        raise InputError(f"{path.name}: {listed(map(quoted, lone))} has only one station. A line needs two.")
    table = table.sort_values(["line", "order"], kind="stable")
    text = f"{path.name}: {counted(len(table), 'station')} on {counted(table['line'].nunique(), 'line')}."
    job.findings.add("read", "lines", text, len(table))
    lines = study.lines
    parts = []
    for name, own in table.groupby("line", sort=False):
        shape, own = _fitted(source, name, shapes[name], own)
        if shape is not shapes[name]:
            lines.loc[lines["line"] == name, "geometry"] = gpd.GeoSeries([shape], crs=plane).to_crs(study.crs).iloc[0]
        parts.append(own.drop(columns="_row").assign(order=np.arange(len(own)) + 1))
    others = study.stations[~study.stations["line"].isin(table["line"])]
    return study.with_table("lines", lines).with_table("stations", append_rows("stations", others, pd.concat(parts)))


def _fitted(
    source: Source, name: str, shape: shapely.LineString, own: gpd.GeoDataFrame
) -> tuple[shapely.LineString, gpd.GeoDataFrame]:
    """The line, turned to run as its stations do; and the stations, with a ring's first also its last."""
    points = point_array(own.geometry)
    is_ring = shapely.dwithin(*shapely.get_point(shape, [0, -1]), SAME_ROAD)
    if is_ring and len(own) > 2 and np.hypot(*(points[0] - points[-1])) > SAME_ROAD:
        own = pd.concat([own, own.head(1).assign(minutes=np.nan)])
        points = np.vstack([points, points[0]])
    ways = [restarted(way, points[0]) if is_ring else way for way in (shape, shape.reverse())]
    shape = min(ways, key=lambda way: round(misfit(way, points).sum()))
    worst = misfit(shape, points)
    source.refuse(
        np.isin(np.arange(len(source)), own["_row"][worst > MAX_GAP]),
        lambda _: f"its order does not fit its place along {quoted(name)}. Number the stations as the bus passes them.",
    )
    return shape, own


def _station_points(source: Source, study: Study) -> gpd.GeoSeries:
    if has_places(source):
        return gpd.GeoSeries(shapely.point_on_surface(shapes_in_study(source, "stations", study)), crs=study.crs)
    if "node_id" not in source:
        raise InputError(
            f"{source.name}: it does not say where its stations are. Add x and y, or node_id, or say which columns "
            "those are (--field stations.node_id=COLUMN)."
        )
    nodes = match_role(source, "node_id", study.nodes["node_id"], "a node of the network")
    return study.nodes.set_index("node_id").geometry[nodes].reset_index(drop=True)
