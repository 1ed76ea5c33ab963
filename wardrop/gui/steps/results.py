"""Step 5: what a run found."""

from functools import partial

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QSlider

from wardrop.analysis.appraisal.model import APPRAISE
from wardrop.analysis.explore.model import plan_shown
from wardrop.core.registry import MODELS
from wardrop.core.result import Result
from wardrop.core.settings import parse_settings
from wardrop.core.views import MapView
from wardrop.core.wording import listed, without_flags
from wardrop.editing import edit_options, edit_study
from wardrop.gui.forms.chart_view import ChartView
from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.map.swipe_control import SwipeControl
from wardrop.gui.page import Page
from wardrop.gui.steps.plan_ticks import PlanTicks, can_tick
from wardrop.gui.steps.run_menu import RunButtons
from wardrop.gui.widgets import (
    Part,
    Slot,
    button,
    column,
    combo,
    label,
    panel,
    refill,
    row,
    set_notice,
    tiles,
)
from wardrop.gui.workspace import TableKey, Workspace
from wardrop.network.roads.maps import NETWORK_MAP
from wardrop.reporting.exports.export import handouts
from wardrop.reporting.maps.link_styles import STYLED, stored_view


def needs_large_chart(result: Result) -> bool:
    """Some charts cannot be read in the task panel, so they stand beside the map."""
    return any(chart.kind == "junction" or chart.inches or not result.maps for chart in result.charts)


class ResultsStep(Page):
    title = "Results"

    def __init__(self, workspace: Workspace, canvas: MapCanvas, large_chart: ChartView) -> None:
        super().__init__(workspace, canvas)
        self._large_chart = large_chart
        self.run_choice = combo()
        self.map_choice = combo()
        self.chart_choice = combo()
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.frame_name = label(wrap=False)
        self.slider.setPageStep(1)
        self.notice = label(role="warning")
        self.chart = ChartView(230)
        self._figures = Slot()
        self._answer = Slot()
        self._follow_ups = Slot()
        self._empty = label("Nothing has been run yet. Go to Run, and choose a question.", "hint")
        self._maps = panel(row(label("Map", wrap=False), self.map_choice))
        self.swipe = SwipeControl(canvas)
        self.swipe.started.connect(self._show_swiped_map)
        self._frames = panel(row(self.slider, self.frame_name))
        self._charts = panel(column(row(label("Chart", wrap=False), self.chart_choice), self.chart))
        self.report_button = button("Export report…", lambda: workspace.export_wanted.emit("report"), "primary")
        exports = row(self.report_button, button("Map or table…", lambda: workspace.export_wanted.emit("png")))
        self.appraise_button = button("Appraise it…", self._appraise, tip=APPRAISE.purpose)
        self.tick_button = button("Try another plan…", self._tick, tip="Tick projects in and out, and see the effect.")
        self.handout_button = button("", lambda: workspace.export_wanted.emit(f"handout {self._model_shown}"))
        self.run_buttons = RunButtons(workspace, lambda: self.result)
        self._views: list[MapView] = []
        parts = [
            self.run_choice,
            self.run_buttons,
            self.notice,
            self._maps,
            self.swipe,
            self._frames,
            self._figures,
            self.tick_button,
            self._answer,
            exports,
            self._follow_ups,
            row(self.appraise_button, self.handout_button),
        ]
        self._layout = column(*parts, self._charts)
        self._content = panel(self._layout)
        self.setLayout(column(self._empty, self._content, None))
        self._shown: Result | None = None
        self._model_shown = ""
        self.run_choice.activated.connect(lambda _: self.enter())
        self.map_choice.activated.connect(lambda _: self._show_map())
        self.chart_choice.activated.connect(lambda _: self._show_chart())
        self.slider.valueChanged.connect(lambda index: workspace.show_frame(workspace.view.frames[index]))
        self.chart.frame_clicked.connect(self._show_frame)
        workspace.frame_changed.connect(self._follow_frame)

    @property
    def result(self) -> Result | None:
        return self.workspace.study.results.get(self.run_choice.currentData())

    def choose(self, key: str) -> None:
        runs = reversed(list(self.workspace.study.results.items()))
        refill(self.run_choice, [(name, result.heading) for name, result in runs], key)

    def enter(self) -> None:
        self._shown = None
        self.refresh()

    def refresh(self) -> None:
        self.choose(self.run_choice.currentData())
        result = self.result
        self._empty.setVisible(result is None)
        self._content.setVisible(result is not None)
        if result is None:
            self.workspace.show(NETWORK_MAP)
            return
        set_notice(self.notice, self.workspace.study.out_of_date_notice(result))
        self.tick_button.setVisible(can_tick(self.workspace, result))
        self.handout_button.setVisible(result.model in handouts())
        self.handout_button.setText(handouts().get(result.model, [""])[0] + "…")
        views = [*result.maps, *stored_view(self.workspace.study, result)]
        if result is self._shown and views == self._views:
            return
        if result.model != self._model_shown:
            self.map_choice.clear()
        self._model_shown = result.model
        self._shown = result
        self._views = views
        sentences: list[Part] = [label(sentence) for sentence in result.summary]
        warnings = [label(without_flags(warning), "warning") for warning in result.warnings]
        self._figures.fill(column(tiles(result.figures)))
        self._answer.fill(column(*sentences, *warnings))
        offers = MODELS[result.model].follow_ups if result.model in MODELS else {}
        self._follow_ups.setVisible(bool(offers))
        self._follow_ups.fill(
            row(*(button(text, partial(self._follow_up, text, option)) for text, option in offers.items()))
        )
        refill(self.map_choice, [(view.name, view.title) for view in views])
        refill(self.chart_choice, [(chart.title, chart.title) for chart in result.charts])
        self._maps.setVisible(len(views) > 1)
        self.swipe.setVisible(any(view.before for view in views))
        self._charts.setVisible(any(chart.kind != "junction" for chart in result.charts))
        # A chart that steers the map must be in sight without scrolling.
        self._layout.removeWidget(self._charts)
        steers = not result.maps or any(chart.frame_by for chart in result.charts)
        self._layout.insertWidget(self._layout.indexOf(self._answer) if steers else -1, self._charts)
        self._show_map()
        self._show_chart()
        if result.tables:
            self.workspace.table_wanted.emit(TableKey(next(iter(result.tables)), of_result=True))

    def _follow_up(self, text: str, option: str) -> None:
        workspace = self.workspace
        before = workspace.study.tables
        options = parse_settings(edit_options(), {option: self.run_choice.currentData()})
        if workspace.edit(text.lower(), lambda study: edit_study(study, options)[0]):
            changed = [name for name, table in workspace.study.tables.filled().items() if table is not before[name]]
            workspace.said.emit(f"Changed: {listed(name.replace('_', ' ') for name in changed) or 'nothing'}.")
            for name in changed[:1]:
                workspace.table_wanted.emit(TableKey(name))

    def _appraise(self) -> None:
        if self.result is not None:
            self.workspace.run_wanted.emit(APPRAISE.name, {"project": plan_shown(self.result, self.workspace.frame)})

    def _tick(self) -> None:
        if self.result is not None:
            ticks = PlanTicks(self, self.workspace, self.result)
            ticks.finished.connect(lambda _: self._show_map())
            ticks.open()

    def show_style(self) -> None:
        if self.isVisible():
            self.map_choice.setCurrentIndex(max(self.map_choice.findData(STYLED), 0))
            self._show_map()

    def _show_swiped_map(self) -> None:
        self.map_choice.setCurrentIndex(next(index for index, view in enumerate(self._views) if view.before))
        self._show_map()

    def _show_map(self) -> None:
        result = self.result
        frame = self.workspace.frame if self.workspace.result is self.result else ""
        if result is not None:
            view = self._views[self.map_choice.currentIndex()] if self._views else NETWORK_MAP
            self.workspace.show(view, result)
            if not view.before:
                self.swipe.switch.setChecked(False)
            if frame in view.frames:
                self.workspace.show_frame(frame)
            self._follow_frame()

    def _show_chart(self) -> None:
        if (result := self.result) is not None and result.charts:
            chart = result.charts[self.chart_choice.currentIndex()]
            self.chart.setVisible(not needs_large_chart(result))
            (self._large_chart if needs_large_chart(result) else self.chart).draw(
                chart, result.tables[chart.table].data, self.workspace.frame
            )

    def _show_frame(self, frame: str) -> None:
        """A point was clicked, so turn to a map that can show it."""
        if (result := self.result) is not None and frame not in self.workspace.view.frames:
            self.map_choice.setCurrentIndex(next((i for i, view in enumerate(result.maps) if frame in view.frames), 0))
            self._show_map()
        if frame in self.workspace.view.frames:
            self.workspace.show_frame(frame)

    def _follow_frame(self) -> None:
        frames = self.workspace.view.frames
        frame = self.workspace.frame
        result = self.result
        self._frames.setVisible(bool(frames))
        self.appraise_button.setVisible(bool(result and plan_shown(result, frame)))
        if frames and result is not None:
            self.slider.blockSignals(True)
            self.slider.setRange(0, len(frames) - 1)
            self.slider.setValue(frames.index(frame))
            self.slider.blockSignals(False)
            self.frame_name.setText(frame.split(":")[0])
            if result.charts and result.charts[self.chart_choice.currentIndex()].frame_by:
                self._show_chart()
