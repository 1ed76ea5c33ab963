"""Tables for other programs: CSV, XLSX, GeoJSON, GeoPackage and shapefile."""

import re
import shutil
import sqlite3
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from wardrop.errors import InputError
from wardrop.files import atomic_write
from wardrop.network.geometry import WGS84
from wardrop.network.geopackage import content_tables
from wardrop.network.result import Table
from wardrop.network.study_file import FILE_FAILURES, is_study, write_layer
from wardrop.reporting.cells import all_columns
from wardrop.wording import listed, quoted

SHEET_ROWS = 1_048_575
SHAPEFILE_NAME, SHAPEFILE_TEXT = 10, 254
# What a spreadsheet would run as a formula. A plain signed number is safe.
FORMULA = r"[\t\r ]*[=+@-](?![0-9.,]*$)"


def is_spatial(table: Table) -> bool:
    return isinstance(table.data, gpd.GeoDataFrame)


def plain(table: Table) -> pd.DataFrame:
    return pd.DataFrame(table.data[[column.name for column in all_columns(table)]])


def write_csv(data: pd.DataFrame, path: Path, encoding: str = "utf-8-sig") -> list[Path]:
    """The default encoding has the mark by which Excel knows Unicode."""

    def guarded(text: pd.Series) -> pd.Series:
        risky = text.map(lambda cell: isinstance(cell, str) and re.match(FORMULA, cell) is not None).astype(bool)
        return text.mask(risky, "'" + text[risky].astype("str"))

    data = data.assign(**{name: guarded(data[name]) for name in data if data[name].dtype.kind == "O"})
    data.columns = pd.Index(guarded(pd.Series(data.columns)))
    with atomic_write(path) as temporary:
        data.to_csv(temporary, index=False, encoding=encoding)
    return [path]


def write_workbook(tables: Mapping[str, Table], path: Path, notes: list[str]) -> list[Path]:
    """A sheet a table (or several, for a long one), and a last sheet that explains the columns."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook(write_only=True)

    def add_sheet(name: str, data: pd.DataFrame) -> None:
        sheet = book.create_sheet(re.sub(r"[\W]+", " ", name).strip()[:29])
        sheet.freeze_panes = "A2"
        for index, column in enumerate(data, 1):
            longest = max([len(column), *(len(cell) for cell in data[column].head(200) if isinstance(cell, str))])
            sheet.column_dimensions[get_column_letter(index)].width = min(max(longest + 2, 11), 70)

        def cell(value: object, bold: bool = False) -> object:
            value = value.hex() if isinstance(value, bytes) else value
            if not isinstance(value, str):
                return None if pd.isna(value) or value in (np.inf, -np.inf) else value
            made = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", value) or None)
            made.data_type = "s" if value else "n"
            if bold:
                made.font = Font(bold=True)
            return made

        sheet.append([cell(column, bold=True) for column in data])
        zoned = data.select_dtypes("datetimetz").columns
        for row in data.astype(dict.fromkeys(zoned, "str")).astype(object).itertuples(index=False):
            sheet.append([cell(value) for value in row])

    for name, table in tables.items():
        for start in range(0, max(len(table.data), 1), SHEET_ROWS):
            add_sheet(name, plain(table).iloc[start : start + SHEET_ROWS])
    key = [(name, column.name, column.heading) for name, table in tables.items() for column in table.columns]
    add_sheet(
        "notes", pd.DataFrame([*(("", "", note) for note in notes), *key], columns=["sheet", "column", "meaning"])
    )
    with atomic_write(path) as temporary:
        book.save(temporary)
    return [path]


def write_geopackage(tables: Mapping[str, Table], path: Path) -> list[Path]:
    if is_study(path):
        raise InputError(f"{path}: this is a study, and an export would replace it. Choose another name.")
    with suppress(sqlite3.Error):
        if others := sorted(set(content_tables(path) if path.is_file() else ()) - set(tables)):
            raise InputError(
                f"{path}: it holds {listed(map(quoted, others), 3)}, which this export would erase. Choose another "
                "name, or delete the file."
            )
    with atomic_write(path, FILE_FAILURES) as temporary:
        for name, table in tables.items():
            write_layer(_layer(table) if is_spatial(table) else plain(table), temporary, name)
    return [path]


def write_geojson(table: Table, path: Path) -> list[Path]:
    layer = _layer(table)
    if layer.crs is None:
        raise InputError(f"{path}: GeoJSON is in degrees, but the study has no coordinate system. Export a GeoPackage.")
    with atomic_write(path, FILE_FAILURES) as temporary:
        pyogrio.write_dataframe(layer.to_crs(WGS84), temporary, layer=path.stem, driver="GeoJSON")
    return [path]


def write_shapefile(table: Table, path: Path) -> list[Path]:
    """Field names are cut to ten letters, and a CSV file beside the shapefile gives their full names."""
    layer, columns = _layer(table), all_columns(table)
    if len(set(shapely.get_dimensions(layer.geometry.dropna().to_numpy()))) > 1:
        raise InputError(f"{path}: a shapefile cannot mix points, lines and areas. Export a GeoPackage.")
    short: dict[str, str] = {}
    for column in columns:
        stem = name = re.sub(r"[^A-Za-z0-9_]", "", column.name)[:SHAPEFILE_NAME] or "field"
        number = 0
        while name.casefold() in {used.casefold() for used in short.values()}:
            number += 1
            name = f"{stem[: SHAPEFILE_NAME - 1 - len(str(number))]}_{number}"
        short[column.name] = name
    written = []
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pyogrio.write_dataframe(layer.rename(columns=short), Path(folder) / "layer.shp", encoding="UTF-8")
        for part in sorted(Path(folder).iterdir(), key=lambda part: part.suffix != ".shp"):
            written.append(path if part.suffix == ".shp" else path.with_suffix(part.suffix))
            with atomic_write(written[-1]) as temporary:
                shutil.copyfile(part, temporary)
    key = pd.DataFrame([(short[c.name], c.name, c.heading) for c in columns], columns=["field", "full_name", "meaning"])
    if any(cut := [_too_long(layer[column.name]) for column in columns]):
        key[f"texts_cut_at_{SHAPEFILE_TEXT}_bytes"] = cut
    return [*written, *write_csv(key, path.with_name(f"{path.stem}_fields.csv"))]


def _too_long(cells: pd.Series) -> int:
    texts = cells.dropna().astype("str") if cells.dtype.kind == "O" else ()
    return sum(len(text.encode()) > SHAPEFILE_TEXT for text in texts)


def _layer(table: Table) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(plain(table), geometry=table.data.geometry)
