"""Step 3: the candidates, with a page for each kind."""

from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.map.tools import SelectTool
from wardrop.gui.steps.evacuation_scenarios import EvacuationScenarios
from wardrop.gui.steps.facility_sites import FacilitySites
from wardrop.gui.steps.road_projects import RoadProjects
from wardrop.gui.steps.step import Question, Step
from wardrop.gui.steps.transit_lines import TransitLines
from wardrop.gui.widgets import column, combo
from wardrop.gui.workspace import Workspace

PAGES: tuple[type[Step], ...] = (RoadProjects, TransitLines, FacilitySites, EvacuationScenarios)


class ProjectsStep(Step):
    title = "Projects"

    def __init__(self, workspace: Workspace, canvas: MapCanvas) -> None:
        super().__init__(workspace, canvas)
        self.pages = {page.title: page(workspace, canvas) for page in PAGES}
        self.kind = combo((title, title) for title in self.pages)
        in_use = (index for index, page in enumerate(self.pages.values()) if page.question())
        self.kind.setCurrentIndex(next(in_use, PAGES.index(FacilitySites) if workspace.study.links.empty else 0))
        self.kind.currentIndexChanged.connect(lambda _: self.enter())
        self.setLayout(column(self.kind, *self.pages.values()))

    @property
    def page(self) -> Step:
        return self.pages[self.kind.currentData()]

    def enter(self) -> None:
        self.canvas.set_tool(SelectTool(self.workspace, self.canvas))
        for page in self.pages.values():
            page.setVisible(page is self.page)
        self.page.enter()

    def refresh(self) -> None:
        self.page.refresh()

    def question(self) -> Question:
        """That of the page last shown, or else of any page."""
        asked = (page.question() for page in (self.page, *self.pages.values()))
        return next(
            filter(None, asked), ("concession" if len(self.workspace.study.tables["toll_years"]) else "assign", {})
        )
