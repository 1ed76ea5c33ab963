"""Stops, fleets, depots and legs from tables and GIS layers."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from wardrop.core.errors import InputError
from wardrop.core.wording import counted, number
from wardrop.network.io.declared import declared_cells, declared_roles, refuse_cells, refuse_other_unit
from wardrop.network.io.fields import report_fields, simplify
from wardrop.network.io.heading_units import HOUR, IN_MINUTES, MINUTE, SECOND, measures, stated_unit
from wardrop.network.io.job import ImportJob
from wardrop.network.io.layers import read_source
from wardrop.network.io.limits import check_count
from wardrop.network.io.matrices import with_distances
from wardrop.network.io.money_headings import require_plain_money
from wardrop.network.io.places import shapes_in_study, with_system_of
from wardrop.network.io.source import Source
from wardrop.network.rounds.clock import clock_minutes, clock_text
from wardrop.network.rounds.routing_files import is_routing_file, read_routing_file
from wardrop.network.rounds.schema import CHARGER, CLOCK_COLUMNS, DEPOT, MAX_STOPS, NAME_COLUMN, ROUND_SCHEMAS, TIP
from wardrop.network.rounds.validation import check_round_table
from wardrop.network.study import Study
from wardrop.network.tables import conform

ALIASES = {
    "stop": "name stopid stopname id customer",
    "place": "name depot id site",
    "vehicle": "name type vehicletype truck id",
    "amount": "demand tonnes tons weight load quantity waste kg",
    "service_time": "service serviceminutes duration tippingtime",
    "earliest": "windowstart twearly twstart readytime opens open notbefore from",
    "latest": "windowend twlate twend duedate closes close notafter to until",
    "visits": "visitsperweek visitsaweek frequency",
    "count": "available number vehicles trucks",
    "capacity": "payload",
    "start": "shiftstart leavesat starttime",
    "shift": "shifthours shiftlength maxduration",
    "cost_km": "costperkm runningcost",
    "cost_hour": "costperhour crewcost",
    "fuel_use": "dieseluse litresperkm",
    "battery": "batterykwh batterycapacity",
    "energy_use": "kwhperkm useperkm usekm electricityuse",
    "kind": "type role",
    "power": "powerkw kw chargingpower",
    "from": "origin",
    "to": "destination",
    "km": "distance dist length",
    "minutes": "time min",
}
KIND_WORDS = {
    DEPOT: "depot garage yard",
    TIP: "tip landfill dump transferstation plant",
    CHARGER: "charger charging chargingstation",
}
IN_TONNES = {r"t|tonnes?|tons?": 1.0, r"kgs?|kilograms?": 0.001, r"lbs?|pounds": 0.00045359237}
IN_HOURS = {spelling: minutes / 60 for spelling, minutes in IN_MINUTES.items()}
CONVERTED = {
    "amount": (IN_TONNES, "tonnes"),
    "capacity": (IN_TONNES, "tonnes"),
    "service_time": (IN_MINUTES, "minutes"),
    "shift": (IN_HOURS, "hours"),
}
MAX_HOURS = 24
# No road truck carries more.
MAX_TONNES = 60


def with_rounds(study: Study, job: ImportJob) -> Study:
    """A file replaces its table."""
    options = job.options
    whole = next((path for path in (options.network, options.stops) if path and is_routing_file(path)), None)
    if whole:
        study = read_routing_file(whole, study, job)
    for name in ROUND_SCHEMAS:
        if (path := getattr(options, name)) and path != whole:
            study = _with_table(study, name, path, job)
    return study


def _with_table(study: Study, name: str, path: Path, job: ImportJob) -> Study:
    schema = ROUND_SCHEMAS[name]
    source = read_source(path, name, declared_roles(schema, ALIASES, optional=["vehicle"]), job)
    if source.geometry is None and schema.keys[0] in source:
        source = source.without_totals(*schema.keys)
    if not len(source):
        raise InputError(f"{path.name}: it holds no {schema.title.lower()}. Choose another file.")
    if name != "legs":
        check_count(path.name, len(source), MAX_STOPS, "rows", "Plan one district at a time.")
    report_fields(source)
    job.findings.forget(name)
    table = _cells(with_distances(source) if name == "legs" else source, name, study)
    if schema.spatial:
        study = with_system_of(source, name, study)
        table["geometry"] = shapely.point_on_surface(shapes_in_study(source, name, study))
    table = conform(name, table, study.crs)
    check_round_table(name, table, partial(refuse_cells, source))
    job.findings.add("read", name, f"{path.name}: {counted(len(table), 'row')} of {schema.title.lower()}.", len(table))
    return study.with_table(name, table)


def _cells(source: Source, name: str, study: Study) -> pd.DataFrame:
    schema = ROUND_SCHEMAS[name]
    table = declared_cells(source, schema)
    for column in (column for column in schema.columns if column.name in source):
        if column.name in CONVERTED and (name, column.name) != ("depots", "capacity"):
            table[column.name] = _converted(source, column.name)
        elif column.unit.startswith("money"):
            require_plain_money(study, source, column.name)
        elif column.unit.endswith(" per km") and "100" in stated_unit(source.fields[column.name]):
            table[column.name] /= 100
            source.job.findings.add("read", name, f"{source.name}: {source.fields[column.name]} is divided by 100.")
        if column.name not in CONVERTED and name != "legs":
            refuse_other_unit(source, column, column.unit)
    if (key := NAME_COLUMN.get(name)) and key not in source:
        table[key] = f"{schema.column(key).label} " + source.ordinals()
    if name == "depots":
        kinds = {word: kind for kind, words in KIND_WORDS.items() for word in words.split()}
        is_blank = table["kind"] == ""
        text = f"{source.name}: {counted(is_blank.sum(), 'row')} with no kind are taken to be depots."
        source.job.findings.add("defaulted", name, text, int(is_blank.sum()))
        table["kind"] = table["kind"].map(lambda cell: kinds.get(simplify(cell), cell)).mask(is_blank, DEPOT)
    heavy = table[{"stops": "amount", "fleet": "capacity"}[name]] > MAX_TONNES if name in ("stops", "fleet") else []
    text = (
        f'{source.name}: {counted(sum(heavy), "row")} of over {MAX_TONNES} t. If those are kg, add "(kg)" to the '
        f"heading."
    )
    source.job.findings.add("warning", name, text, int(sum(heavy)))
    return table.assign(**_clock_columns(source, table, name))


def _converted(source: Source, role: str) -> np.ndarray:
    heading = source.fields[role]
    if (
        role == "amount"
        and any(word in heading.casefold() for word in ("/", " per ", "_per_"))
        and "visit" not in heading.casefold()
    ):
        raise InputError(f"{source.name}: the column {heading} is a rate. Give the tonnes of one visit.")
    return measures(source, role, *CONVERTED[role])


def _clock_columns(source: Source, table: pd.DataFrame, name: str) -> dict[str, pd.Series]:
    """Plain numbers are in their heading's unit. With none they are hours, if all of them can be."""
    columns = [column for column in CLOCK_COLUMNS if column in source]
    texts = {
        column: source.text(column).str.replace(r"^(0[0-9])([0-5][0-9])$", r"\1:\2", regex=True) for column in columns
    }
    plain = {column: pd.to_numeric(text.str.replace(",", "."), errors="coerce") for column, text in texts.items()}
    largest = pd.concat([pd.Series([0.0]), *plain.values()]).max()
    is_military = any((texts[column] != source.text(column)).any() for column in columns)
    found = {}
    for column, numbers in plain.items():
        heading = source.fields[column]
        said = pd.Series([stated_unit(heading)])
        stated = [IN_MINUTES[unit] for unit in (SECOND, MINUTE, HOUR) if said.str.fullmatch(unit).all()]
        factor = stated[0] if stated else 60.0 if largest <= MAX_HOURS else 1.0
        minutes = 60 * (numbers // 100) + numbers % 100 if is_military else numbers * factor
        minutes = minutes.where(minutes >= 0).fillna(pd.Series(clock_minutes(texts[column])))
        found[column] = minutes.map(clock_text).astype("str").where(minutes.notna(), table[column])
        if numbers.notna().any() and not stated:
            row = numbers.idxmax()
            text = (
                f"{source.name}: {heading} holds plain numbers, and {number(numbers[row])} is taken as "
                f"{found[column][row]}."
            )
            source.job.findings.add("defaulted", name, text)
    return found
