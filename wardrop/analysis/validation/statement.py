"""What a report says first about how far its traffic can be trusted."""

from wardrop.analysis.validation.model import VALIDATE
from wardrop.core.errors import InputError
from wardrop.core.progress import Monitor
from wardrop.core.result import Result
from wardrop.network.counts.prior import CALIBRATED
from wardrop.network.running import run_model
from wardrop.network.segments.demand_edits import MODELLED
from wardrop.network.study import Study

UNCHECKED = "The traffic model is unchecked: the study has no traffic counts to compare it with."


def current_check(study: Study) -> Result | None:
    checks = (run for run in study.results.values() if run.model == VALIDATE.name and not run.settings.get("volumes"))
    shared = {name: value for name, value in study.model_settings(VALIDATE).items() if name != "threads"}
    return next(
        (run for run in checks if not study.changed_inputs(run) and shared.items() <= run.settings.items()), None
    )


def source_of_trips(study: Study) -> str:
    """Empty unless some were modelled."""
    if not any(finding.kind == "demand" and MODELLED in finding.text for finding in study.findings):
        return ""
    outside = ", and none comes from outside the area" * study.tables["externals"].empty
    return f"Its trips are made from land use, not surveyed{outside}."


def fit_statement(study: Study, monitor: Monitor) -> str:
    """Empty for a study with no road traffic. If no check is up to date, one is run."""
    if study.tables["demand"].empty:
        return ""
    if study.tables["counts"].empty:
        return UNCHECKED
    try:
        check = current_check(study) or run_model(VALIDATE, study, {}, monitor)
    except InputError as error:
        return f"The traffic model is unchecked. {error}"
    return " ".join([*check.summary[:2], *(finding.text for finding in study.findings if finding.kind == CALIBRATED)])
