"""The best road plan, as it goes before a council."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from wardrop.analysis.appraisal.model import APPRAISE
from wardrop.core.errors import InputError
from wardrop.core.result import Figure, Result, Table
from wardrop.core.views import Chart, Layer, MapView
from wardrop.core.wording import number, percent, without_flags
from wardrop.network.running import run_model
from wardrop.network.segments.periods import modelled_time, study_periods
from wardrop.optimization.road_design.cautions import TOO_HIGH, is_doubtful
from wardrop.reporting.cells import cell_text
from wardrop.reporting.documents.blocks import MAP_INCHES, Blocks
from wardrop.reporting.documents.plan_reasons import PlanReasons, ratio_digits
from wardrop.reporting.figures import figure_bytes
from wardrop.reporting.maps.link_styles import stored_view
from wardrop.reporting.maps.plane import Bounds
from wardrop.reporting.maps.printed_map import close_up_figure
from wardrop.reporting.maps.scene import Scene

# An appraisal is of the same traffic as the design if these agree.
SAME_TRAFFIC = ("toll_weight", "distance_weight", "junction_delay", "elasticity")
SAME_YEAR = (*SAME_TRAFFIC, "growth", "year")
FIRST_MAP_INCHES = (MAP_INCHES[0], 3.25)
SHEET_INCHES = (3.75, 2.55)
SHEET_FACTS = ("kind", "length", "directions", "lanes", "cost", "worth", "flow_before", "flow", "note")
WORTH_NOTE = (
    "A project's worth is what the plan would lose without it, or gain with it. Worths do not add up to the saving, "
    "because projects help or rival each other."
)
MAX_SHEETS = 60
# The plan's map and a close-up show at least these shares of the whole network's width.
MIN_PLAN_MAP = 0.45
MIN_CLOSE_UP = 0.04


class PlanSection:
    """It `covers` the saved runs that it speaks for, and `relies_on` those whose assumptions belong in the annex."""

    def __init__(self, blocks: Blocks, design: Result, fit_statement: str) -> None:
        self.blocks = blocks
        self.study = blocks.study
        self.design = design
        self.reasons = PlanReasons(self.study.info, design)
        self._fit_statement = fit_statement
        self._no_appraisal = ""
        saved = next((run for run in list(self.study.results.values())[::-1] if self._appraises_the_plan(run)), None)
        self.appraisal = saved or self._quick_appraisal()
        self.covers = [saved.key] if saved else []
        self.relies_on = [self.appraisal] if self.appraisal else []

    @staticmethod
    def can_show(design: Result) -> bool:
        return "projects" in design.tables and "number" in design.tables["projects"].data

    def write(self) -> None:
        blocks = self.blocks
        self._first_page()
        has_worth = self.design.table("projects")["worth"].notna().any()
        self._projects(
            "The chosen projects" + ", best value first" * self.reasons.is_ranked, self.reasons.chosen, "Note"
        )
        reasons = [self.reasons.why_left_out(project) for project in self.reasons.left_out.itertuples()]
        self._projects("What was left out, and why", self.reasons.left_out.assign(note=reasons), "Why")
        if has_worth:
            blocks.add("note", text=WORTH_NOTE)
        if changes := self.reasons.what_would_change(self.appraisal):
            blocks.add("heading", level=2, text="What would change the answer")
            blocks.add("bullets", items=changes)
        if self.appraisal and (values := self.appraisal.tables.get("present_values")):
            blocks.result_table(values.model_copy(update={"title": "Benefits and costs, in today's money"}))
        self._who_gains()
        for view in (*self.design.maps[1:], *stored_view(self.study, self.design)):
            blocks.map(view, self.design)
        self._sheets()

    def as_alternative(self, run: Result) -> Result | None:
        """An appraisal of other projects, worded so that nobody takes it for the recommendation."""
        if run.model != APPRAISE.name or set(run["selected"]) == set(self.design["selected"]):
            return None
        if run.inputs != self.design.inputs and self.study.changed_inputs(self.design):
            return None
        info = self.study.info
        sentence = "This is not the recommended plan, but one that was picked to compare with it."
        if run.inputs == self.design.inputs:
            sentence += f" It {self.reasons.difference(run['selected'])}."
            if (excess := run["cost"] - self.design["budget"]) > 1e-9 * run["cost"]:
                sentence += f" It is {info.money(excess)} over the budget."
            own = self.appraisal
            if own and own["benefit"] > 0 and all(run.settings[name] == own.settings[name] for name in SAME_YEAR):
                change = run["benefit"] / own["benefit"] - 1
                sentence += f" It saves {percent(abs(change))} {'more' if change > 0 else 'less'} time."
        maps = [_retitled(view) for view in run.maps]
        charts = [_retitled(chart) for chart in run.charts]
        return run.model_copy(
            update={"title": "An alternative plan", "summary": [sentence, *run.summary], "maps": maps, "charts": charts}
        )

    def _appraises_the_plan(self, run: Result) -> bool:
        return (
            run.model == APPRAISE.name
            and set(run["selected"]) == set(self.design["selected"])
            and run.inputs == self.design.inputs
            and all(run.settings.get(name) == self.design.settings[name] for name in SAME_TRAFFIC)
        )

    def _quick_appraisal(self) -> Result | None:
        if not self.design["selected"] or self.study.changed_inputs(self.design):
            return None
        values = {name: self.design.settings[name] for name in (*SAME_TRAFFIC, "growth")}
        values |= {"project": self.design["selected"], "each_project": False}
        try:
            appraisal = run_model(APPRAISE, self.study, values, self.blocks.monitor)
        except InputError as error:
            self._no_appraisal = f"The plan could not be valued in money. {error}"
            return None
        return appraisal.model_copy(update={"title": "Appraisal of the recommended plan"})

    def _first_page(self) -> None:
        blocks = self.blocks
        design = self.design
        appraisal = self.appraisal
        blocks.add("heading", level=1, text=design.heading)
        if notice := self.study.out_of_date_notice(design):
            blocks.add("warning", text=notice)
        blocks.add("paragraph", text=self._recommendation(), sticky=True)
        count, cost, *gains, certainty = design.figures
        ratio = appraisal["benefit_cost_ratio"] if appraisal else None
        basis = "on estimated costs" if self._has_estimated_costs() else "on default values" * (not self.covers)
        basis = TOO_HIGH if is_doubtful(ratio) else basis
        worth = (
            count
            if ratio is None
            else Figure(label="Benefit/cost ratio", value=ratio, unit=basis, digits=ratio_digits(ratio))
        )
        blocks.figures([cost, gains[0], worth, certainty])
        self._plan_map()
        sentences = [
            *design.summary[1 + bool(design["selected"]) :],
            self._fit_statement,
            self._ratio_basis(),
            self._no_appraisal,
        ]
        blocks.add("heading", level=2, text="How sure is this?")
        blocks.add("bullets", items=[without_flags(sentence) for sentence in sentences if sentence])
        blocks.warnings(self._warnings())

    def _plan_map(self) -> None:
        """Of the part of the network where the candidates are."""
        view = self.design.maps[0]
        scene = self.blocks.cartographer.scene(self.study, view, self.design)
        bounds = _around(scene, view.layers[0], 0.58, MIN_PLAN_MAP)
        inside = (*np.maximum(bounds[:2], scene.bounds[:2]), *np.minimum(bounds[2:], scene.bounds[2:]))
        caption = "The numbers are those of the tables that follow."
        self.blocks.scene(replace(scene, bounds=inside, caption=caption), FIRST_MAP_INCHES)

    def _ratio_basis(self) -> str:
        """The planner may never have seen the appraisal's settings."""
        appraisal = self.appraisal
        if appraisal is None or appraisal["benefit_cost_ratio"] is None:
            return ""
        settings = appraisal.settings
        has_days = all(period.days_a_year for period in study_periods(self.study))
        often = "on each period's days" if has_days else f"for {number(settings['annualisation'])} hours a year"
        basis = (
            f"The benefit/cost ratio counts the saving {often}, over {settings['years']} years, discounted at "
            f"{percent(settings['discount_rate'])}."
        )
        if typical := appraisal.values.get("sensitivity"):
            ratio = typical["benefit_cost_ratio"]
            basis += (
                f" It takes demand as fixed. With typical induced traffic it is {number(ratio, ratio_digits(ratio))}."
            )
        return basis

    def _recommendation(self) -> str:
        design = self.design
        if not design["selected"]:
            return design.summary[0]
        if design.settings["elasticity"] or design["saving"] <= 0 or self.study.changed_inputs(design):
            return " ".join(design.summary[:2])
        share = percent(design["saving"] / design["do_nothing_travel_time"])
        when = modelled_time(study_periods(self.study))
        hours = self.study.info.hours(design["saving"])
        return f"{design.summary[0]} That saves {hours} in {when}, {share} of all travel time."

    def _has_estimated_costs(self) -> bool:
        rows = self.study.projects
        return bool(rows.loc[rows["project"].isin(self.design["selected"]), "cost_estimated"].any())

    def _warnings(self) -> list[str]:
        """The appraisal repeats some of the design's, with the figures of its own year."""

        def opening(warning: str) -> list[str]:
            return warning.split()[:3]

        said = list(map(opening, self.design.warnings))
        more = [one for one in (self.appraisal.warnings if self.appraisal else []) if opening(one) not in said]
        return [*self.design.warnings, *more]

    def _projects(self, title: str, rows: pd.DataFrame, last_heading: str) -> None:
        whole = self.design.tables["projects"]
        columns = [whole.column(name) for name in ("number", "project", "cost", "worth", "worth_per_cost")]
        columns.append(whole.column("note").model_copy(update={"label": last_heading}))
        if "directions" in rows:
            is_unsaid = rows["directions"].str.endswith("only") & ~rows["project"].str.endswith("bound")
            rows = rows.assign(project=rows["project"].mask(is_unsaid, rows["project"] + " (one direction)"))
        if len(rows):
            self.blocks.result_table(Table(title=title, columns=columns, data=rows, report_rows=200))

    def _who_gains(self) -> None:
        blocks = self.blocks
        if self.appraisal is not None:
            zones = self.appraisal.maps[0]
            caption = f"{zones.caption} {self.appraisal.summary[-1]}"
            chosen = self.design.maps[0].layers[0]
            layers = [zones.layers[0], chosen.model_copy(update={"classes": chosen.classes[1:]})]
            tables = self.design.tables | {"zones": self.appraisal.tables["zones"]}
            both = self.design.model_copy(update={"tables": tables})
            blocks.map(zones.model_copy(update={"caption": caption, "layers": layers}), both)
        for name, table in self.design.tables.items():
            if name not in ("projects", "ranking") and table.report_rows and len(table.data):
                blocks.result_table(table)

    def _sheets(self) -> None:
        chosen = self.reasons.chosen
        if chosen.empty:
            return
        self.blocks.add("page")
        self.blocks.add("heading", level=1, text="The projects, one by one")
        for project in chosen.head(MAX_SHEETS).itertuples():
            self.blocks.monitor.step(f"Drawing project {project.number}")
            file = self.blocks.keep(self._close_up(project))
            self.blocks.add(
                "sheet", title=f"{project.number}. {project.project}", file=file, facts=self._facts(project)
            )
        if len(chosen) > MAX_SHEETS:
            self.blocks.add("note", text=f"Only the first {MAX_SHEETS} have a sheet.")

    def _facts(self, project: Any) -> list[tuple[str, str]]:
        # A run that an earlier release saved lacks some of them.
        columns = (self.design.tables["projects"].column(name) for name in SHEET_FACTS if hasattr(project, name))
        texts = ((column, cell_text(getattr(project, column.name), column)) for column in columns)
        return [(column.label, f"{text} {column.unit}".strip()) for column, text in texts if text]

    def _close_up(self, project: Any) -> bytes:
        plan = self.design.maps[0].layers[0]
        own = plan.classes[1].model_copy(update={"value": str(project.number), "labelled": False})
        layer = plan.model_copy(update={"classes": [own], "color_by": "number"})
        view = MapView(name="sheet", title=project.project, layers=[layer])
        scene = self.blocks.cartographer.scene(self.study, view, self.design)
        drawings = [
            replace(one, layer=one.layer.model_copy(update={"visible": True})) if one.layer.labels_only else one
            for one in scene.drawings
        ]
        # Tiles for every sheet would be a bulk download.
        near = replace(scene, bounds=_around(scene, layer, 0.75, MIN_CLOSE_UP), drawings=drawings, basemap="")
        return figure_bytes(close_up_figure(near, SHEET_INCHES), "png", 270)


def _retitled(picture: MapView | Chart) -> MapView | Chart:
    """Pages are read out of order, so each picture says which plan it shows."""
    return picture.model_copy(update={"title": f"Alternative: {picture.title[0].lower()}{picture.title[1:]}"})


def _around(scene: Scene, layer: Layer, reach: float, least: float) -> Bounds:
    """From the layer's middle, `reach` times its size each way, and in all at `least` that share of the map's width."""
    box = next((one.bounds for one in scene.drawings if one.layer == layer), None)
    corners = np.reshape(box or scene.bounds, (2, 2))
    half = np.maximum(reach * np.ptp(corners, axis=0), least / 2 * (scene.bounds[2] - scene.bounds[0]))
    (west, south), (east, north) = corners.mean(axis=0) + np.outer([-1, 1], half)
    return west, south, east, north
