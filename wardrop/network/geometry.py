"""Lengths and positions that hold in any coordinate system."""

from functools import lru_cache
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Geod, Transformer

WGS84 = CRS.from_epsg(4326)
GLOBE = Geod(ellps="WGS84")

Points = NDArray[np.float64]


def project(points: Points, source: Any, target: Any) -> Points:
    if source == target or source is None or target is None:
        return points
    return np.column_stack(_transformer(source, target).transform(*points.T))


@lru_cache(64)
def _transformer(source: Any, target: Any) -> Transformer:
    """Finding the way between two systems can take a tenth of a second."""
    return Transformer.from_crs(source, target, always_xy=True)


def length_km(lines: Any, crs: Any) -> NDArray[np.float64]:
    """Along the ground. A projection's own units can be far off: Web Mercator doubles them at 60° north."""
    points, owner = shapely.get_coordinates(np.asarray(lines), return_index=True)
    lon, lat = project(points, crs, WGS84).T
    inside = owner[1:] == owner[:-1]
    metres = GLOBE.inv(lon[:-1][inside], lat[:-1][inside], lon[1:][inside], lat[1:][inside])[2]
    return np.bincount(owner[1:][inside], metres, len(lines)) / 1000


def local_crs(layer: gpd.GeoDataFrame | gpd.GeoSeries) -> CRS | None:
    """A system in true metres with north up around the layer. None if the layer has no system."""
    return None if layer.crs is None else centred_crs(layer.total_bounds, layer.crs)


def centred_crs(bounds: Any, crs: Any) -> CRS:
    west, south, east, north = bounds
    # A corner, unlike the centre, is still on the network where it crosses the 180° meridian.
    spans_globe = crs.is_geographic and east - west > 180
    centre = np.array([[east if spans_globe else (west + east) / 2, (south + north) / 2]])
    lon, lat = project(centre, crs, WGS84)[0].round(2)
    return CRS.from_dict({"proj": "tmerc", "lon_0": lon, "lat_0": lat, "datum": "WGS84", "units": "m"})


def line_ends(lines: Any) -> tuple[Points, Points]:
    points = shapely.get_coordinates(np.asarray(lines))
    end = np.cumsum(shapely.get_num_coordinates(np.asarray(lines)))
    return points[np.append(0, end[:-1])], points[end - 1]


def straight_lines(start: Points, end: Points) -> NDArray[np.object_]:
    return np.asarray(shapely.linestrings(np.stack([start, end], axis=1)))


def point_array(points: gpd.GeoSeries) -> Points:
    return np.column_stack([shapely.get_x(points.to_numpy()), shapely.get_y(points.to_numpy())])


def fits_degrees(bounds: Any) -> bool:
    west, south, east, north = bounds
    return bool(west >= -180 and east <= 180 and south >= -90 and north <= 90)


def merged_lines(lines: gpd.GeoSeries, groups: pd.Series) -> NDArray[np.object_]:
    """One shape a group, in order of first appearance. A road's two directions become one line."""
    shapes = [
        shapely.multilinestrings(group.dropna().normalize().drop_duplicates().to_numpy())
        for _, group in lines.groupby(groups, sort=False)
    ]
    return np.asarray(shapely.line_merge(np.array(shapes, object)))


def straight_pieces(lines: Any) -> tuple[Points, Points, NDArray[np.int64]]:
    """The start and the end of each straight piece of some lines, and its line."""
    points, owner = shapely.get_coordinates(np.asarray(lines), return_index=True)
    inside = owner[1:] == owner[:-1]
    return points[:-1][inside], points[1:][inside], owner[1:][inside]
