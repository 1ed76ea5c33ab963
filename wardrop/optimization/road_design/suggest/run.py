"""Adds the most promising projects to a study's candidates."""

import geopandas as gpd
import numpy as np
import pandas as pd

from wardrop.assignment.engine.equilibrium import StoppingRule
from wardrop.assignment.engine.warm_up import load_engine
from wardrop.assignment.loads import Loads
from wardrop.assignment.problem import AssignmentProblem
from wardrop.assignment.road import flow_results, notes
from wardrop.core.columns import Column, text_column
from wardrop.core.errors import InputError
from wardrop.core.findings import Findings
from wardrop.core.progress import Monitor
from wardrop.core.registry import SCHEMAS
from wardrop.core.result import Figure, Result, Table
from wardrop.core.views import Layer, MapClass, MapView
from wardrop.core.wording import counted, free_name, listed, number, quoted
from wardrop.network.geometry import merged_lines
from wardrop.network.projects import edits as project_edits
from wardrop.network.projects.link_changes import link_changes
from wardrop.network.projects.schema import COST, NUMBER, PROJECT
from wardrop.network.roads.place_names import PlaceNames
from wardrop.network.roads.schema import LENGTH
from wardrop.network.study import Study
from wardrop.optimization.road_design.model import SuggestSettings
from wardrop.optimization.road_design.suggest.candidate import JUNCTION_UPGRADE, MISSING_LINK, WIDENING, Candidate
from wardrop.optimization.road_design.suggest.corridors import widenings
from wardrop.optimization.road_design.suggest.junctions import junction_upgrades
from wardrop.optimization.road_design.suggest.missing_links import missing_links
from wardrop.optimization.road_design.suggest.ranking import Ranked, best_candidates

# Close enough to find bottlenecks.
GAP = 1e-5
# Beside the number asked for, this many more widenings are tried, and as many again.
SPARE = 10
COLUMNS = [
    NUMBER,
    PROJECT,
    text_column("kind", "Kind"),
    LENGTH,
    flow_results.VOLUME_CAPACITY.model_copy(update={"label": "Worst volume/capacity"}),
    Column(name="delay", label="Delay there today", unit="{total_time}"),
    Column(name="saving", label="Estimated saving", unit="{total_time}"),
    COST,
]
SUGGESTED = Layer(
    title="Suggested projects",
    table="suggested",
    classes=[MapClass(label="Suggested project", color="candidate", labelled=True)],
    width=5,
    cased=True,
    label_by="project",
    number_by=NUMBER.name,
    tooltip=[column.name for column in COLUMNS],
)
ASSUMPTIONS = {
    WIDENING: "A widening adds one lane, or half of today's capacity where the number of lanes is not known.",
    MISSING_LINK: "A missing link is a straight line that crosses no road. Railways, slopes, buildings and any "
    "water that is not on the map would raise its cost or rule it out.",
}


def run_suggest(study: Study, settings: SuggestSettings, monitor: Monitor) -> Result:
    traffic = AssignmentProblem(study, settings, growth=settings.growth_factor)
    load_engine(monitor, traffic.usual_algorithm)
    loads = traffic.loads(traffic.solve(StoppingRule.watched(GAP, settings.threads, monitor, "Assigning the trips")))
    places = _places(traffic, loads, settings, monitor)
    ranked = best_candidates(study, places, settings, monitor) if places else []
    if not ranked:
        raise InputError(
            f"No link outside the present projects has a volume/capacity of {number(settings.congestion)} or more"
            f"{' where a project would save time' * bool(places)}. Lower that (--congestion), or look further ahead "
            "(--year and --growth)."
        )
    names = list(study.projects["project"])
    for one in ranked:
        names.append(free_name(names, one.candidate.name))
    names = names[-len(ranked) :]
    rows = pd.concat(one.candidate.rows.assign(project=name) for one, name in zip(ranked, names, strict=True))
    larger = project_edits.with_rows(study, rows)
    result = _result(traffic, larger, _table(larger, ranked, names), settings)
    links = flow_results.flow_table(study.links, loads)
    result.warnings.extend(notes.overload_warnings(links[links["link_id"].isin(rows.get("link_id", []))]))
    if bridges := [quoted(name) for one, name in zip(ranked, names, strict=True) if one.candidate.is_bridge]:
        result.warnings.insert(
            0, f"A bridge is priced as a road, which is far too little. Type the cost of {listed(bridges)}."
        )
    return result


def _places(
    traffic: AssignmentProblem, loads: Loads, settings: SuggestSettings, monitor: Monitor
) -> list[list[Candidate]]:
    """The alternatives at each place that is worth a try."""
    study = traffic.study
    links = flow_results.flow_table(study.links, loads)
    # A lane helps at a junction too, but not with what a lone vehicle loses there.
    links["delay"] = links["flow"] * (links["time"] - traffic.loads().time[0]).clip(lower=0)
    if traffic.junctions:
        links["volume_capacity"] = links[["volume_capacity", "junction_saturation"]].max(axis=1)
    changes = link_changes(study, Findings()) if len(study.projects) else study.projects
    taken_links = links["link_id"].isin(changes["link_id"]).to_numpy()
    taken = taken_links, study.nodes["node_id"].isin(changes["via_node"]).to_numpy()
    names = PlaceNames(study)
    count = settings.count + SPARE
    places = []
    if "widen" in settings.kinds:
        places += [[one] for one in widenings(study, links, taken_links, names, settings, 2 * count)]
    others = count if len(places) < settings.count else count // 2
    if "junction" in settings.kinds:
        places += filter(None, junction_upgrades(traffic, links, taken, names, settings.congestion, others))
    if "link" in settings.kinds:
        places += [[one] for one in missing_links(traffic, loads, names, others, monitor)]
    return places


def _table(larger: Study, ranked: list[Ranked], names: list[str]) -> gpd.GeoDataFrame:
    total = larger.info.units.total
    added = larger.projects[larger.projects["project"].isin(names)]
    costs = added.groupby("project")["cost"].sum()
    facts = [
        (name, one.kind, one.length, one.congestion, total(one.delay), total(saving), costs[name])
        for name, (one, saving) in zip(names, ranked, strict=True)
    ]
    data = pd.DataFrame(facts, columns=[column.name for column in COLUMNS[1:]])
    data.insert(0, NUMBER.name, larger.projects["project"].nunique() - len(data) + data.index + 1)
    return gpd.GeoDataFrame(data, geometry=merged_lines(added.geometry, added["project"]), crs=larger.crs)


def _result(traffic: AssignmentProblem, larger: Study, table: gpd.GeoDataFrame, settings: SuggestSettings) -> Result:
    info = larger.info
    findings = Findings()
    link_changes(larger, findings)
    cost = float(table["cost"].sum())
    counts = {kind: int((table["kind"] == kind).sum()) for kind in (WIDENING, JUNCTION_UPGRADE, MISSING_LINK)}
    short = (
        f"Only {counted(len(table), 'bottleneck')} found at a volume/capacity of {number(settings.congestion)} or more."
    )
    savings = np.asarray(table["saving"] / info.units.total(1.0)).tolist()
    return Result(
        title="Suggested candidates" + settings.when,
        summary=[
            f"Added {listed(counted(count, kind) for kind, count in counts.items() if count)} to the candidate "
            f"projects, with most saving for the cost first. Together they cost an estimated {info.money(cost)}: "
            "check each cost."
        ],
        values={
            "added": table["project"].tolist(),
            "cost": cost,
            "projects": larger.counts()["projects"],
            "suggestions": table[["project", "kind", "cost"]].assign(saving=savings).to_dict("records"),
        },
        figures=[
            Figure(label="Projects added", value=len(table)),
            Figure(label="Estimated cost", value=cost, unit=info.cost_unit),
        ],
        tables={
            "suggested": Table(title="Suggested projects", columns=info.columns(COLUMNS), data=table, report_rows=100),
            "projects": Table(title="Projects", columns=list(SCHEMAS["projects"].columns), data=larger.projects),
        },
        maps=[MapView(name="suggested", title="Suggested projects", layers=[SUGGESTED])],
        warnings=[short] * (len(table) < settings.count) + notes.trip_warnings(traffic),
        assumptions=[
            "Each saving is that of the project alone, and on a large network is estimated from a sample of the trips. "
            "It can exceed the delay at that place, because the project relieves other roads too.",
            *(text for kind, text in ASSUMPTIONS.items() if counts[kind]),
            *(finding.text for finding in findings if finding.kind == "project cost"),
            *notes.road_assumptions(traffic, settings),
        ],
        makes=["projects"],
    )
