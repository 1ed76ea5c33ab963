"""Signal priority on two of Porto Alegre's bus lines, with gravity trips and assumed timings."""

import tempfile
from pathlib import Path

from measuring import command, data, heading, row

LINES = ("C3 to PEREIRA PAROBE", "T1 to LOUREIRO DA SILVA")


def porto_alegre(study: Path) -> None:
    source = data() / "porto_alegre"
    inputs = ["--zones", source / "poa_hexgrid.csv", "--merge-zones", 150, "--gtfs", source / "poa_eptc.zip"]
    command("import", source / "poa_osm.pbf", *inputs, "-o", study)
    command("demand", study, "--trips", 60_000)
    heading("Line", "Signals", "Limit (s)", "Seconds", "Peak memory (GB)", "Minutes today", "Planned", "Saving")
    for line, limit in ((LINES[0], 10), (LINES[1], 10), (LINES[1], 60)):
        run = command("priority", study, "--line", line, "--time-limit", limit)
        today, planned = (run.answer["strategies"][name] for name in ("none", "both"))
        times = today["running_time"], planned["running_time"]
        row(line, run.answer["signals"], limit, run.seconds, run.gigabytes, *times, planned["saving"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        porto_alegre(Path(folder) / "poa.gpkg")
