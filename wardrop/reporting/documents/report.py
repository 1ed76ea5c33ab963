"""What a report says, and in which order."""

import shlex
from collections.abc import Sequence
from itertools import product, zip_longest
from typing import Any

from wardrop.analysis.validation.statement import fit_statement, source_of_trips
from wardrop.core.findings import STATUS_WORDS, by_importance
from wardrop.core.progress import Monitor
from wardrop.core.references import resolved
from wardrop.core.registry import DATASETS, MODELS
from wardrop.core.result import Result
from wardrop.core.wording import counted, number, sizes, without_flags
from wardrop.network.roads.schema import CONNECTOR
from wardrop.network.study import Study
from wardrop.reporting.documents.blocks import Blocks
from wardrop.reporting.documents.run_settings import reported_settings, settings_rows
from wardrop.reporting.maps.link_styles import stored_view
from wardrop.reporting.maps.study_maps import dataset_maps, opening_map


class Report(Blocks):
    def __init__(self, study: Study, results: Sequence[Result], monitor: Monitor) -> None:
        super().__init__(study, monitor)
        statement = without_flags(f"{fit_statement(study, monitor)} {source_of_trips(study)}".strip())
        own = {result.key: section for result in results if (section := self._own_section(result, statement))}
        covered = [key for section in own.values() for key in section.covers]
        alternatives = {
            result.key: other
            for result, section in product(results, own.values())
            if result.key not in covered and (other := section.as_alternative(result))
        }
        covered += alternatives
        results = [alternatives.get(result.key, result) for result in results]
        decisions = [result for result in results if is_decision(result) and result.key not in covered]
        # With one question to answer, its own first page is the summary.
        results = sorted(
            results,
            key=lambda result: result is not decisions[0] if len(decisions) == 1 else result.key in alternatives,
        )
        if statement and (len(decisions) != 1 or decisions[0].key not in own):
            self.add("note", text=statement)
        if len(decisions) > 1:
            self.add("heading", level=1, text="In brief")
            for result in decisions:
                self._answer(result, level=2)
            self.add("page")
        for result in results:
            own[result.key].write() if result.key in own else self._section(result)
            self.add("page")
        runs = [*results, *(run for section in own.values() for run in section.relies_on)]
        self._annex(list({id(run): run for run in runs}.values()))

    def _own_section(self, result: Result, statement: str) -> Any:
        """None if the model has none, or if that cannot show a run of an earlier release."""
        model = MODELS.get(result.model)
        section: Any = resolved(model.report_section) if model and model.report_section else None
        return section(self, result, statement) if section and section.can_show(result) else None

    def _answer(self, result: Result, level: int) -> None:
        self.add("heading", level=level, text=result.heading)
        if notice := self.study.out_of_date_notice(result):
            self.add("warning", text=notice)
        if result.figures:
            self.figures(result.figures)
        for count, sentence in enumerate(result.summary, 1):
            # An answer stays on one page, with its first warning.
            self.add("paragraph", text=sentence, sticky=count < len(result.summary) or bool(result.warnings))
        self.warnings(result.warnings)

    def _section(self, result: Result) -> None:
        self._answer(result, level=1)
        for view in result.maps[:1]:
            self.map(view, result)
        for chart in result.charts:
            if not chart.in_annex:
                self.chart(chart, result)
        for table in result.tables.values():
            if table.report_rows and len(table.data):
                self.result_table(table)
        for view in (*result.maps[1:], *stored_view(self.study, result)):
            if view.in_report:
                self.map(view, result)

    def _annex(self, results: Sequence[Result]) -> None:
        study = self.study
        counts = self.study.counts()
        self.add("heading", level=1, text="Annex: data and method")
        if held := sizes({name: round(count) for name, count in counts.items() if count}):
            connectors = int((study.tables["links"]["road_class"] == CONNECTOR).sum())
            of_links = f" Of the links, {connectors:,} only connect zones to the roads." * bool(connectors)
            self.add("note", text=f"The study has {held}.{of_links} Coordinate system: {_crs_name(study)}.")
        if not results and len(study.links):
            # The candidates, or else the roads.
            pages = (dataset for dataset in DATASETS.values() if dataset.has_page and study.has_rows(dataset))
            self.map(next((view for dataset in pages for view in dataset_maps(dataset)), opening_map(study)), None)
        for view in stored_view(study, None):
            self.map(view, None)
        if study.findings:
            rows = [[STATUS_WORDS[finding.status], finding.text] for finding in by_importance(study.findings)]
            self.table("Data as imported, and defaults", ["Kind", "Finding"], rows, [False, False])
        said: set[str] = set()
        for result in results:
            if result.assumptions:
                new = [text for text in result.assumptions if text not in said]
                self.add("heading", level=2, text=f"{result.heading}: assumptions")
                repeated = len(result.assumptions) - len(new)
                self.add(
                    "bullets",
                    items=new + [f"It shares {counted(repeated, 'assumption')} with the runs above."] * bool(repeated),
                )
                said.update(new)
            self._settings(result)
            for chart in result.charts:
                if chart.in_annex:
                    self.chart(chart, result)

    def _settings(self, result: Result) -> None:
        if result.model not in MODELS:
            return
        infos = reported_settings(result)
        rows = settings_rows(self.study, result)
        words = [
            word
            for info in infos
            if result.settings[info.name] != (list(info.default) if isinstance(info.default, tuple) else info.default)
            for word in info.words(result.settings[info.name])
        ]
        command = shlex.join(["wardrop", result.model, "STUDY", "--from-defaults", *words])
        when = result.created[:16].replace("T", " at ")
        seconds = f" in {number(result['seconds'], 2)} s" if "seconds" in result.values else ""
        caption = f"Run on {when}{seconds}. To repeat it:"
        cells = [[name, f"{value} {unit}".strip()] for name, value, unit in rows]
        half = (len(cells) + 1) // 2
        pairs = [[*left, *right] for left, right in zip_longest(cells[:half], cells[half:], fillvalue=["", ""])]
        self.table(f"{result.heading}: settings", ["Setting", "Value"] * 2, pairs, [False] * 4)
        self.add("command", caption=caption, text=command)


def is_decision(result: Result) -> bool:
    return result.model not in MODELS or MODELS[result.model].decides


def _crs_name(study: Study) -> str:
    if study.crs is None:
        return "none"
    return str(study.crs.name if study.crs.name != "unknown" else "a local projection")
