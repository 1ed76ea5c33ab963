"""Where the rows of a second file are, in the network's coordinate system."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from wardrop.core.errors import InputError
from wardrop.core.wording import counted, quoted
from wardrop.network.geometry import WGS84, Points, fits_degrees, project
from wardrop.network.io.fields import Role, require_fields
from wardrop.network.io.job import ImportJob
from wardrop.network.io.layers import network_crs, read_source
from wardrop.network.io.lines import has_shape
from wardrop.network.io.source import Source
from wardrop.network.study import Study

XY_ROLES = (
    Role("x", "X or longitude", "xcoord lon long longitude lng easting"),
    Role("y", "Y or latitude", "ycoord lat latitude northing"),
)


def has_places(source: Source) -> bool:
    return source.geometry is not None or ("x" in source and "y" in source)


def with_system_of(source: Source, file: str, study: Study) -> Study:
    """A study that has no places yet takes this file's coordinate system."""
    if not len(source) or study.crs is not None or np.isfinite(study.bounds).all():
        return study
    points = source_points(source, file)
    crs = network_crs(source, [*points.min(axis=0), *points.max(axis=0)], needed=False)
    return study.with_crs(crs) if crs else study


def shapes_in_study(source: Source, file: str, study: Study) -> np.ndarray:
    """Each row's shape. A file that names no system is in degrees if that fits better, else in the network's."""
    shapes = shapely.points(source_points(source, file)) if source.geometry is None else source.geometry
    source.refuse(~has_shape(shapes), lambda _: "it has no shape. Draw it, or remove it.")
    crs = source.crs
    if crs is None and study.crs is not None and len(source) and np.isfinite(study.bounds).all():
        crs = _likely_system(source, shapes, study)
    moved = shapely.transform(shapes, lambda points: project(points, crs, study.crs))
    broken = ~np.isfinite(shapely.bounds(moved)).all(axis=1)
    source.refuse(
        broken, lambda _: "its coordinates do not fit the coordinate system. Check them, and the file's system."
    )
    return np.asarray(shapely.make_valid(moved, method="structure"))


def _likely_system(source: Source, shapes: np.ndarray, study: Study) -> object:
    middle = np.median(shapely.get_coordinates(shapes), axis=0)
    west, south, east, north = study.bounds
    centre = np.array([west + east, south + north]) / 2
    size = max(east - west, north - south)

    def miss(point: np.ndarray, crs: object) -> float:
        if crs is WGS84 and not fits_degrees([*point, *point]):
            return np.inf
        return float(np.nan_to_num(np.hypot(*(project(point[None], crs, study.crs)[0] - centre)), nan=np.inf))

    best = min((study.crs, WGS84), key=lambda crs: miss(middle, crs))
    if miss(middle, best) > 3 * size > min(miss(middle[::-1], crs) for crs in (study.crs, WGS84)):
        raise InputError(
            f"{source.name}: its x and y seem to be swapped. x is longitude or easting; correct the fields (--field)."
        )
    if not study.crs.equals(best):
        source.job.findings.add(
            "read", "crs", f"{source.name}: its coordinates are taken to be longitude and latitude."
        )
    return best


def source_points(source: Source, file: str) -> Points:
    """One position a row, from its geometry or from x and y fields."""
    if source.geometry is None:
        require_fields(source, file, XY_ROLES)
        return np.column_stack([source.numbers(axis, required=True, signed=True) for axis in ("x", "y")])
    source.refuse(~has_shape(source.geometry), lambda _: "it has no position. Draw it, or remove it.")
    return np.asarray(shapely.get_coordinates(shapely.point_on_surface(source.geometry)))


def read_named_layer(path: Path, file: str, layer: str, study: Study, job: ImportJob) -> gpd.GeoDataFrame:
    """Shapes and their names. `file` is the import's option."""
    source = with_shapes(read_source(path, file, (Role("name", "Name", "label nome nombre nom"), *XY_ROLES), job))
    text = f"{path.name}: {counted(len(source), 'feature')} make the layer {quoted(layer)}."
    job.findings.add("read", file, text, len(source))
    shapes = shapes_in_study(source, file, study)
    return gpd.GeoDataFrame({"layer": layer, "name": source.text("name")}, geometry=shapes, crs=study.crs)


def with_shapes(source: Source) -> Source:
    if source.geometry is not None:
        empty = ~has_shape(source.geometry)
        text = f"{source.name}: {counted(empty.sum(), 'feature')} with no shape left out ({source.places(empty)})."
        source.job.findings.add("dropped", "land", text, int(empty.sum()))
        source = source.take(~empty)
    if not len(source):
        raise InputError(f"{source.name}: it holds no shapes. Choose another file.")
    return source
