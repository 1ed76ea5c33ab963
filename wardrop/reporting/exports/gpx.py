"""A run's lines and points as GPX, for a navigation device."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import shapely

from wardrop.core.errors import InputError
from wardrop.core.files import atomic_write
from wardrop.core.result import Result, as_text, classify
from wardrop.core.views import MapView
from wardrop.network.geometry import WGS84
from wardrop.network.study import Study
from wardrop.reporting.maps.study_maps import study_table

NAMESPACE = "http://www.topografix.com/GPX/1/1"
NOT_XML = re.compile("[\x00-\x1f\ufffe\uffff]")


def write_gpx(study: Study, view: MapView, result: Result | None, frame: str | None, path: Path) -> list[Path]:
    """What the map draws over the roads, each named by its table's first column. With no `frame`, that of all."""
    if study.crs is None:
        raise InputError(f"{path}: GPX is in degrees, but the study has no coordinate system. Export a GeoPackage.")
    waypoints: list[Element] = []
    tracks: list[Element] = []
    for layer in view.layers:
        table = (
            result.tables[layer.table] if result and layer.table in result.tables else study_table(study, layer.table)
        )
        data = table.data[classify(layer, table.data, frame) >= 0].to_crs(WGS84)
        for name, shape in zip(as_text(data[table.columns[0].name]), data.geometry, strict=True):
            if shape is not None and shape.geom_type == "Point":
                waypoints.append(_named(Element("wpt", _position(shape.x, shape.y)), name))
            elif shape is not None and shapely.get_dimensions(shape) == 1:
                tracks.append(_named(Element("trk"), name))
                for part in shapely.get_parts(shape):
                    SubElement(tracks[-1], "trkseg").extend(
                        Element("trkpt", _position(x, y)) for x, y in shapely.get_coordinates(part)
                    )
    if not waypoints and not tracks:
        raise InputError(f"{path}: the map has no points or lines to write. Choose another map (--map).")
    root = Element("gpx", {"version": "1.1", "creator": "Wardrop", "xmlns": NAMESPACE})
    root.extend([*waypoints, *tracks])
    with atomic_write(path) as temporary:
        temporary.write_bytes(tostring(root, "utf-8", xml_declaration=True))
    return [path]


def _position(x: float, y: float) -> dict[str, str]:
    return {"lat": f"{y:.6f}", "lon": f"{x:.6f}"}


def _named(element: Element, name: str) -> Element:
    SubElement(element, "name").text = NOT_XML.sub(" ", name)
    return element
