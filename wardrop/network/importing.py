"""One import, from files to a checked study. Nothing is written here, so a failure leaves nothing half made."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from wardrop.network.checks import check_study
from wardrop.network.model import SHARED, parse_settings
from wardrop.network.projects import UNIT_COST
from wardrop.network.readers.demand import read_demand
from wardrop.network.readers.fields import check_choices_were_used
from wardrop.network.readers.job import ImportJob, ImportPreview, RoadNetwork
from wardrop.network.readers.limits import check_zones
from wardrop.network.readers.links import read_roads
from wardrop.network.readers.project_table import read_projects
from wardrop.network.readers.tntp import is_tntp, read_tntp_network
from wardrop.network.study import Study
from wardrop.network.trips import sort_trips, zone_nodes
from wardrop.network.validation import validate
from wardrop.errors import InputError
from wardrop.network.readers.options import ImportOptions
from wardrop.progress import Monitor
from wardrop.wording import counted, number


def run_import(job: ImportJob, base: Study | None = None) -> Study:
    options = job.options
    network = read_tntp_network(job) if is_tntp(options.network) else read_roads(job)
    sizes = f"{counted(len(network.links), 'link')} (one a direction) and {counted(len(network.nodes), 'node')}"
    job.findings.add("read", "network", f"{options.network.name}: {sizes}.", len(network.links))
    info = network.info.model_copy(update={"name": options.network.stem, "drive_on_left": options.drive_on_left})
    study = Study.from_tables(info, links=network.links, nodes=network.nodes)
    study = _with_zones_and_demand(study, network, job)
    if options.unit_cost:
        study = study.with_settings(SHARED, {UNIT_COST: options.unit_cost})
    if network.projects is not None:
        study = study.with_table("projects", network.projects)
    if options.projects:
        study = read_projects(options.projects, study, job)
    check_choices_were_used(job)
    job.monitor.step("Checking the network")
    validate(study)
    check_study(study, job.findings)
    return replace(study, findings=tuple(job.findings))


def preview_import(values: Mapping[str, Any], base: Study | None, monitor: Monitor) -> ImportPreview:
    job = ImportJob(parse_settings(ImportOptions, {"network": "", **values}), monitor)
    try:
        return ImportPreview(run_import(job, base), job.previews)
    except InputError as error:
        return ImportPreview(None, job.previews, str(error))


def _with_zones_and_demand(study: Study, network: RoadNetwork, job: ImportJob) -> Study:
    options, zones, node_ids = job.options, network.zones, study.nodes["node_id"]
    if options.demand:
        ids, noun = (node_ids, "a node of the network") if zones is None else (zones["zone_id"], "a zone")
        demand, named = read_demand(options.demand, ids, noun, job)
        study = study.with_table("demand", demand)
        if zones is None:
            check_zones(options.demand.name, len(named))
            ids = node_ids[node_ids.isin(named)]
            zones = pd.DataFrame({"zone_id": ids, "node_id": ids})
    if zones is None:
        return study
    study = study.with_table("zones", zones)
    study = study.with_table("zones", study.zones.set_geometry(study.nodes.geometry.array[zone_nodes(study)]))
    return _with_through_traffic(study, job, decided="through_traffic" in zones)


def _with_through_traffic(study: Study, job: ImportJob, *, decided: bool) -> Study:
    def with_rule(allowed: bool) -> Study:
        return study.with_table("zones", study.zones.assign(through_traffic=allowed))

    if job.options.through_zones:
        study = with_rule(job.options.through_zones == "allow")
    elif not decided:
        blocked, allowed = with_rule(False), with_rule(True)
        lost = sort_trips(blocked).totals()["unreachable"]
        lost -= sort_trips(allowed).totals()["unreachable"] if lost else 0
        if lost > 0:
            text = f"Traffic may pass through zone nodes, because blocking them would cut off {number(lost)} trips"
            job.findings.add("defaulted", "through traffic", f"{text} (--through-zones).")
            return allowed
        study = blocked
    closed = int((~study.zones["through_traffic"]).sum())
    text = f"{closed:,} of {counted(len(study.zones), 'zone')} are closed to through traffic."
    job.findings.add("read", "through traffic", text)
    return study
