"""What the window shows before a study is open."""

from functools import partial
from pathlib import Path

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtGui import QIcon
from PyQt5.QtWidgets import QLabel, QPushButton, QWidget

from wardrop.examples.catalogue import EXAMPLES
from wardrop.gui.file_dialogs import recent_studies
from wardrop.gui.widgets import Part, button, column, label, panel, row
from wardrop.reporting.assets import ASSETS


class StartScreen(QWidget):
    example_wanted = pyqtSignal(str)
    open_wanted = pyqtSignal(object)
    import_wanted = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        logo = QLabel()
        logo.setPixmap(QIcon(str(ASSETS / "icon.svg")).pixmap(56, 56))
        self.example_button = button("Try the example town", partial(self.example_wanted.emit, "town"), "primary")
        self.import_button = button("Import your network…", self.import_wanted.emit)
        self.open_button = button("Open a study…", partial(self.open_wanted.emit, None))
        parts: list[Part] = [
            row(logo, label("Wardrop", "title", wrap=False), None),
            label("Load a road network, click the candidate projects, and get the best plan for your budget.\n"),
            _choice(self.example_button, "An invented town with traffic jams and projects to choose from."),
            _choice(
                self.import_button,
                "From OpenStreetMap, a shapefile, GeoPackage, GeoJSON, GMNS or TNTP. Or drop the files here.",
            ),
            _choice(self.open_button, "Carry on with a study that you saved."),
        ]
        if recent := recent_studies():
            parts += [label("Recent studies", "heading"), *map(self._recent, recent[:5])]
        if others := [name for name in EXAMPLES if name != "town"]:
            parts.append(label("Published examples", "heading"))
            parts += [button(EXAMPLES[name][1], partial(self.example_wanted.emit, name), "link") for name in others]
        card = panel(column(*parts))
        card.setFixedWidth(620)
        self.setLayout(column(None, row(None, card, None), None, None))

    def _recent(self, path: Path) -> QPushButton:
        return button(path.name, partial(self.open_wanted.emit, path), "link", str(path))


def _choice(action: QPushButton, text: str) -> Part:
    action.setFixedSize(210, 42)
    return row(action, label(text, "hint"))
