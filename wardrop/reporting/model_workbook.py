"""A facility model's input tables as a workbook, in the form that an import reads back."""

from pathlib import Path

import pandas as pd

from wardrop.errors import InputError
from wardrop.network.facilities.defaults import with_defaults
from wardrop.network.facilities.schema import FACILITY_SCHEMAS, MODEL_TABLES, STATUSES
from wardrop.network.result import Table
from wardrop.network.study import Study
from wardrop.reporting.data_files import write_workbook
from wardrop.wording import listed


def write_model_workbook(study: Study, model: str, path: Path) -> list[Path]:
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a model's tables (--model) go in a workbook. End its name with .xlsx.")
    study, tables = with_defaults(study), {}
    for name in MODEL_TABLES[model]:
        schema, data = FACILITY_SCHEMAS[name], study.table(name)
        if schema.spatial:
            data = pd.DataFrame(data.drop(columns="geometry")).assign(x=data.geometry.x, y=data.geometry.y)
        # The reader ignores what stands in brackets, so each heading can show its unit.
        headings = {c.name: f"{c.name} ({c.unit})" if c.unit else c.name for c in schema.columns}
        columns = [column.model_copy(update={"name": headings[column.name]}) for column in schema.columns]
        tables[name] = Table(title=schema.title, columns=columns, data=data.rename(columns=headings))
    notes = [
        "Edit the sheets, then read them back with: wardrop import STUDY -o STUDY --workbook FILE. Each sheet "
        "replaces its table.",
        f"A site's status is one of: {listed(STATUSES)}. Its types have semicolons between them.",
        "x and y are in the study's coordinate system. Longitude and latitude will do too, for a whole sheet.",
    ]
    return write_workbook(tables, path, notes)
