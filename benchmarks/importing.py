"""Importing. Run `python benchmarks/importing.py [growth] [porto_alegre]`."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import geopandas as gpd
import numpy as np
import osmium
import shapely
from measuring import command, data, heading, row, run_parts
from osmium.osm.mutable import Node, Way

# A square grid of two-way streets with this many nodes a side has 4 n (n - 1) links.
SIDES = (4, 126, 178, 251, 355)


def growth() -> None:
    heading("Format", "Links", "Seconds", "Peak memory (GB)", "µs a link")
    for kind in ("node ids", "centrelines", "OpenStreetMap"):
        runs = []
        for side in SIDES:
            # A command's peak memory starts at this process's own, so another process writes the files.
            with tempfile.TemporaryDirectory() as name, ProcessPoolExecutor(1) as writer:
                network = writer.submit(_osm if kind == "OpenStreetMap" else _layer, Path(name), side, kind).result()
                runs.append(command("import", network, "-o", Path(name) / "study.gpkg"))
        # The smallest grid measures what starting the program costs.
        for run in runs[1:]:
            links = run.answer["links"]
            row(kind, links, run.seconds, run.gigabytes, 1e6 * (run.seconds - runs[0].seconds) / links)


def _layer(folder: Path, side: int, kind: str) -> Path:
    node = np.arange(side * side).reshape(side, side)
    ends = np.concatenate([np.stack([grid[:, :-1].ravel(), grid[:, 1:].ravel()], axis=1) for grid in (node, node.T)])
    lines = shapely.linestrings(500_000 + 100.0 * (ends % side), 5_000_000 + 100.0 * (ends // side))
    fields = {"A": ends[:, 0], "B": ends[:, 1]} if kind == "node ids" else {}
    layer = gpd.GeoDataFrame({**fields, "NAME": ends[:, 0].astype(str), "SPEED": 50, "CAP": 900}, geometry=lines)
    layer.set_crs(32633).to_file(folder / "grid.shp")
    return folder / "grid.shp"


def _osm(folder: Path, side: int, _kind: str) -> Path:
    node = 1 + np.arange(side * side).reshape(side, side)
    with osmium.SimpleWriter(str(folder / "grid.osm.pbf")) as writer:
        for index in range(side * side):
            writer.add_node(Node(id=index + 1, location=(9 + index % side / 1000, 47 + index // side / 1000)))
        for number, nodes in enumerate([*node.tolist(), *node.T.tolist()], 1):
            writer.add_way(Way(id=number, nodes=nodes, tags={"highway": "residential", "name": str(number)}))
    return folder / "grid.osm.pbf"


def porto_alegre() -> None:
    source = data() / "porto_alegre"
    with tempfile.TemporaryDirectory() as name:
        study = Path(name) / "poa.gpkg"
        runs = {
            "import": command("import", source / "poa_osm.pbf", "--zones", source / "poa_hexgrid.csv", "-o", study),
            "demand": command("demand", study, "--trips", 100_000),
            "assign": command("assign", study, "--gap", 1e-4),
            "export": command("export", study, "-o", Path(name) / "flows.png"),
        }
    heading("Command", "Seconds", "Peak memory (GB)")
    for step, run in runs.items():
        row(step, run.seconds, run.gigabytes)
    row("all", sum(run.seconds for run in runs.values()), max(run.gigabytes for run in runs.values()))
    print(f"\n{runs['import'].answer['links']} links; trips: {runs['assign'].answer['trips']}")


if __name__ == "__main__":
    run_parts(growth, porto_alegre)
