"""The page of a dataset that brings none of its own: its map, its tables to type in, and a way to load files."""

from wardrop.core.dataset import Dataset
from wardrop.core.wording import counted
from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.page import Page, Question
from wardrop.gui.widgets import button, column, combo, label, row
from wardrop.gui.workspace import TableKey, Workspace
from wardrop.network.roads.maps import NETWORK_MAP
from wardrop.reporting.maps.study_maps import dataset_maps


class DeclaredPage(Page):
    def __init__(self, workspace: Workspace, canvas: MapCanvas, dataset: Dataset) -> None:
        super().__init__(workspace, canvas)
        self.dataset = dataset
        self.tables = combo((name, schema.title) for name, schema in dataset.tables.items())
        self.tables.activated.connect(lambda _: self.enter())
        self.about = label(role="hint")
        self.setLayout(column(row(self.tables, button("Load…", workspace.import_wanted.emit)), self.about, None))

    def enter(self) -> None:
        self.workspace.show(next(iter(dataset_maps(self.dataset)), NETWORK_MAP))
        self.workspace.table_wanted.emit(TableKey(self.tables.currentData()))
        self.refresh()

    def refresh(self) -> None:
        rows = len(self.workspace.study.tables[self.tables.currentData()])
        self.about.setText(f"{counted(rows, 'row')}. Edit them in the table under the map.")

    def question(self) -> Question | None:
        return (self.dataset.model, {}) if self.dataset.model and self.workspace.study.has_rows(self.dataset) else None
