"""Published routing cases, each a whole study in one file: VRPLIB, E-VRPTW, and PVRP-IF in GeoJSON."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from wardrop.core.errors import InputError
from wardrop.core.wording import counted, listed, quoted
from wardrop.network.geometry import WGS84
from wardrop.network.io.job import ImportJob
from wardrop.network.io.limits import check_count
from wardrop.network.rounds.clock import clock_text
from wardrop.network.rounds.schema import CHARGER, DEPOT, MAX_STOPS, STOP, TIP
from wardrop.network.study import Study, Units

HEAD_BYTES = 2000
MAX_BYTES = 100_000_000
VRPLIB_KEYS = {
    *("name", "comment", "type", "dimension", "capacity", "vehicles", "distance", "service_time", "time_window"),
    *("edge_weight_type", "edge_weight_format", "edge_weight", "node_coord", "node_coord_type", "demand", "depot"),
    *("display_data_type", "display_data"),
}
CURE = "Plan one district at a time."


class RoutingCase(NamedTuple):
    """`places` has a name, a kind, x, y, an amount and times in numbers. `matrix` is both distance and time."""

    places: pd.DataFrame
    truck: dict[str, float]
    settings: dict[str, Any]
    rule: str
    matrix: np.ndarray | None = None
    crs: Any = None


def is_routing_file(path: Path) -> bool:
    return _reader_of(path) is not None


def read_routing_file(path: Path, study: Study, job: ImportJob) -> Study:
    if study.tables.filled():
        raise InputError(f"{path.name}: it is a whole routing case, with its own distances. Import it by itself.")
    check_count(path.name, path.stat().st_size, MAX_BYTES, "bytes", CURE)
    reader = _reader_of(path)
    assert reader is not None
    try:
        case = reader(path, path.read_text("utf-8-sig", "replace"))
        study = _with_case(study, case)
    except (ValueError, KeyError, IndexError, TypeError, RuntimeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"{path.name}: this routing file is damaged or incomplete ({cause}). Fetch it again."
        ) from error
    check_count(path.name, len(study.tables["stops"]), MAX_STOPS, "stops", CURE)
    job.findings.add("read", "stops", f"{path.name}: {counted(len(study.tables['stops']), 'stop')}. {case.rule}")
    return study


def _reader_of(path: Path) -> Callable[[Path, str], RoutingCase] | None:
    with suppress(OSError), path.open("rb") as stream:
        head = stream.read(HEAD_BYTES).decode("utf-8-sig", "replace")
        if re.match(r"\s*StringID\s+Type\s+x\s+y\s", head):
            return _electric_case
        if re.search(r"(?m)^\s*EDGE_WEIGHT_TYPE\s*:", head):
            return _vrplib_case
        if head.lstrip().startswith("{") and '"planningHorizon"' in head:
            return _periodic_case
    return None


def _with_case(study: Study, case: RoutingCase) -> Study:
    places = case.places.reindex(columns=[*case.places, *({"earliest", "latest"} - set(case.places))])
    places = places.assign(geometry=shapely.points(places[["x", "y"]].to_numpy(float))).drop(columns=["x", "y"])
    places = places.assign(**{column: places[column].map(clock_text) for column in ("earliest", "latest")})
    is_stop = places["kind"] == STOP
    homes = places["name"][places["kind"] == DEPOT]
    if homes.empty or not is_stop.any():
        raise ValueError("it needs a depot and a customer")
    names = ["Truck"] if len(homes) == 1 else [f"Truck of {home}" for home in homes]
    fleet = pd.DataFrame({"vehicle": names, "depot": homes.to_numpy(), "start": "", **case.truck})
    fleet["start"] = places["earliest"][homes.index].replace("", "00:00").to_numpy()
    stops = places[is_stop].rename(columns={"name": "stop"}).drop(columns=["kind", "power"], errors="ignore")
    depots = places[~is_stop].rename(columns={"name": "place"}).drop(columns=["amount", "visits"], errors="ignore")
    study = study.with_crs(case.crs) if case.crs else study
    study = study.with_info(units=Units(minutes=case.crs is not None, kilometres=False))
    study = study.with_table("stops", stops).with_table("depots", depots).with_table("fleet", fleet)
    if case.matrix is not None:
        start, end = np.nonzero(~np.eye(len(places), dtype=bool))
        ids = places["name"].array
        legs = {"from": ids[start], "to": ids[end], "km": case.matrix[start, end], "minutes": case.matrix[start, end]}
        study = study.with_table("legs", pd.DataFrame(legs))
    return study.with_settings("rounds", case.settings)


def _electric_case(path: Path, text: str) -> RoutingCase:
    values = {key: float(value) for key, value in re.findall(r"(?m)^\s*([QCrgv]) .*/(.+)/", text)}
    rows = []
    for number, line in enumerate(text.strip().splitlines()[1:], 2):
        if (cells := line.split()) and "/" not in line:
            try:
                rows.append(
                    (
                        cells[0],
                        {"d": DEPOT, "f": CHARGER, "c": STOP}[cells[1]],
                        *map(float, cells[2:7]),
                        float(cells[7]),
                    )
                )
            except (KeyError, ValueError, IndexError) as error:
                cure = "Give an id, d, f or c, and six numbers."
                raise InputError(f"{path.name}, line {number}: {quoted(line)} is not a place. {cure}") from error
    places = pd.DataFrame(rows, columns=["name", "kind", "x", "y", "amount", "earliest", "latest", "service_time"])
    if min(values["g"], values["v"]) <= 0:
        raise ValueError("g and v must be above 0")
    places["power"] = np.where(places["kind"] == CHARGER, 60 / values["g"], np.nan)
    truck = {"capacity": values["C"], "battery": values["Q"], "energy_use": values["r"]}
    settings = {"routes": "straight", "speed": 60 * values["v"], "objective": "vehicles", "reserve": 0.0}
    return RoutingCase(places, truck, settings, "As an E-VRPTW file, it has straight, unrounded distances.")


def _vrplib_case(path: Path, text: str) -> RoutingCase:
    from vrplib.parse import parse_vrplib

    size = re.search(r"DIMENSION\s*:\s*([0-9]+)", text)
    check_count(path.name, int(size[1]) - 1 if size else 0, MAX_STOPS, "stops", CURE)
    is_plain = bool(re.search(r"EDGE_WEIGHT_TYPE\s*:\s*EUC_2D", text))
    given = parse_vrplib(text, compute_edge_weights=not is_plain)
    if unknown := sorted(set(given) - VRPLIB_KEYS):
        raise InputError(
            f"{path.name}: it has {listed(map(str.upper, unknown))}, which rounds do not model. Choose a file of "
            "capacities and time windows."
        )
    count = given["dimension"]
    if len(given["demand"]) != count:
        raise ValueError(f"it has {len(given['demand'])} demands for {count} places")
    circle = np.exp(2j * np.pi * np.arange(count) / count)
    points = np.asarray(
        given.get("node_coord", given.get("display_data", np.column_stack([circle.real, circle.imag]))), float
    )
    is_depot = np.isin(np.arange(count), given.get("depot", [0]))
    places = pd.DataFrame({"name": np.arange(1, count + 1).astype(str), "kind": np.where(is_depot, DEPOT, STOP)})
    places = places.assign(x=points[:, 0], y=points[:, 1], amount=given["demand"])
    places["service_time"] = np.where(is_depot, 0.0, given.get("service_time", 0.0))
    if "time_window" in given:
        places[["earliest", "latest"]] = np.asarray(given["time_window"], float)
    truck = {"capacity": float(given["capacity"]), "count": given.get("vehicles", np.nan)}
    truck["shift"] = given.get("distance", np.nan) / 60
    settings = {"routes": "rounded", "speed": 60.0, "objective": "distance"}
    rule = f"As a VRPLIB file, it has {'distances rounded to whole numbers' if is_plain else 'its own distances'}."
    return RoutingCase(places, truck, settings, rule, None if is_plain else np.asarray(given["edge_weight"], float))


def _periodic_case(path: Path, text: str) -> RoutingCase:
    given = json.loads(text)
    info = given["info"]
    features = pd.DataFrame([feature["properties"] for feature in given["features"]])
    points = np.array([feature["geometry"]["coordinates"] for feature in given["features"]], float)
    kinds = features["type"].map({"depot": DEPOT, "customer": STOP, "intermediateFacility": TIP})
    places = pd.DataFrame({"name": features["id"].astype(str), "kind": kinds, "x": points[:, 0], "y": points[:, 1]})
    places = places.assign(amount=features["demand"], service_time=features["service"], visits=features["frequency"])
    truck = {"capacity": info["maxCapacity"], "count": info["numVehicles"], "shift": info["maxDuration"] / 60}
    settings = {"objective": "distance", "days": info["planningHorizon"]}
    rule = "As a PVRP-IF file, it counts its minutes of driving as the distance."
    return RoutingCase(places, truck, settings, rule, np.array(given["duration"], float), WGS84)
