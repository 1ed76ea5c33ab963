"""The functions that `import wardrop` offers. docs/python.md shows them in use.

Each imports what it needs when it is called, so that running a model does not wait for the readers or the reports.
"""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wardrop.core.errors import InputError
from wardrop.core.progress import Monitor
from wardrop.core.registry import MODELS
from wardrop.core.result import Result
from wardrop.core.settings import SHARED, parse_settings
from wardrop.core.wording import listed, quoted
from wardrop.network.running import checked_run_name, run_model
from wardrop.network.study import STYLES, Study

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


def import_study(
    network: "str | os.PathLike[str] | Study | nx.Graph | pd.DataFrame | None" = None,
    *,
    monitor: Monitor | None = None,
    **options: Any,
) -> Study:
    """Read files, tables or a graph into a new study, or add them to one.

    Args:
        network: A road network's file or folder; a NetworkX or OSMnx graph; or a DataFrame or GeoDataFrame of links.
            Attributes and columns are recognised as a file's fields are. A directed graph's edge is one direction, and
            an undirected graph's is a two-way road. If it is a study or a study's file, the other data is added to
            that. Leave it out to download roads (`place=` or `box=`), or for a study that needs none.
        monitor: Hears the progress, and can stop the import.
        **options: The flags of `wardrop import`, with _ for -, as in `demand="trips.csv"`; `wardrop import --help`
            lists them. Those that take one table or layer (`demand`, `zones`, `nodes`, `projects`, `counts` and so on)
            take a DataFrame or GeoDataFrame too, which is not changed. `--field` and `--layer` are the dictionaries
            `fields` and `layers`, as in `fields={"capacity": "CAP_HR", "demand.trips": "AM"}`.

    Returns:
        The study. Its `findings` say what was read, defaulted, repaired and left out. Nothing is saved.

    Raises:
        InputError: The data cannot be used as it is. The message names the row, the cause and the cure.
        Stopped: The monitor stopped the import.
    """
    from wardrop.network.importing import run_import
    from wardrop.network.io.frames import refusing_tables_for_files, with_stand_ins
    from wardrop.network.io.job import ImportJob
    from wardrop.network.io.options import import_options

    base = network if isinstance(network, Study) else None
    values, in_memory = with_stand_ins(import_options(), {"network": None if base else network, **options})
    chosen = parse_settings(import_options(), values)
    with refusing_tables_for_files(in_memory):
        return run_import(ImportJob(chosen, monitor or Monitor(), base=base, in_memory=in_memory))


def run(study: Study, model: str, *, name: str = "", monitor: Monitor | None = None, **settings: Any) -> Result:
    """Run a model, as in `run(study, "design", budget=40)`.

    Args:
        study: The study. It is not changed: `study.with_result(result)` keeps the result.
        model: The name of its command: demand, assign, validate, calibrate, suggest, design, sweep, programme,
            pareto, appraise, transit, brt, sites, waste, rounds, biogas, recovery, evacuate, concession, priority,
            taxi-stand, select-link, junction, travel-times, desire-lines or compare.
        name: A name for the run, under which a study keeps it when the model is run again.
        monitor: Hears the progress, and can stop the run. A search then returns its best so far.
        **settings: The command's flags, with _ for -; `wardrop MODEL --help` lists them with their units and
            defaults. Those left out are the study's, or else the defaults. A flag that may be repeated takes a list,
            and a yes-or-no flag True or False, as in `run(study, "assign", gap=1e-6, skims=True)`.

    Returns:
        The result. `result["key"]` gives the keys of the command's JSON, and `result.table(name)` its tables.
        In a notebook it shows as a summary, a table and a map.

    Raises:
        InputError: The study lacks something that the model needs, or a setting is wrong.
        Stopped: The run was stopped before it had anything to return.
    """
    if model not in MODELS:
        raise InputError(f"There is no model {quoted(model)}. Choose from {listed(MODELS, 30)}.")
    name = checked_run_name(name)
    result = run_model(MODELS[model], study, settings, monitor)
    unknown = [group for group in study.settings if group not in (*MODELS, SHARED, STYLES)]
    unknown += [key for key in study.settings.get(model, {}) if key not in MODELS[model].settings.stored_names()]
    warnings = [f"The study's settings name {listed(map(quoted, unknown))}, which Wardrop does not know, and ignores."]
    result = result.model_copy(update={"name": name, "warnings": result.warnings + warnings * bool(unknown)})
    study.lend_roads([result])
    return result


def edit(study: Study, **options: Any) -> Study:
    """Change links, values, details or runs. All changes are made, or none.

    Args:
        study: The study. It is not changed.
        **options: The flags of `wardrop edit`, with _ for -. `--set` and `--rename-run` are the dictionaries `values`
            and `rename_run`.

    Returns:
        The changed study.

    Raises:
        InputError: A change names something that the study lacks, or gives a value that cannot be used.
    """
    from wardrop.editing import edit_options, edit_study

    return edit_study(study, parse_settings(edit_options(), options))[0]


def export(study: Study, path: str | os.PathLike[str], *, monitor: Monitor | None = None, **options: Any) -> list[Path]:
    """Write a report, a map or a table.

    Args:
        study: The study, with the results to export.
        path: The file. Its ending picks the format: .pdf, .docx, .html, .png, .svg, .csv, .xlsx, .geojson, .gpkg, .shp,
            .omx, .gmns or .gpx.
        monitor: Hears the progress, and can stop the export.
        **options: The flags of `wardrop export`, with _ for -, as in `map="change"`.

    Returns:
        The files that were written. A warning says what a file of the network could not hold, such as some turns.

    Raises:
        InputError: The study has no such run, map or table, or the format cannot hold it.
    """
    from wardrop.reporting.exports.export import ExportOptions, export_losses, export_study

    chosen = parse_settings(ExportOptions, options)
    files = export_study(study, Path(path), chosen, monitor or Monitor())
    for loss in export_losses(study, Path(path).suffix.lower(), chosen):
        warnings.warn(loss, stacklevel=2)
    return files
