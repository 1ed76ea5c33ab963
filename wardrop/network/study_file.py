"""The study file: one GeoPackage. docs/study-file.md describes the format."""

import json
import os
import re
import sqlite3
import warnings
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import CRSError
from shapely.errors import ShapelyError

from wardrop.errors import InputError, WardropError
from wardrop.files import atomic_write
from wardrop.network.findings import Finding
from wardrop.network.geopackage import check_pages, content_tables, copy_without, last_changes
from wardrop.network.result import Result
from wardrop.network.schema import SCHEMAS
from wardrop.network.study import Study, StudyInfo
from wardrop.progress import Monitor
from wardrop.version import VERSION
from wardrop.wording import quoted

FORMAT_VERSION = 1
MANIFEST = "wardrop_study"
ALWAYS_SAVED = ("nodes", "links", "zones", "demand", "projects")
FILE_FAILURES = (DataSourceError, DataLayerError, sqlite3.Error)
MULTILINE = shapely.GeometryType.MULTILINESTRING
# Whole numbers and yes/no fields with empty cells keep their type.
NULLABLE = {
    pa.bool_(): pd.BooleanDtype(),
    pa.int16(): pd.Int16Dtype(),
    pa.int32(): pd.Int32Dtype(),
    pa.int64(): pd.Int64Dtype(),
}
WITH_GAPS = {"types_mapper": NULLABLE.get}


class _InUse(WardropError):
    """Another program holds the file, which says nothing about what is in it."""


def save_study(study: Study, path: str | os.PathLike[str]) -> None:
    """Write the study, all or nothing. Layers that the user added to an earlier save are kept."""
    path = Path(path)
    foreign = check_target(path)
    layers = {name: table for name, table in study.tables.items() if len(table) or name in ALWAYS_SAVED}
    results = []
    for name, result in study.results.items():
        entry = result.model_dump(mode="json")
        for key, table in result.tables.items():
            stem = re.sub(r"\W+", "_", name.casefold())[:40]
            # SQLite and GeoPackage keep some beginnings of names for themselves.
            layer = f"{stem}_{key}" if name == result.model else f"run_{stem}_{key}"
            while layer in layers or layer in SCHEMAS:
                layer += "_"
            entry["tables"][key]["layer"] = layer
            layers[layer] = table.data
        results.append({"key": name, **entry})
    manifest = {
        "format_version": FORMAT_VERSION,
        "written_by": f"Wardrop {VERSION}",
        "layers": list(layers),
        "info": study.info.model_dump(),
        "findings": [finding.model_dump() for finding in study.findings],
        "settings": {group: dict(values) for group, values in study.settings.items()},
        "results": results,
    }
    layers[MANIFEST] = pd.DataFrame({"key": list(manifest), "value": [*map(json.dumps, manifest.values())]})
    if clash := {layer.casefold() for layer in foreign} & set(layers):
        raise WardropError(
            f'{path}: it holds a layer of yours named "{min(clash)}", a name that the study needs. '
            "Rename that layer in your GIS, or save the study under another name."
        )
    with atomic_write(path, FILE_FAILURES) as temporary:
        if foreign:
            copy_without(path, temporary, [MANIFEST, *_read_manifest(path)["layers"]])
        for layer, table in layers.items():
            write_layer(table, temporary, layer)


def save_in_worker(study: Study, path: Path, monitor: Monitor) -> None:
    save_study(study, path)


def study_stamp(path: Path) -> str | None:
    """It changes when any program writes to the study's own layers. None if the file is no readable study."""
    try:
        changes = last_changes(path) if (own := _read_manifest(path)["layers"]) else {}
    except (WardropError, KeyError, sqlite3.Error):
        return None
    return " ".join(str(changes.get(layer)) for layer in (MANIFEST, *own))


def file_mark(path: Path) -> list[tuple[int, int]]:
    """It changes when anything at all is written to the file."""
    files = [file.stat() for file in (path, Path(f"{path}-wal")) if file.is_file()]
    return [(file.st_mtime_ns, file.st_size) for file in files]


def run_count(path: Path) -> int:
    return len(_read_manifest(path)["results"]) if is_study(path) else 0


def check_target(path: Path) -> list[str]:
    """Refuse a path that a study must not replace. Returns the user's own layers in a study that is there."""
    if path.suffix.lower() != ".gpkg":
        raise InputError(f"{path}: a study is a GeoPackage. End its name with .gpkg.")
    if not path.exists() or (path.is_file() and path.stat().st_size == 0):
        return []
    log = Path(f"{path.resolve()}-wal")
    if log.exists() and log.stat().st_size:
        raise _in_use(path)
    try:
        own = {MANIFEST, *_read_manifest(path)["layers"]}
        return [name for name in content_tables(path) if name not in own]
    except (InputError, KeyError, *FILE_FAILURES) as error:
        raise InputError(
            f"{path}: this file exists and is not a study that Wardrop can update, so it was left as it is. "
            "Choose another name."
        ) from error


def is_study(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        return MANIFEST in pyogrio.list_layers(path)[:, 0]
    except FILE_FAILURES:
        return False


def open_study(path: str | os.PathLike[str]) -> Study:
    """Read a study that `save_study` or the window wrote."""
    path = Path(path)
    manifest = _read_manifest(path)
    try:
        check_pages(path)
        present = set(content_tables(path))
        findings, results, tables = [Finding(**finding) for finding in manifest["findings"]], {}, {}
        for name in (name for name in SCHEMAS if name in manifest["layers"]):
            if name in present or name in ("nodes", "links"):
                tables[name] = _read_layer(path, name)
            else:
                text = f"The layer {quoted(name)} was deleted from the file, so that table is empty."
                findings.append(Finding(status="dropped", kind="layer", text=text))
        for entry in manifest["results"]:
            if lost := {table["layer"] for table in entry["tables"].values()} - present:
                text = f"The run {quoted(entry['key'])} is left out, because its layer {quoted(min(lost))} was deleted."
                findings.append(Finding(status="dropped", kind="run", text=text))
                continue
            for table in entry["tables"].values():
                table["data"] = _read_layer(path, table.pop("layer"))
            key = entry.pop("key")
            results[key] = Result(**entry)
        study = Study.from_tables(StudyInfo(**manifest["info"]), findings, **tables)
        return replace(study, settings=manifest["settings"], results=results)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except (KeyError, TypeError, ValueError, OSError, CRSError, ShapelyError, *FILE_FAILURES) as error:
        raise _damaged(path, error) from error


def write_layer(table: pd.DataFrame, path: Path, layer: str) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="'crs' was not provided")
        # Version 1.2 is the newest that older QGIS and ArcGIS releases open without a warning.
        pyogrio.write_dataframe(
            table,
            path,
            layer=layer,
            driver="GPKG",
            use_arrow=True,
            promote_to_multi=False,
            dataset_options={"VERSION": "1.2"},
        )


def _read_layer(path: Path, layer: str) -> pd.DataFrame:
    with warnings.catch_warnings():
        # A deleted layer is reported where it is missed.
        warnings.filterwarnings("ignore", message="Table/view .* is referenced in gpkg_contents")
        table = pyogrio.read_dataframe(path, layer=layer, use_arrow=True, arrow_to_pandas_kwargs=WITH_GAPS)
    full = [name for name, dtype in table.dtypes.items() if dtype in NULLABLE.values() and not table[name].hasnans]
    table = table.astype({name: table[name].dtype.numpy_dtype for name in full}) if full else table
    if layer in ("links", "lines"):
        # A GIS often writes a line as a collection of one.
        shapes = table.geometry.to_numpy()
        if (is_one := (shapely.get_type_id(shapes) == MULTILINE) & (shapely.get_num_geometries(shapes) == 1)).any():
            table.loc[is_one, "geometry"] = shapely.get_geometry(shapes[is_one], 0)
    if isinstance(table, gpd.GeoDataFrame) and table.crs is not None and table.crs.is_engineering:
        return table.set_crs(None, allow_override=True)
    return table


def _read_manifest(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. Check the name, or make a study by importing.")
    not_a_study = InputError(f"{path}: this is not a Wardrop study. To use it as a road network, import it.")
    try:
        with path.open("rb") as file:
            if file.read(15) != b"SQLite format 3":
                raise not_a_study
        with closing(sqlite3.connect(path, timeout=1)) as database:
            if not database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (MANIFEST,)).fetchone():
                raise not_a_study
            rows = database.execute(f"SELECT key, value FROM {MANIFEST}").fetchall()
        manifest = {key: json.loads(value) for key, value in rows}
        newer = manifest["format_version"] > FORMAT_VERSION
    except (OSError, KeyError, TypeError, ValueError, sqlite3.Error) as error:
        raise _damaged(path, error) from error
    if newer:
        raise InputError(
            f"{path}: this study has format {manifest['format_version']}, from a newer Wardrop; this one reads "
            f"up to format {FORMAT_VERSION}. Update Wardrop to open it."
        )
    return manifest


def _in_use(path: Path) -> WardropError:
    return _InUse(f"{path}: another program, such as QGIS, is editing this file. Close it there, then try again.")


def _damaged(path: Path, error: Exception) -> WardropError:
    if "is locked" in str(error):
        return _in_use(path)
    cause = str(error).splitlines()[0] if str(error) else type(error).__name__
    return InputError(f"{path}: the study cannot be read ({cause}). Use a backup, or import the data again.")
