"""The facility models' tables, each from a file of its own or all from a workbook."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from wardrop.core.errors import InputError
from wardrop.core.wording import counted, listed, quoted
from wardrop.network.facilities.defaults import ROWS, facility_types
from wardrop.network.facilities.schema import AMOUNT_UNITS, CANDIDATE, FACILITY_SCHEMAS, MATERIALS, MODEL_TABLES
from wardrop.network.facilities.validation import check_table
from wardrop.network.io.declared import declared_cells, declared_roles, refuse_cells, refuse_other_unit
from wardrop.network.io.fields import Role, assign_fields, report_fields, simplify
from wardrop.network.io.ids import match_labels
from wardrop.network.io.job import ImportJob
from wardrop.network.io.layers import read_cells
from wardrop.network.io.matrices import from_square, is_square, with_distances
from wardrop.network.io.money_headings import require_plain_money
from wardrop.network.io.places import has_places, shapes_in_study, with_system_of
from wardrop.network.io.source import Source
from wardrop.network.io.tables import read_table, sheet_names
from wardrop.network.study import Study
from wardrop.network.tables import conform

ALIASES = {
    "site": "name siteid sitename id",
    "types": "type facility facilitytype facilities kind",
    "source": "name farm point sourceid id",
    "amount": "tonnes tons quantity supply waste manure vehicles",
    "district": "name id",
    "from": "origin source start",
    "to": "destination site end",
    "km": "distance dist length",
    "minutes": "time min",
    "people": "population pop",
    "fixed_cost": "cost",
    "available_land": "available",
}
# Cells of these columns are words from a list, so their case and spelling are forgiven.
WORDS = ("types", "type", "from_type", "to_type", "status", "material", "rule", "size", "truck", "layer")
SPELLINGS = {"mustopen": "must open", "keepaway": "keep away", "benear": "be near", "biogas": "biogas plant"}
SPELLINGS |= {"biogasplant": "biogas plant", "sortingfacility": "sorting", "collectioncenter": "collection centre"}
# The recovery chain names the types that sites may hold, and distances name sites and sources.
SHEET_ORDER = ("recovery_flows", *dict.fromkeys(name for names in MODEL_TABLES.values() for name in names))


def read_facility_table(path: Path, name: str, study: Study, job: ImportJob) -> Study:
    source = read_cells(path, name, _roles(name), job)
    if name == "distances" and len(source) and is_square(source, _place_names(study)):
        source = from_square(source)
        source.fields = dict(zip(("from", "to", "km"), source.fields.values(), strict=True))
    else:
        assign_fields(source, name, _roles(name))
        report_fields(source)
    if not len(source):
        raise InputError(f"{path.name}: it holds no {name}. Choose another file.")
    return _with_source(study, name, source)


def read_workbook(path: Path, study: Study, job: ImportJob) -> Study:
    """Each sheet that is named after a table replaces that table."""
    sheets = {simplify(sheet): sheet for sheet in sheet_names(path)}
    found = {name: sheets.pop(simplify(name)) for name in SHEET_ORDER if simplify(name) in sheets}
    if not found:
        raise InputError(
            f"{path.name}: it has no sheet named {listed(dict.fromkeys(SHEET_ORDER), 12).replace(' and ', ' or ')}. "
            "Export a "
            "model's workbook (wardrop export --model waste), and edit that."
        )
    others = [sheet for key, sheet in sheets.items() if key != "notes"]
    text = f"{path.name}: no table is named like the sheet {listed(map(quoted, others))}, so it was not read."
    job.findings.add("dropped", "sheets", text, len(others))
    for name in sorted(found, key=lambda name: name == "distances"):
        job.monitor.step(f"Reading the sheet {found[name]}")
        source = read_table(path, name, _roles(name), job, sheet=found[name])
        source.name = f"{path.name}, sheet {quoted(found[name])}"
        assign_fields(source, name, _roles(name))
        study = _with_source(study, name, source)
        text = f"{source.name} is empty, so the default table is used."
        job.findings.add("defaulted", name, text, int(not len(source) and name in ROWS))
    return study


def _roles(name: str) -> list[Role]:
    return declared_roles(FACILITY_SCHEMAS[name], ALIASES, optional=["period"])


def _with_source(study: Study, name: str, source: Source) -> Study:
    schema = FACILITY_SCHEMAS[name]
    job = source.job
    if source.geometry is None and not source.column_of:
        source = source.without_totals(*(key for key in schema.keys[:2] if key != "period"))
    job.findings.forget(name, f"empty {name}")
    if name == "distances":
        source = with_distances(source)
    table = declared_cells(source, schema)
    table = table.assign(**{column: _spelled(table[column]) for column in WORDS if column in schema.names})
    table = _with_blanks_filled(name, table, source, study)
    for column in schema.columns:
        if column.unit.startswith("money"):
            require_plain_money(study, source, column.name)
        by_material = {AMOUNT_UNITS.get(one, "") for one in table["material"]} if column.name == "amount" else None
        for unit in by_material or [column.unit]:
            refuse_other_unit(source, column, unit)
    if schema.spatial:
        study, shapes = _shapes(source, name, study)
        table["geometry"] = shapes
    table = conform(name, table, study.crs)
    check_table(name, table, study, partial(refuse_cells, source))
    job.findings.add(
        "read", name, f"{source.name}: {counted(len(table), 'row')} of {schema.title.lower()}.", len(table)
    )
    return study.with_table(name, table)


def _spelled(text: pd.Series) -> pd.Series:
    def spelled(cell: str) -> str:
        words = (
            " ".join(word.split()) for word in (cell.replace(",", ";").split(";") if text.name == "types" else [cell])
        )
        return "; ".join(SPELLINGS.get(simplify(word), word.casefold()) for word in words if word)

    return text.map(spelled).astype("str")


def _with_blanks_filled(name: str, table: pd.DataFrame, source: Source, study: Study) -> pd.DataFrame:
    def fill(column: str, value: str, why: str) -> None:
        blank = table[column] == ""
        table[column] = table[column].mask(blank, value)
        text = f"{source.name}: {counted(blank.sum(), 'row')} with no {column} {why}."
        source.job.findings.add("defaulted", name, text, int(blank.sum()) if why else 0)

    if FACILITY_SCHEMAS[name].spatial and (key := FACILITY_SCHEMAS[name].keys[0]) not in source:
        table[key] = f"{key.capitalize()} " + source.ordinals()
    if name == "sites":
        fill("status", CANDIDATE, "")
        fill("types", "; ".join(facility_types(study)["waste"]), "may hold any waste facility")
    elif name == "sources":
        heading = simplify(source.fields["amount"])
        material = heading if heading in MATERIALS.values() else "waste"
        fill("material", material, f"are taken to give {material}")
    elif name == "distances":
        for end in ("from", "to"):
            matched = match_labels(table[end], _place_names(study), source.name, source.job)
            table[end] = matched.mask(matched == "", table[end])
    return table


def _place_names(study: Study) -> pd.Series:
    return pd.concat([study.tables["sites"]["site"], study.tables["sources"]["source"]]).drop_duplicates()


def _shapes(source: Source, name: str, study: Study) -> tuple[Study, np.ndarray]:
    """A row with no position has no shape. A study with no system yet takes this file's."""
    shapes = np.full(len(source), None)
    if name == "districts" and source.geometry is None:
        raise InputError(f"{source.name}: it holds no shapes. Choose a layer of polygons.")
    if not has_places(source):
        return study, shapes
    is_placed = (
        np.ones(len(source), bool)
        if source.geometry is not None
        else (source.text("x") + source.text("y") != "").to_numpy()
    )
    placed = source.take(is_placed)
    study = with_system_of(placed, name, study)
    found = shapes_in_study(placed, name, study)
    if name == "districts":
        placed.refuse(shapely.get_dimensions(found) < 2, lambda _: "it is not an area. Choose a layer of polygons.")
    shapes[is_placed] = found if name == "districts" else shapely.point_on_surface(found)
    return study, shapes
