"""Where the rows of a second file are, in the network's coordinate system."""

import numpy as np
import shapely

from wardrop.errors import InputError
from wardrop.network.geometry import WGS84, fits_degrees, project
from wardrop.network.readers.lines import has_shape
from wardrop.network.readers.source import Source
from wardrop.network.readers.topology import source_points
from wardrop.network.study import Study


def has_places(source: Source) -> bool:
    return source.geometry is not None or ("x" in source and "y" in source)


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
    centre, size = np.array([west + east, south + north]) / 2, max(east - west, north - south)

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
