"""The waste model at its paper's size and at ten times the collection points, and the Liechtenstein walk-through."""

import tempfile
from pathlib import Path

from measuring import command, data, heading, row, run_parts
from waste_case import province

import wardrop

# The time limit leaves the command a few seconds to start and to save.
AIMS = {"cost": 0, "land": 0, "health": 0, "cost,land,health": 112}


def solve(points: int, seeds: range, limits: dict[str, int]) -> None:
    heading("Collection points", "Seed", *limits)
    for seed in seeds:
        with tempfile.TemporaryDirectory() as name:
            wardrop.save_study(province(points, seed), study := Path(name) / "province.gpkg")
            runs = [
                command("waste", study, "--objectives", aim, "--time-limit", limit) for aim, limit in limits.items()
            ]
        row(points, seed, *(f"{100 * run.answer['mip_gap']:.2f}% in {run.seconds:.0f} s" for run in runs))


def paper_size() -> None:
    solve(30, range(1, 4), AIMS)


def ten_times() -> None:
    solve(300, range(1, 2), dict.fromkeys(AIMS, 112) | {"cost,land,health": 480})


def liechtenstein() -> None:
    extract = data() / "osm" / "liechtenstein.osm.pbf"
    with tempfile.TemporaryDirectory() as name:
        study = Path(name) / "li.gpkg"
        runs = {
            "import": command(
                "import", extract, "--land", extract, "--population", 40_000, "--collection-points", 15, "-o", study
            ),
            "sites": command("sites", study),
            "sites again": command("sites", study, "--buffer-scale", 0.25, "--count", 8),
            "waste": command("waste", study),
            "export map": command("export", study, "-o", Path(name) / "plan.png"),
            "export report": command("export", study, "-o", Path(name) / "report.pdf"),
        }
    heading("Command", "Seconds", "Peak memory (GB)")
    for step, run in runs.items():
        row(step, run.seconds, run.gigabytes)
    row("all", sum(run.seconds for run in runs.values()), max(run.gigabytes for run in runs.values()))
    print(
        "\n",
        *runs["sites"].answer["warnings"],
        runs["waste"].answer["objectives"],
        runs["waste"].answer["mip_gap"],
        sep="\n",
    )


if __name__ == "__main__":
    run_parts(paper_size, ten_times, liechtenstein)
