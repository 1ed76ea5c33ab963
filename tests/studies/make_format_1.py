"""Made format_1.gpkg.xz, which must never be made again: it stands for the studies that users have saved.

It is the invented example town with a run of every model. The recovery run is that of the Hunan example.
"""

import json
import lzma
import tempfile
from pathlib import Path

import wardrop

RUNS = {
    "demand": {},
    "suggest": {"count": 1},
    "sites": {"count": 1},
    "assign": {},
    "design": {},
    "sweep": {"steps": 3},
    "pareto": {"generations": 3},
    "appraise": {},
    "transit": {},
    "brt": {},
    "waste": {"time_limit": 20},
    "biogas": {},
    "evacuate": {},
    "concession": {"generations": 5},
    "select-link": {"project": "Abbey Bridge"},
    "travel-times": {"node": "200"},
    "desire-lines": {},
    "compare": {"before": "assign", "after": "design"},
}

if __name__ == "__main__":
    study = wardrop.example_study("town")
    for model, settings in RUNS.items():
        study = study.with_result(wardrop.run(study, model, **settings))
    study = study.with_result(wardrop.run(wardrop.example_study("recovery"), "recovery", name="Hunan"))
    study = study.with_settings("styles", {"assign": {"color_by": "time"}})
    with tempfile.TemporaryDirectory() as folder:
        wardrop.save_study(study, path := Path(folder) / "study.gpkg")
        Path(__file__).with_name("format_1.gpkg.xz").write_bytes(lzma.compress(path.read_bytes(), preset=9))
    facts = {
        "tables": {name: len(table) for name, table in study.tables.items() if len(table)},
        "out_of_date": [key for key, run in study.results.items() if study.changed_inputs(run)],
        "runs": {
            key: [run.summary[0], {name: len(t.data) for name, t in run.tables.items()}]
            for key, run in study.results.items()
        },
    }
    Path(__file__).with_name("format_1.json").write_text(json.dumps(facts, indent=1) + "\n")
