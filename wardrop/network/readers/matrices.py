"""Square trip tables and OMX files, turned into one row a pair of zones."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from wardrop.errors import InputError
from wardrop.network.readers.fields import Role, chosen_fields
from wardrop.network.readers.ids import loose_labels, natural_order
from wardrop.network.readers.job import ImportJob
from wardrop.network.readers.limits import check_zones
from wardrop.network.readers.source import TOTAL_WORDS, Source, clean_labels
from wardrop.network.readers.tables import choose_layer
from wardrop.network.readers.text import require_file
from wardrop.network.schema import as_text
from wardrop.wording import counted, listed, quoted

PAIR_FIELDS = {name: name for name in ("origin", "destination", "trips")}
LOOKUP = Role("lookup", "Zone ids", "")


def is_square(table: Source, zone_ids: pd.Series) -> bool:
    """Whether most headings after the first are zones."""
    headings = loose_labels(clean_labels(pd.Series(table.cells.columns[1:], dtype="str")))
    headings = headings[~headings.str.fullmatch(TOTAL_WORDS)]
    first_column = clean_labels(as_text(table.cells.iloc[:, 0]).str.strip())
    return bool(len(headings) and headings.isin(loose_labels(pd.concat([zone_ids, first_column]))).mean() >= 0.5)


def from_square(table: Source) -> Source:
    corner, findings = table.cells.columns[0], table.job.findings
    if re.fullmatch(r"[0-9.,\s]+", corner):
        raise InputError(
            f"{table.name}: its first row holds only numbers, so it has no headings. Add origin, destination and "
            "trips above a list, or zone ids above and to the left of a square table, with the corner empty."
        )
    table.fields = {"origin": corner}
    table = table.without_totals("origin")
    origins = table.labels("origin")
    table.refuse(origins.duplicated(), lambda row: f"zone {quoted(origins[row])} has a second row. Keep one.")
    headings = pd.Series(table.cells.columns[1:], dtype="str")
    is_total = headings.str.fullmatch(TOTAL_WORDS).to_numpy()
    findings.add("read", "totals", f"{table.name}: its column of totals is left out.", int(is_total.sum()))
    columns = headings[~is_total]
    check_zones(table.name, max(len(columns), len(table)))
    findings.add("read", "square table", f"{table.name} is a square table: rows are origins, and columns destinations.")
    row, column = np.divmod(np.arange(len(table) * len(columns)), len(columns))
    trips = pd.Series(table.cells[columns].to_numpy(object).ravel()).infer_objects()
    cells = pd.DataFrame({"origin": origins.array.take(row), "destination": columns.array.take(column), "trips": trips})
    pairs = Source(table.name, cells, table.rows[row], table.job, point_is_decimal=table.point_is_decimal)
    pairs.fields, pairs.column_of = dict(PAIR_FIELDS), "destination"
    return pairs


def read_omx(path: Path, role: str, zone_ids: pd.Series, job: ImportJob) -> Source:
    import h5py

    require_file(path)
    job.monitor.step(f"Reading {path.name}")
    try:
        with h5py.File(path, "r") as file:

            def datasets(group: str, dimensions: int) -> dict[str, h5py.Dataset]:
                found = file[group].items() if group in file else ()
                return {name: data for name, data in found if getattr(data, "ndim", 0) == dimensions}

            matrices = datasets("data", 2)
            if not matrices:
                raise InputError(f"{path.name}: it holds no matrix. Choose the file with the trips.")
            name = choose_layer(path.name, role, list(matrices), list(matrices), job)
            count = matrices[name].shape[0]
            check_zones(path.name, max(matrices[name].shape))
            if matrices[name].shape[1] != count:
                raise InputError(
                    f"{path.name}: the matrix {quoted(name)} is not square. Export one with a row and a column a zone."
                )
            lookups = {key: data[:] for key, data in datasets("lookup", 1).items() if len(data) == count}
            trips = matrices[name][:].astype(float)
    except (OSError, KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{path.name}: it cannot be read as an OMX file ({quoted(error)}). Export it again."
        ) from error
    ids = _omx_ids(path.name, role, lookups, count, zone_ids, job)
    # The diagonal stays even where it is zero, so that every zone is named.
    row, column = np.nonzero((trips != 0) | np.eye(count, dtype=bool))
    cells = pd.DataFrame(
        {"origin": ids.array.take(row), "destination": ids.array.take(column), "trips": trips[row, column]}
    )
    return Source(path.name, cells, row + 1, job, fields=dict(PAIR_FIELDS), column_of="destination")


def _omx_ids(
    name: str, role: str, lookups: dict[str, np.ndarray], count: int, zone_ids: pd.Series, job: ImportJob
) -> pd.Series:
    texts = {
        key: as_text(pd.Series([v.decode("utf-8", "replace") if isinstance(v, bytes) else v for v in values.tolist()]))
        for key, values in lookups.items()
    }
    preview = job.preview(role)
    preview.labels, preview.sample = {LOOKUP.name: LOOKUP.label}, pd.DataFrame(texts).head(50)
    chosen = chosen_fields(job, role, [LOOKUP]).get(LOOKUP.name)
    usable = (
        [key for key in texts if key == chosen]
        if chosen is not None
        else [k for k, ids in texts.items() if ids.is_unique]
    )
    if len(usable) == 1 and texts[usable[0]].is_unique:
        preview.fields = {LOOKUP.name: usable[0]}
        return texts[usable[0]]
    if usable or chosen or (texts and chosen is None):
        raise InputError(
            f"{name}: say which lookup gives each row a zone id of its own: "
            f"{listed(map(quoted, texts)) or 'it has none'} "
            f"(--field {role}.lookup=NAME)."
        )
    numbered = pd.Series(np.arange(count) + 1).astype("str")
    in_order = len(zone_ids) == count and not numbered.isin(loose_labels(zone_ids)).all()
    ids = zone_ids.iloc[natural_order(zone_ids)].reset_index(drop=True) if in_order else numbered
    text = (
        f"{name} has no zone lookup, so its {counted(count, 'row')} are taken to be zones {listed(ids, 3)}, in that "
        "order."
    )
    job.findings.add("defaulted", "zone lookup", text, count)
    return ids
