"""TNTP networks, nodes and trips, with Rey's extension for candidate links."""

import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from wardrop.errors import InputError
from wardrop.network.readers.fields import assign_fields, simplify
from wardrop.network.readers.job import ImportJob, RoadNetwork
from wardrop.network.readers.layers import read_source
from wardrop.network.readers.limits import check_links, check_zones
from wardrop.network.readers.link_roles import NODE_ROLES
from wardrop.network.readers.links import distinct_ids
from wardrop.network.readers.options import KILOMETRES, MINUTES
from wardrop.network.readers.source import Source
from wardrop.network.readers.text import read_text
from wardrop.network.readers.topology import from_node_ids
from wardrop.network.study import StudyInfo, Units
from wardrop.network.validation import MAX_BETA
from wardrop.wording import counted, listed, number, quoted

NEEDED = ["from_node", "to_node", "capacity", "length", "free_flow_time", "alpha", "beta"]
USUAL_EXTRAS = ["speed", "toll", "road_class"]
END_OF_METADATA = re.compile(r"<\s*END OF METADATA\s*>", re.IGNORECASE)


def is_tntp(path: Path) -> bool:
    if path.suffix.lower() == ".tntp":
        return True
    if path.suffix.lower() not in (".txt", ".dat", ".net", "") or not path.is_file():
        return False
    with path.open("rb") as file:
        return b"<NUMBER OF" in file.read(2000).replace(b"\0", b"").upper()


def read_tntp_network(path: Path, job: ImportJob) -> RoadNetwork:
    options = job.options
    metadata, lines = _split(path, job)
    source = _link_rows(path.name, lines, job, has_cost="NUMBER OF NEW LINKS" in metadata)
    existing = _whole(path.name, metadata, "NUMBER OF LINKS", len(source))
    new = _whole(path.name, metadata, "NUMBER OF NEW LINKS", 0)
    if existing + new != len(source) or not existing:
        raise InputError(
            f"{path.name}: its header promises {counted(existing + new, 'link')}, but it holds {len(source):,}. "
            "If the file was cut short, fetch it again; otherwise correct <NUMBER OF LINKS>."
        )
    topology = from_node_ids(source, _node_file(job), needs_crs=False)
    rows = pd.DataFrame({role: source.labels(role) for role in NEEDED[:2]})
    for role in NEEDED[2:]:
        rows[role] = source.numbers(role, required=True)
    source.refuse(rows["beta"] > MAX_BETA, lambda _: f"the power is above {MAX_BETA:g}. Correct it.")
    source.refuse(
        (rows["capacity"] == 0) & (rows["alpha"] > 0), lambda _: "the capacity is 0. Correct it, or remove the link."
    )
    rows["capacity"] = rows["capacity"].replace(0.0, np.inf)
    rows["length"] *= KILOMETRES[options.length_unit or "km"]
    rows["free_flow_time"] *= MINUTES[options.time_unit or "min"]
    rows["toll"] = np.nan_to_num(source.numbers("toll"))
    rows["lanes"] = source.numbers("lanes")
    rows = gpd.GeoDataFrame(rows, geometry=source.geometry, crs=topology.crs)

    links = rows[:existing].assign(link_id=np.arange(1, existing + 1), road_class=source.text("road_class")[:existing])
    projects = rows[existing:].assign(action="build", cost=source.numbers("cost", required=True)[existing:])
    projects["project"] = distinct_ids("Build " + projects["from_node"] + "-" + projects["to_node"])
    units = Units(minutes=bool(options.time_unit), kilometres=bool(options.length_unit))
    if not (units.minutes and units.kilometres):
        unnamed = [word for word, known in (("time", units.minutes), ("length", units.kilometres)) if not known]
        flags = ", ".join(f"--{word}-unit" for word in unnamed)
        job.findings.add("read", "units", f"{path.name} keeps its own units of {listed(unnamed)} ({flags}).")
    network = RoadNetwork(links, topology.nodes(), StudyInfo(units=units, schematic=topology.schematic))
    network.projects = projects if new else None
    _add_zones(network, path.name, metadata, job)
    return network


def read_tntp_trips(path: Path, job: ImportJob) -> Source:
    metadata, lines = _split(path, job)
    origin = ""
    entries: list[tuple[str, str, str, int]] = []
    for line_number, line in lines:
        if line.startswith("~"):
            continue
        if start := re.match(r"origin\s+(\w+)", line, re.IGNORECASE):
            origin, line = start[1], line[start.end() :]
        for entry in filter(str.strip, line.split(";")):
            destination, _, trips = entry.partition(":")
            if not origin or not trips or ":" in trips:
                raise InputError(
                    f"{path.name}, line {line_number}: {quoted(entry)} is not a TNTP trip entry. Write "
                    '"Origin 1" on a line, and then entries such as "2 : 100;".'
                )
            entries.append((origin, destination, trips, line_number))
    cells = pd.DataFrame(entries, columns=["origin", "destination", "trips", "line"])
    source = Source(path.name, cells, cells.pop("line").to_numpy(), job, "line", fields={c: c for c in cells})
    total = source.numbers("trips", required=True).sum()
    stated = pd.to_numeric(metadata.get("TOTAL OD FLOW", total), errors="coerce")
    if not np.isclose(total, stated, rtol=1e-4):
        text = f"{path.name}: its header says {number(stated)} trips, but it holds {number(total)}. Is it complete?"
        job.findings.add("warning", "trip total", text)
    return source


def _split(path: Path, job: ImportJob) -> tuple[dict[str, str], list[tuple[int, str]]]:
    """The <TAG> values, and the numbered lines after them."""
    job.monitor.step(f"Reading {path.name}")
    text = read_text(path, job)
    end = END_OF_METADATA.search(text)
    if end is None:
        raise InputError(f"{path.name}: it has no <END OF METADATA> line, so it is not this kind of TNTP file.")
    tags = re.findall(r"<([^>\n]+)>([^\n<]*)", text[: end.start()])
    first = text.count("\n", 0, end.end()) + 1
    lines = [(index, line.strip()) for index, line in enumerate(text[end.end() :].split("\n"), first)]
    return {tag.strip().upper(): value.strip() for tag, value in tags}, [item for item in lines if item[1]]


def _whole(name: str, metadata: dict[str, str], tag: str, default: int) -> int:
    value = metadata.get(tag, str(default))
    if not re.fullmatch(r"[0-9]{1,12}", value):
        raise InputError(f"{name}: <{tag}> is {quoted(value)}. Type a whole number there.")
    return int(value)


def _link_rows(name: str, lines: list[tuple[int, str]], job: ImportJob, *, has_cost: bool) -> Source:
    rows = [(index, line.split(";")[0].split()) for index, line in lines if line[0] not in "~;"]
    check_links(name, len(rows))
    if not rows or rows[0][1][0].lower() == "origin":
        raise InputError(f"{name}: it holds no links. Choose the network file; trips go in as demand.")
    width = len(rows[0][1])
    least = len(NEEDED) + has_cost
    for index, cells in rows:
        if len(cells) != width or width < least:
            raise InputError(
                f"{name}, line {index}: it has {counted(len(cells), 'value')}, where {max(width, least)} are "
                "expected: from node, to node, capacity, length, time, B, power and so on. Complete the line."
            )
    extras = _extra_roles(lines, width - has_cost)
    columns = [*NEEDED, *extras, *["cost"] * has_cost]
    cells = pd.DataFrame([cells for _, cells in rows], columns=columns)
    return Source(name, cells, np.array([index for index, _ in rows]), job, "line", fields={c: c for c in columns})


def _extra_roles(lines: list[tuple[int, str]], width: int) -> list[str]:
    """The columns after the power. Most files have speed, toll and type there, but the heading decides."""
    headings = [line for _, line in lines[:20] if line.startswith("~") and "capacity" in line.lower()]
    names = [simplify(name) for name in headings[-1].split("\t") if simplify(name)] if headings else []
    count = width - len(NEEDED)
    if len(names) < width:
        return [*USUAL_EXTRAS, *(f"column {index}" for index in range(count))][:count]
    known = {"toll": "toll", "type": "road_class", "linktype": "road_class", "lanes": "lanes"}
    return [known.pop(name, f"column {index}") for index, name in enumerate(names[len(NEEDED) : width])]


def _node_file(job: ImportJob) -> Source | None:
    path = job.options.nodes
    if path is None:
        return None
    if path.suffix.lower() != ".tntp":
        return read_source(path, "nodes", NODE_ROLES, job)
    lines = enumerate(read_text(path, job).replace(";", " ").split("\n"), 1)
    rows = [(index, line.split()[:3]) for index, line in lines if line.split() and line.split()[0][0] not in "~<"]
    if rows and not rows[0][1][0].isdecimal():
        rows = rows[1:]
    cells = pd.DataFrame([cells for _, cells in rows], dtype=object).reindex(columns=range(3))
    source = Source(path.name, cells.set_axis(["node", "x", "y"], axis=1), np.array([i for i, _ in rows]), job, "line")
    assign_fields(source, "nodes", NODE_ROLES)
    return source


def _add_zones(network: RoadNetwork, name: str, metadata: dict[str, str], job: ImportJob) -> None:
    count = _whole(name, metadata, "NUMBER OF ZONES", 0)
    check_zones(name, count)
    if not count:
        return
    numbers = np.arange(1, count + 1)
    ids = pd.Series(numbers).astype("str")
    # A zone that no link touches is still a zone: its trips are counted as unreachable.
    unlinked = ids[~ids.isin(network.nodes["node_id"])]
    corner = network.nodes.geometry.iloc[[0] * len(unlinked)].to_numpy()
    added = gpd.GeoDataFrame({"node_id": unlinked.array}, geometry=corner, crs=network.nodes.crs)
    network.nodes = pd.concat([network.nodes, added], ignore_index=True)
    through = numbers >= _whole(name, metadata, "FIRST THRU NODE", 1)
    network.zones = pd.DataFrame({"zone_id": ids, "node_id": ids, "through_traffic": through})
