"""Signal timings from a table."""

from functools import partial

from wardrop.core.errors import InputError
from wardrop.core.wording import counted
from wardrop.network.io.declared import declared_cells, declared_roles, refuse_cells
from wardrop.network.io.fields import report_fields, require_fields
from wardrop.network.io.heading_units import IN_SECONDS, hourly_flows, measures
from wardrop.network.io.job import ImportJob
from wardrop.network.io.layers import read_source
from wardrop.network.refusal import check_declared
from wardrop.network.study import Study
from wardrop.optimization.priority.dataset import ALL, TABLE, TIMINGS_SCHEMA

ALIASES = {
    "node_id": "node signal intersection",
    "approach": "arm leg from",
    "movement": "turn",
    "phase": "stage",
    "green": "greentime split",
    "cycle": "cycletime cyclelength",
    "flow": "volume count",
    "junction": "name",
}
MOVEMENT_WORDS = {"": ALL, "l": "left", "r": "right", **dict.fromkeys(("t", "thru", "straight", "ahead"), "through")}


def with_timings(study: Study, job: ImportJob) -> Study:
    """The file replaces the table."""
    if not (path := job.options.signal_timings):
        return study
    roles = declared_roles(TIMINGS_SCHEMA, ALIASES)
    source = read_source(path, TABLE, roles, job)
    require_fields(source, TABLE, roles[:2])
    source = source.without_totals("node_id")
    if not len(source):
        raise InputError(f"{path.name}: it holds no timings. Choose another file.")
    report_fields(source)
    table = declared_cells(source, TIMINGS_SCHEMA)
    table["movement"] = table["movement"].str.casefold().replace(MOVEMENT_WORDS)
    for column in ("green", "cycle", "offset"):
        table[column] = measures(source, column, IN_SECONDS, "seconds")
    if "flow" in source:
        table["flow"] = hourly_flows(source, "flow", "Give the flows of the hour that is planned.")
    refuse = partial(refuse_cells, source)
    check_declared(TIMINGS_SCHEMA, table, refuse)
    refuse("node_id", ~table["node_id"].isin(study.nodes["node_id"]), "Use an id from the nodes table")
    refuse("green", table["green"] < 1, "Type the seconds of green, and not its share")
    job.findings.forget(TABLE)
    job.findings.add(
        "read", TABLE, f"{path.name}: the timings of {counted(table['node_id'].nunique(), 'signal')}.", len(table)
    )
    return study.with_table(TABLE, table)
