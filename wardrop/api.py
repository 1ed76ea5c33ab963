"""The functions that `import wardrop` offers. docs/python.md shows them in use."""

import os
from pathlib import Path
from typing import Any

from wardrop.editing import EditOptions, checked_run_name, edit_study
from wardrop.errors import InputError
from wardrop.network.model import SHARED, parse_settings
from wardrop.network.readers.options import ImportOptions
from wardrop.network.result import Result
from wardrop.network.study import STYLES, Study
from wardrop.optimization.registry import MODELS
from wardrop.progress import Monitor
from wardrop.reporting.export import ExportOptions, export_study
from wardrop.wording import listed, quoted


def import_study(
    network: str | os.PathLike[str] | Study | None = None, *, monitor: Monitor | None = None, **options: Any
) -> Study:
    """Read files into a new study, or add them to one. The options are the flags of `wardrop import`, with _ for -."""
    from wardrop.network.importing import run_import
    from wardrop.network.readers.job import ImportJob

    base, path = (network, None) if isinstance(network, Study) else (None, network)
    return run_import(
        ImportJob(parse_settings(ImportOptions, {"network": path, **options}), monitor or Monitor()), base
    )


def run(study: Study, model: str, *, name: str = "", monitor: Monitor | None = None, **settings: Any) -> Result:
    """Run a model, named as its command is. Settings left out are the study's, or else the defaults.

    The study is not changed: `study.with_result(result)` keeps the result, under `name` if it has one.
    """
    if model not in MODELS:
        raise InputError(f"There is no model {quoted(model)}. Choose from {listed(MODELS, 30)}.")
    name = checked_run_name(name)
    result = MODELS[model].run(study, settings, monitor)
    unknown = [group for group in study.settings if group not in (*MODELS, SHARED, STYLES)]
    unknown += [key for key in study.settings.get(model, {}) if key not in MODELS[model].settings.model_fields]
    warnings = [f"The study's settings name {listed(map(quoted, unknown))}, which Wardrop does not know, and ignores."]
    return result.model_copy(update={"name": name, "warnings": result.warnings + warnings * bool(unknown)})


def edit(study: Study, **options: Any) -> Study:
    """The study with links, values, details or runs changed. The options are the flags of `wardrop edit`."""
    return edit_study(study, parse_settings(EditOptions, options))[0]


def export(study: Study, path: str | os.PathLike[str], *, monitor: Monitor | None = None, **options: Any) -> list[Path]:
    """Write a report, map or table, by the file's ending. The options are the flags of `wardrop export`."""
    return export_study(study, Path(path), parse_settings(ExportOptions, options), monitor or Monitor())
