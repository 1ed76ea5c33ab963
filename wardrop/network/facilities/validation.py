"""What must hold in the facility tables. `refuse` names a row, of the study or of the file that it came from."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from wardrop.network.facilities.defaults import facility_types, site_types
from wardrop.network.facilities.schema import (
    AMOUNT_UNITS,
    EXISTING,
    FACILITY_SCHEMAS,
    RULES,
    SOURCE,
    STATUSES,
    WASTE_TYPES,
    corners,
)
from wardrop.network.refusal import refuse_rows
from wardrop.network.study import Study
from wardrop.wording import listed

# A column, the rows that are wrong in it, and the cure.
Refuse = Callable[[str, Any, str], None]

KEYS = {
    "sites": ["site"],
    "sources": ["source", "material", "period"],
    "distances": ["from", "to"],
    "districts": ["district"],
    "buffers": ["type", "layer", "rule"],
    "waste_facilities": ["type", "size"],
    "trucks": ["truck"],
    "biogas_plants": ["size"],
    "recovery_facilities": ["type", "period"],
    "recovery_flows": ["material", "from_type", "to_type", "period"],
}
NEEDED = {"sources": ["amount"], "distances": ["km"], "homes": ["people"], "buffers": ["distance"]}
NEEDED |= {"recovery_flows": ["share", *corners("haul")]}
NEEDED |= {
    name: [column.name for column in FACILITY_SCHEMAS[name].columns if column.kind == "number"]
    for name in ("waste_facilities", "trucks", "biogas_plants")
}
CHOICES = {
    ("sites", "status"): STATUSES,
    ("sources", "material"): tuple(AMOUNT_UNITS),
    ("buffers", "rule"): RULES,
    ("waste_facilities", "type"): WASTE_TYPES,
    ("trucks", "truck"): ("light", "heavy"),
}
MOST_PERIODS = 100


def validate_facilities(study: Study) -> None:
    for name in FACILITY_SCHEMAS:
        if len(table := study.tables[name]):
            check_table(name, table, study, partial(refuse_rows, name, table))


def check_table(name: str, table: pd.DataFrame, study: Study, refuse: Refuse) -> None:
    keys = KEYS.get(name, [])
    for column in FACILITY_SCHEMAS[name].columns:
        values = table[column.name]
        if column.kind == "number":
            is_needed = values.notna() | (column.name in NEEDED.get(name, ()))
            refuse(column.name, ~values.between(0, np.inf, "left") & is_needed, "Type a number, 0 or more")
        elif choices := CHOICES.get((name, column.name)):
            refuse(column.name, ~values.isin(choices), f"Type one of {listed(choices)}")
        elif column.name in keys:
            refuse(column.name, values == "", "Fill it in")
        if column.name.endswith("_likely_low"):
            _check_corners(table, corners(column.name.removesuffix("_likely_low")), refuse)
    if keys:
        refuse(keys[0], table.duplicated(keys), f"An earlier row has the same {listed(keys)}. Keep one, or rename it")
    if "period" in keys:
        wrong = table["period"].notna() & ~table["period"].isin(range(1, MOST_PERIODS + 1))
        refuse("period", wrong, f"Number the periods from 1 to at most {MOST_PERIODS}, or leave it empty for all")
    if name in ("waste_facilities", "trucks", "biogas_plants"):
        refuse("capacity", table["capacity"] == 0, "Type a number above 0")
    known = [kind for kinds in facility_types(study).values() for kind in kinds]
    if name == "sites":
        types = site_types(table)
        cure = f"Choose from {listed(known, 20)}, with semicolons between"
        refuse("types", table.index.isin(types.index[~types.isin(known)]) | ~table.index.isin(types.index), cure)
        several = table.index.isin(types.index[types.index.duplicated()])
        refuse("types", several & (table["status"] == EXISTING), "An existing facility is of one type: keep that one")
    elif name == "recovery_flows":
        refuse("from_type", ~table["from_type"].isin([SOURCE, *table["to_type"]]), 'Use "source", or a type in to_type')
        refuse("to_type", table["to_type"].isin([SOURCE, *known[:4]]), "That name is taken. Choose another")
    elif name in ("buffers", "recovery_facilities"):
        # Buffers may outlive a recovery chain that was replaced.
        refuse("type", ~table["type"].isin([*known, "dismantler", "shredder"]), f"Choose from {listed(known, 20)}")


def _check_corners(table: pd.DataFrame, names: list[str], refuse: Refuse) -> None:
    for name in names:
        refuse(name, table[name].isna() & table[names].notna().any(axis=1), "Fill in all four numbers, or none")
    for lower, name in pairwise(names):
        refuse(name, table[name] < table[lower], f"Type no less than {lower}")
