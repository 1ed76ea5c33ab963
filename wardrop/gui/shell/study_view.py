"""An open study: task panel, map, table and layers."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from PyQt5.QtCore import Qt, QUrl
from PyQt5.QtGui import QDesktopServices
from PyQt5.QtWidgets import QSplitter, QTabWidget

from wardrop.analysis.explore.model import DESIRE_LINES
from wardrop.assignment.road.model import ASSIGN
from wardrop.core.question import IMPORT
from wardrop.core.registry import DATASETS, MODELS, SCHEMAS
from wardrop.gui.forms.chart_view import ChartView
from wardrop.gui.map.canvas import MapCanvas, Tool
from wardrop.gui.map.tools import SelectTool
from wardrop.gui.page import Page
from wardrop.gui.shell import map_dialogs
from wardrop.gui.shell.exploring import QuestionTool, TimesTool, TurnsTool, UsersTool
from wardrop.gui.shell.layer_panel import LayerPanel
from wardrop.gui.steps.demand import DemandStep
from wardrop.gui.steps.network import NetworkStep
from wardrop.gui.steps.next_step import WORDS, NextStep, is_about_roads, next_step
from wardrop.gui.steps.projects import ProjectsStep
from wardrop.gui.steps.results import ResultsStep, needs_large_chart
from wardrop.gui.steps.run import RunStep
from wardrop.gui.tables.table_panel import TablePanel
from wardrop.gui.widgets import button, column, panel, scrolling
from wardrop.gui.workspace import Workspace
from wardrop.network.roads.maps import NETWORK_MAP
from wardrop.network.study import Study
from wardrop.optimization.road_design.model import DESIGN
from wardrop.reporting.maps.link_styles import STYLED
from wardrop.reporting.maps.study_maps import first_table


class StudyView(QSplitter):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.canvas = MapCanvas()
        self.layers = LayerPanel(self.canvas)
        self.table = TablePanel(workspace)
        self.network = NetworkStep(workspace, self.canvas)
        self.demand = DemandStep(workspace, self.canvas)
        self.projects = ProjectsStep(workspace, self.canvas)
        self.run = RunStep(workspace, self.canvas, self.projects)
        self.large_chart = ChartView(None)
        self.results = ResultsStep(workspace, self.canvas, self.large_chart)
        self.steps: list[Page] = [self.network, self.demand, self.projects, self.run, self.results]
        self._waiting_at: Page | None = None
        self._next: NextStep | None = None
        self._view_shown = ""
        self._report: tuple[Study, Path] | None = None
        self.tabs = QTabWidget()
        self.tabs.setObjectName("steps")
        self.tabs.setUsesScrollButtons(False)
        for number, step in enumerate(self.steps, 1):
            self.tabs.addTab(scrolling(panel(column(step, margin=10))), f"{number} {step.title}")
        self.next_button = button("", self._take_next_step)
        self._footer = panel(column(self.next_button, margin=8))
        tasks = column(self.tabs, self._footer)
        tasks.setSpacing(0)

        self.users_tool = UsersTool(workspace, self.canvas)
        self.times_tool = TimesTool(workspace, self.canvas)
        self.turns_tool = TurnsTool(workspace, self.canvas)
        self.layers.footer.addWidget(
            button("Style links…", self.ask_style, tip="Colour, size or label the links by any field.")
        )
        self.layers.footer.addWidget(button("Basemap…", self.ask_details, tip="Put map tiles under the study."))
        self._stage = QSplitter()
        self._stage.setChildrenCollapsible(False)
        self._stage.addWidget(self.canvas)
        self._stage.addWidget(self.large_chart)
        self.large_chart.hide()
        middle = QSplitter(Qt.Orientation.Vertical)
        for splitter, parts, sizes in (
            (middle, (self._stage, self.table), [500, 170]),
            (self, (panel(tasks), middle, self.layers), [350, 826, 190]),
        ):
            for part in parts:
                splitter.addWidget(part)
            splitter.setHandleWidth(2)
            splitter.setSizes(sizes)
        middle.setStretchFactor(0, 1)
        self.setStretchFactor(1, 1)

        workspace.scene_changed.connect(self._show_scene)
        workspace.selection_changed.connect(self._show_selection)
        workspace.job_changed.connect(self._note_job)
        workspace.zoom_wanted.connect(lambda _: self._bring_map())
        workspace.zoom_wanted.connect(self.canvas.zoom_to)
        # In a turn of its own, so that the window answers in between.
        workspace.result_arrived.connect(self._show_result, Qt.ConnectionType.QueuedConnection)
        workspace.run_wanted.connect(self._prepare_run)
        workspace.run_asked.connect(self._ask)
        workspace.supply_wanted.connect(self._supply)
        workspace.styled.connect(self._show_style)
        workspace.document.changed.connect(lambda: self.step.refresh())
        workspace.document.changed.connect(self._offer_next_step)
        workspace.job_changed.connect(lambda: self.next_button.setEnabled(workspace.job is None))
        self.canvas.escaped.connect(self.use_select_tool)
        self.results.run_choice.activated.connect(lambda _: self._offer_next_step())
        self.tabs.currentChanged.connect(lambda _: self._enter())
        self._show_scene()
        self.go_to(self.results) if workspace.study.results else self._enter()

    @property
    def step(self) -> Page:
        return self.steps[self.tabs.currentIndex()]

    def go_to(self, step: Page) -> None:
        self._enter() if step is self.step else self.tabs.setCurrentIndex(self.steps.index(step))

    def use_select_tool(self) -> None:
        self.canvas.set_tool(SelectTool(self.workspace, self.canvas))

    def ask_details(self) -> None:
        map_dialogs.ask_details(self, self.workspace)

    def ask_style(self) -> None:
        map_dialogs.ask_style(self, self.workspace)

    def ask_reference_to_remove(self) -> None:
        map_dialogs.ask_reference_to_remove(self, self.workspace)

    def show_desire_lines(self) -> None:
        """Of the zone that is selected, or else of all."""
        zones = [one for table in ("zones", "zone_trips") for one in self.workspace.selected_ids(table, "zone_id")]
        self._ask(DESIRE_LINES.name, {"zone": zones[0] if len(zones) == 1 else None})

    def toggle_tool(self, tool: Tool) -> None:
        self._bring_map()
        self.use_select_tool() if self.canvas.tool is tool else self.canvas.set_tool(tool)
        self.canvas.setFocus()

    def offer_report(self, study: Study, file: Path) -> None:
        """In place of writing one, for as long as the study is the one that it was written from."""
        self._report = study, file
        self._offer_next_step()

    def _current_report(self) -> Path | None:
        return self._report[1] if self._report and self._report[0] is self.workspace.study else None

    def _enter(self) -> None:
        self.table.view.finish_typing()
        self.use_select_tool()
        if self.step is not self.run:
            self.workspace.select(self.workspace.selection.table, [])
        else:
            self._bring_map()
        self.step.enter()
        self._offer_next_step()

    def _offer_next_step(self) -> None:
        """Nothing is offered on the page whose own button takes that step."""
        self._next = next_step(self.workspace.study)
        following = self.steps[self.tabs.currentIndex() + 1 : -1]
        is_here = self.step is self.run or (self._next in ("zones", "trips") and self.step is self.demand)
        is_elsewhere = self.step is self.results and not is_about_roads(self.results.result)
        self._footer.setVisible(not is_here and not is_elsewhere and bool(self._next or following))
        words = WORDS[self._next] if self._next else following[0].title if following else ""
        words = "open the report" if self._next == "report" and self._current_report() else words
        self.next_button.setText(f"Next: {words}")

    def _take_next_step(self) -> None:
        match self._next:
            case "zones" | "trips":
                self.go_to(self.demand)
            case "traffic":
                self._ask(ASSIGN.name, {})
            case "projects":
                self._supply("projects")
                self.projects.page.offer_suggestions()
            case "plan":
                self._prepare_run(DESIGN.name, {})
            case "report" if file := self._current_report():
                QDesktopServices.openUrl(QUrl.fromLocalFile(str(file.resolve())))
            case "report":
                self.workspace.export_wanted.emit("report")
            case None:
                self.tabs.setCurrentIndex(self.tabs.currentIndex() + 1)

    def _supply(self, place: str) -> None:
        if place == IMPORT:
            self.workspace.import_wanted.emit()
        elif place in DATASETS:
            self.go_to(self.projects)
            self.projects.turn_to(place)
        else:
            self.go_to(next(step for step in self.steps if step.title == place))

    def _prepare_run(self, model: str, values: Mapping[str, object]) -> None:
        self.run.prepare(model, values)
        self.go_to(self.run)

    def _ask(self, model: str, values: Mapping[str, object]) -> None:
        if self.workspace.job is not None:
            self.workspace.said.emit("Another job is running. Wait for it, or stop it.")
        else:
            self.run.runner.start(MODELS[model], values)

    def _note_job(self) -> None:
        if self.workspace.job is not None:
            self._waiting_at = self.step

    def _bring_map(self) -> None:
        """In place of a chart that stands where the map was."""
        if self.canvas.isHidden() and len(self.workspace.study.links):
            self.workspace.show(NETWORK_MAP)

    def _show_selection(self) -> None:
        is_links = self.workspace.selection.table.name == "links"
        self.canvas.set_highlight(self.workspace.selected_shapes(), directed=is_links)
        self.network.junction.light_turn()

    def _show_style(self) -> None:
        self.go_to(self.results if self.workspace.result else self.network)
        self.results.show_style()

    def _show_scene(self) -> None:
        self.canvas.set_scene(self.workspace.scene)
        self.layers.rebuild()
        result = self.workspace.result
        canvas = self.canvas
        is_cut_off = (np.subtract(self.workspace.scene.bounds, canvas.view.bounds) * [-1, -1, 1, 1] > 0).any()
        if (
            canvas.follows_extent
            and is_cut_off
            and (result is not None or self._view_shown != self.workspace.view.name)
        ):
            canvas.zoom_to_all()
        self._view_shown = self.workspace.view.name
        # With nothing to map, the chart takes the map's place.
        has_chart = result is not None and needs_large_chart(result) and self.workspace.view.name != STYLED
        was_hidden = self.large_chart.isHidden()
        self.canvas.setVisible(not has_chart or bool(result and result.maps))
        self.large_chart.setVisible(has_chart)
        self.layers.setVisible(not has_chart)
        if has_chart and was_hidden:
            self._stage.setSizes([420, 580])
        # Inputs that have no place, such as a forecast by year, leave the room to their table.
        has_places = SCHEMAS[first_table(self.workspace.study)].spatial
        is_tabular = result is None and not self.workspace.scene.drawings and not has_places
        self._stage.setVisible(not is_tabular)
        if is_tabular:
            self.layers.hide()

    def _show_result(self, key: str) -> None:
        model = MODELS.get(self.workspace.study.results[key].model)
        tool = self.canvas.tool
        self.results.choose(key)
        if self.step not in (self._waiting_at, self.run, self.results):
            # The planner has gone on to other work.
            self.workspace.said.emit(f"{self.workspace.study.results[key].heading} is ready, under Results.")
        elif model is None or model.shows_result:
            self.go_to(self.results)
            if model and model.decides and is_about_roads(self.workspace.result):
                # The planner was last looking at one street, and the plan is all over town.
                self.canvas.zoom_to_all()
        if isinstance(tool, QuestionTool) and model and tool.model == model.name:
            self.canvas.set_tool(tool)
