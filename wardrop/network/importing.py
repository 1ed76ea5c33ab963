"""One import, from files to a checked study. Nothing is written here, so a failure leaves nothing half made."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from wardrop.core.dataset import Dataset
from wardrop.core.errors import InputError
from wardrop.core.progress import Monitor
from wardrop.core.references import resolved
from wardrop.core.registry import DATASETS
from wardrop.core.settings import describe, parse_settings
from wardrop.network.io.declared import read_declared
from wardrop.network.io.fields import check_choices_were_used
from wardrop.network.io.job import ImportJob, ImportPreview, name_from
from wardrop.network.io.options import import_options, options_of
from wardrop.network.study import Study, StudyInfo
from wardrop.network.study_file import is_study, open_study
from wardrop.network.validation import review, validate


def run_import(job: ImportJob) -> Study:
    """With a base, or a network file that is a study, the other files are added to that."""
    job.base = job.base or _study_to_add_to(job.options)
    study = job.base or Study.from_tables(StudyInfo(), links=pd.DataFrame())
    job.findings[:0] = study.findings
    if job.options.cost_unit:
        study = study.with_info(cost_unit=job.options.cost_unit)
    for dataset in DATASETS.values():
        if dataset.needs_roads and not dataset.starts_study and study.links.empty:
            _refuse_files(dataset, job.options)
        study = _read(dataset, study, job)
    check_choices_were_used(job)
    job.monitor.step("Checking the network")
    validate(study)
    review(study, job.findings)
    return replace(study, findings=tuple(job.findings))


def preview_import(values: Mapping[str, Any], base: Study | None, monitor: Monitor) -> ImportPreview:
    job = ImportJob(parse_settings(import_options(), values), monitor, base=base)
    try:
        return ImportPreview(run_import(job), job.previews)
    except InputError as error:
        return ImportPreview(None, job.previews, str(error))


def _study_to_add_to(options: Any) -> Study | None:
    """A study given as the network, or an empty one if the files need no roads and none are given."""
    if options.network and "network" not in options.layers and is_study(options.network):
        return open_study(options.network)
    formats = (dataset.own_format for dataset in DATASETS.values() if dataset.own_format)
    if options.network and any(resolved(recognises)(options.network) for recognises in formats):
        return Study.from_tables(StudyInfo(name=name_from(options.network)), links=pd.DataFrame())
    for dataset in DATASETS.values():
        if given := [value for name in dataset.starts_study if (value := getattr(options, name))]:
            if dataset.needs_roads:
                return None
            return Study.from_tables(StudyInfo(name=name_from(given[0])), links=pd.DataFrame())
    return None


def _refuse_files(dataset: Dataset, options: Any) -> None:
    for info in describe(options_of(dataset)):
        if info.brings_data and getattr(options, info.name):
            raise InputError(f"{info.flag} needs a road network. Import one first.")


def _read(dataset: Dataset, study: Study, job: ImportJob) -> Study:
    if dataset.reader:
        read: Study = resolved(dataset.reader)(study, job)
        return read
    for name in dataset.tables:
        if path := getattr(job.options, name, None):
            study = read_declared(path, name, study, job)
    return study
