"""Step 3: the candidates, with a page for each kind."""

from wardrop.assignment.road.model import ASSIGN
from wardrop.core.dataset import Dataset
from wardrop.core.references import resolved
from wardrop.core.registry import DATASETS, MODELS
from wardrop.gui.editors.declared import DeclaredPage
from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.map.tools import SelectTool
from wardrop.gui.page import Page, Question
from wardrop.gui.widgets import column, combo
from wardrop.gui.workspace import Workspace
from wardrop.reporting.maps.study_maps import usable_datasets


class ProjectsStep(Page):
    title = "Projects"

    def __init__(self, workspace: Workspace, canvas: MapCanvas) -> None:
        super().__init__(workspace, canvas)
        datasets = [dataset for dataset in DATASETS.values() if dataset.has_page]
        self.pages = {dataset.title: self._page_of(dataset) for dataset in datasets}
        self.kind = combo((title, title) for title in self.pages)
        in_use = [
            title for title, page in self.pages.items() if (asked := page.question()) and MODELS[asked[0]].decides
        ]
        usable = [dataset.title for dataset in usable_datasets(workspace.study) if dataset.has_page]
        self.kind.setCurrentIndex(self.kind.findData([*in_use, *usable][0]))
        self.kind.currentIndexChanged.connect(lambda _: self.enter())
        self.setLayout(column(self.kind, *self.pages.values()))

    @property
    def page(self) -> Page:
        return self.pages[self.kind.currentData()]

    def turn_to(self, dataset: str) -> None:
        self.kind.setCurrentIndex(self.kind.findData(DATASETS[dataset].title))

    def enter(self) -> None:
        self.canvas.set_tool(SelectTool(self.workspace, self.canvas))
        for page in self.pages.values():
            page.setVisible(page is self.page)
        self.page.enter()

    def refresh(self) -> None:
        self.page.refresh()

    def question(self) -> Question:
        """That of the page last shown, or else of any page."""
        asked = [page.question() for page in (self.page, *self.pages.values())]
        study = self.workspace.study
        asked += [(dataset.model, {}) for dataset in DATASETS.values() if dataset.model and study.has_rows(dataset)]
        return next(filter(None, asked), (ASSIGN.name, {}))

    def _page_of(self, dataset: Dataset) -> Page:
        if dataset.editor is None:
            return DeclaredPage(self.workspace, self.canvas, dataset)
        page: Page = resolved(dataset.editor)(self.workspace, self.canvas)
        return page
