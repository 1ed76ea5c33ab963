"""Collection rounds on published cases, and in Liechtenstein from its OpenStreetMap extract."""

import tempfile
from pathlib import Path

from measuring import command, data, heading, row, run_parts

import wardrop

# The best known distance, the seconds allowed, and the seeds.
CASES = {
    "cvrp/X-n101-k25.vrp": (27_591, 29, (1, 2, 3)),
    "evrptw/c101_21.txt": (1043.38, 30, (1,)),
    "pvrpif/Milano_020_4_0.geojson": (562, 60, (1, 2, 3)),
}


def published() -> None:
    heading("Case", "Seed", "Trucks", "Distance", "Above the best known (%)", "Seconds")
    for name, (best, seconds, seeds) in CASES.items():
        study = wardrop.import_study(data() / name)
        for seed in seeds:
            run = wardrop.run(study, "rounds", time_limit=seconds, seed=seed)
            excess = round(100 * (run["distance"] / best - 1), 2)
            row(Path(name).stem, seed, run["vehicles"], f"{run['distance']:,.2f}", excess, run["seconds"])


def liechtenstein() -> None:
    extract = data() / "osm" / "liechtenstein.osm.pbf"
    people = ("--population", 40_000, "--collection-points", 15)
    with tempfile.TemporaryDirectory() as name:
        study = Path(name) / "li.gpkg"
        runs = {
            "import": command("import", extract, "--land", extract, *people, "-o", study),
            "sites": command("sites", study, "--buffer-scale", 0.25, "--count", 8),
            "waste": command("waste", study),
            "rounds": command("rounds", study, "--from-waste", 1000),
            "drivers' sheets": command("export", study, "--handout", "-o", Path(name) / "sheets.pdf"),
        }
    heading("Command", "Seconds", "Peak memory (GB)")
    for step, run in runs.items():
        row(step, run.seconds, run.gigabytes)
    row("all", sum(run.seconds for run in runs.values()), max(run.gigabytes for run in runs.values()))
    print("\n", runs["rounds"].answer["fleets"])


if __name__ == "__main__":
    run_parts(published, liechtenstein)
