"""Small invented evacuation scenarios."""

import pandas as pd


def scenario(study, origins, shelters, rules=None):
    """`origins` and `shelters` map nodes to vehicles, and `rules` link ids to rules."""
    tables = {
        "evacuees": [{"origin": f"From {node}", "node_id": node, "vehicles": n} for node, n in origins.items()],
        "shelters": [{"shelter": f"At {node}", "node_id": node, "capacity": n} for node, n in shelters.items()],
        "road_rules": [{"link_id": link, "rule": rule} for link, rule in (rules or {}).items()],
    }
    for name, rows in tables.items():
        study = study.with_table(name, pd.DataFrame(rows).assign(scenario="Test"))
    return study
