"""Downloading roads from OpenStreetMap, through osmnx."""

import datetime
import hashlib
import os
import re
import time
from collections import OrderedDict
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import shapely

from wardrop.errors import InputError, WardropError
from wardrop.files import atomic_write
from wardrop.logs import user_folder
from wardrop.network.geometry import GLOBE, fits_degrees
from wardrop.network.readers.job import ImportJob
from wardrop.network.readers.options import ImportOptions
from wardrop.network.readers.osm.roads import highway_values
from wardrop.progress import Monitor
from wardrop.version import VERSION
from wardrop.wording import number, quoted
from wardrop.worker import Worker

Reply = TypeVar("Reply")

MAX_AREA_KM2 = 20_000
# How long to wait before each new try, when a busy server does not say.
PAUSES = (15, 30, 60)
INSTEAD = "or download an .osm.pbf extract and import that file."


class _Busy(Exception):
    def __init__(self, seconds: int | None) -> None:
        self.seconds = seconds


def downloaded_file(job: ImportJob) -> Path:
    """The area's roads in the cache, downloaded first if they are not there."""
    options = job.options
    if options.place and options.box:
        raise InputError("Give a place name (--place) or a box (--box), not both.")
    area = options.place.strip().casefold() if options.place else parse_box(str(options.box)).bounds
    key = hashlib.sha256(repr((area, sorted(options.osm_classes))).encode()).hexdigest()[:20]
    path = user_folder("downloads") / f"{key}.osm.pbf"
    if options.refresh or not path.exists():
        # In a process of its own, which can be ended in mid-request, and which keeps osmnx's global settings.
        worker = Worker(ends_on_stop=True)
        try:
            worker.call(f"{__name__}:download", options, path, monitor=job.monitor)
        finally:
            worker.end()
    day = datetime.date.fromtimestamp(path.stat().st_mtime)
    job.findings.add("read", "download", f"OpenStreetMap data downloaded on {day}, and kept for reuse (--refresh).")
    return path


def parse_box(text: str) -> shapely.Polygon:
    try:
        west, south, east, north = map(float, re.split(r"[,;\s]+", text.strip()))
    except ValueError:
        west = south = east = north = 0.0
    if not (west < east and south < north and fits_degrees((west, south, east, north))):
        raise InputError(
            f"The box (--box) is {quoted(text)}. Give west,south,east,north in degrees: 9.49,47.11,9.55,47.17."
        )
    return _within_limit(shapely.box(west, south, east, north), "The box")


def download(options: ImportOptions, path: Path, monitor: Monitor) -> None:
    import osmnx

    # The public functions return a graph, which has lost the ways and their turn restrictions.
    from osmnx._overpass import _make_overpass_polygon_coord_strs, _overpass_request

    settings = osmnx.settings
    settings.use_cache = settings.overpass_rate_limit = False
    # Otherwise a failed lookup of the server's name is sent on to a third party.
    settings.doh_url_template = None
    settings.http_user_agent = settings.http_referer = f"Wardrop {VERSION}"
    settings.requests_timeout = options.download_timeout
    settings.requests_kwargs = {"hooks": {"response": _check_response}}
    settings.overpass_url = os.environ.get("WARDROP_OVERPASS_URL", settings.overpass_url)
    settings.nominatim_url = os.environ.get("WARDROP_NOMINATIM_URL", settings.nominatim_url)
    area = _find_place(options.place, monitor) if options.place else parse_box(str(options.box))
    classes, parts = "|".join(sorted(highway_values(options.osm_classes))), _make_overpass_polygon_coord_strs(area)
    elements: dict[tuple[str, int], Any] = {}
    for index, outline in enumerate(parts):
        query = f'[out:json][timeout:{options.download_timeout}];way["highway"~"^({classes})$"](poly:"{outline}")->.w;'
        query += '(.w;node(w.w);rel(bw.w)["type"="restriction"];);out;'
        monitor.report(f"Downloading roads, part {index + 1} of {len(parts)}", index / len(parts))
        reply = _ask(lambda query=query: _overpass_request(OrderedDict(data=query)), monitor)  # type: ignore[misc]
        if "remark" in reply:
            raise WardropError(
                f"The OpenStreetMap server gave up ({reply['remark']}). Choose a smaller area, {INSTEAD}"
            )
        elements |= {(element["type"], element["id"]): element for element in reply.get("elements", [])}
    if not any(kind == "way" for kind, _ in elements):
        raise InputError(
            "OpenStreetMap has no roads of the chosen classes there. Check the place, or the order of the box."
        )
    _write([elements[key] for key in sorted(elements)], path)


def _find_place(place: str, monitor: Monitor) -> Any:
    import osmnx

    def look_up() -> Any:
        try:
            return osmnx.geocode_to_gdf(place)
        except (TypeError, osmnx._errors.InsufficientResponseError) as error:
            raise InputError(
                f"OpenStreetMap knows no area named {quoted(place)}. Check the spelling, add the country, or give a "
                "box (--box)."
            ) from error

    monitor.report(f"Looking up {place}")
    return _within_limit(_ask(look_up, monitor).geometry.iloc[0], quoted(place))


def _within_limit(area: Any, name: str) -> Any:
    size = abs(GLOBE.geometry_area_perimeter(shapely.orient_polygons(area.segmentize(1)))[0]) / 1e6
    if size > MAX_AREA_KM2:
        raise InputError(
            f"{name} covers {number(size)} km², and a download may cover {MAX_AREA_KM2:,}. Choose less, {INSTEAD}"
        )
    return area


def _check_response(response: Any, **_: Any) -> None:
    """Takes over from osmnx, which would wait on a busy server in silence and for ever."""
    if response.status_code in (429, 503, 504):
        wait = response.headers.get("Retry-After", "")
        raise _Busy(min(int(wait), 300) if wait.isdecimal() else None)
    if not response.is_redirect:
        response.raise_for_status()


def _ask(request: Callable[[], Reply], monitor: Monitor) -> Reply:
    import requests

    for pause in (*PAUSES, None):
        try:
            return request()
        except _Busy as busy:
            for left in range(0 if pause is None else pause if busy.seconds is None else busy.seconds, 0, -1):
                monitor.report(f"The OpenStreetMap server is busy. Trying again in {left} s")
                time.sleep(1)
        except requests.ReadTimeout as error:
            raise WardropError(
                f"The OpenStreetMap server did not answer in time (--download-timeout). Try again later, {INSTEAD}"
            ) from error
        except requests.ConnectionError as error:
            raise WardropError(
                f"OpenStreetMap cannot be reached. Check that this computer is online, {INSTEAD}"
            ) from error
        except (requests.RequestException, ValueError) as error:
            cause = quoted(error)
            raise WardropError(
                f"The OpenStreetMap server's reply is of no use ({cause}). Try again later, {INSTEAD}"
            ) from error
    raise WardropError(f"The OpenStreetMap server is too busy. Try again in a few minutes, {INSTEAD}")


def _write(elements: list[dict[str, Any]], path: Path) -> None:
    import osmium
    from osmium.osm.mutable import Node, Relation, Way

    with atomic_write(path) as temporary, osmium.SimpleWriter(str(temporary)) as writer:
        for element in elements:
            common = {"id": element["id"], "tags": element.get("tags", {})}
            if element["type"] == "node":
                writer.add_node(Node(location=(element["lon"], element["lat"]), **common))
            elif element["type"] == "way":
                writer.add_way(Way(nodes=element["nodes"], **common))
            else:
                writer.add_relation(Relation(**common))
