"""The short side of the import wizard: the files and what each holds, a place, and the money."""

from functools import partial
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QDragEnterEvent, QDropEvent
from PyQt5.QtWidgets import QComboBox, QLineEdit, QWidget

from wardrop.gui import file_dialogs
from wardrop.gui.forms.published_costs import PublishedCosts
from wardrop.gui.forms.settings_form import SettingsForm
from wardrop.gui.importing.dropped_files import main_files
from wardrop.gui.importing.offers import file_options, likely_option
from wardrop.gui.widgets import Part, Slot, button, column, combo, label, panel, row, set_notice, tooltip

MULTIPLES = {"million": "millions of", "thousand": "thousands of", "": "plain"}
NAME_WIDTH = 150


class ChosenFiles(QWidget):
    """It shows and sets some fields of the whole `form`, which holds what is to be imported."""

    def __init__(self, form: SettingsForm, *, asks_money: bool) -> None:
        super().__init__()
        self.form = form
        self.options = {name: info for name, info in file_options().items() if name in form.fields}
        self.roles: dict[Path, QComboBox] = {}
        # Files whose likely role another file has.
        self._unplaced: list[Path] = []
        self._rows = Slot()
        self._notice = label(role="warning")
        self.add_button = button("Choose files…", self._browse, "primary")
        self.place = QLineEdit()
        self.place.setPlaceholderText("Such as Vaduz, Liechtenstein")
        self.place.setAccessibleName("A town to download")
        self.place.editingFinished.connect(self._place_typed)
        self.multiple = combo(MULTIPLES.items())
        self.multiple.activated.connect(lambda _: self._set_money())
        self.currency = QLineEdit()
        self.currency.setPlaceholderText("currency, such as EUR")
        self.currency.setAccessibleName("Currency")
        self.currency.editingFinished.connect(self._currency_typed)
        self.unit_cost = QLineEdit()
        self.unit_cost.setAccessibleName("Cost per lane-km")
        self.unit_cost.setPlaceholderText("optional")
        self.unit_cost.editingFinished.connect(self._unit_cost_typed)
        self.published = PublishedCosts(lambda: form.fields["cost_unit"].value() or "")
        self.published.chosen.connect(self._take_published)
        hint = "Roads, zones or population, trips, counts, projects, timetables. Choose or drop several at once."
        parts: list[Part] = [label(hint, "hint"), self.add_button, self._rows, self._notice]
        if "place" in form.fields:
            parts += [label("Or download a town's roads from OpenStreetMap", "hint"), self.place]
        if asks_money:
            parts += [label("Costs and budgets are in", "heading"), row(self.multiple, self.currency)]
            parts += [row(label("Cost per lane-km", wrap=False), self.unit_cost, self.published)]
        self.setLayout(column(*parts))
        self.setAcceptDrops(True)
        form.edited.connect(lambda _: self._list_files())
        self._list_files()

    def add(self, paths: list[Path]) -> None:
        """The surest guesses come first, so that they get their roles."""
        files = [path for path in main_files(paths) if path not in self._files()]
        for path in sorted(files, key=lambda one: likely_option(one, has_study=True) != "network"):
            has_roads = "network" not in self.options or "network" in self._files().values()
            name = likely_option(path, has_study=has_roads)
            is_free = name in self.options and (self._takes_several(name) or name not in self._files().values())
            self._assign(path, name if is_free else "")

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.add([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def _browse(self) -> None:
        self.add(file_dialogs.files_to_open(self, "Choose the files to import", file_dialogs.DATA_FILES))

    def _takes_several(self, name: str) -> bool:
        return self.options[name].type is tuple

    def _files(self) -> dict[Path, str]:
        """Each with its option, or with none."""
        values = {name: self.form.fields[name].value() or [] for name in self.options}
        placed = {Path(one): name for name, own in values.items() for one in ([own] if isinstance(own, str) else own)}
        return dict.fromkeys(self._unplaced, "") | placed

    def _assign(self, path: Path, name: str | None) -> None:
        """None takes the file away. One that loses its role to it stays in the list."""
        before = self._files()
        files = {
            one: "" if role == name and name and not self._takes_several(name) else role for one, role in before.items()
        }
        files = {one: role for one, role in (files | {path: name}).items() if role is not None}
        self._unplaced = [one for one, role in files.items() if not role]
        for option in filter(None, {before.get(path), name}):
            own = [one for one, role in files.items() if role == option]
            self.form.fields[option].set_value(own if self._takes_several(option) else next(iter(own), None))
            self.form.edited.emit(option)
        self._list_files()

    def _list_files(self) -> None:
        files = self._files()
        self.roles = {}
        self._rows.fill(column(*(self._row(path, name) for path, name in sorted(files.items()))))
        is_doubtful = "" in files.values()
        set_notice(self._notice, "Say what each file holds. One that has no role is not read." * is_doubtful)
        self.add_button.setText("Add more files…" if files else "Choose files…")

    def _row(self, path: Path, name: str) -> QWidget:
        box = self.roles[path] = combo(
            [("", "What does it hold?"), *((one, i.label) for one, i in self.options.items())]
        )
        box.setCurrentIndex(box.findData(name))
        box.setAccessibleName(f"What {path.name} holds")
        box.activated.connect(lambda _: self._assign(path, box.currentData()))
        title = label(self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, NAME_WIDTH), wrap=False)
        title.setFixedWidth(NAME_WIDTH)
        title.setToolTip(tooltip(str(path)))
        return panel(row(title, box, button("✕", partial(self._assign, path, None), "link", f"Leave out {path.name}")))

    def _place_typed(self) -> None:
        if self.place.isModified():
            self.place.setModified(False)
            self._set("place", self.place.text())

    def _currency_typed(self) -> None:
        if self.currency.isModified():
            self.currency.setModified(False)
            self._set_money()

    def _unit_cost_typed(self) -> None:
        if self.unit_cost.isModified():
            self.unit_cost.setModified(False)
            self._set("unit_cost", self.unit_cost.text())

    def _take_published(self, rate: float) -> None:
        self.unit_cost.setText(f"{rate:.12g}")
        self._set("unit_cost", self.unit_cost.text())

    def _set_money(self) -> None:
        currency = self.currency.text().strip()
        self._set("cost_unit", f"{self.multiple.currentData()} {currency}".strip() if currency else "")

    def _set(self, name: str, text: str) -> None:
        self.form.fields[name].set_value(text)
        self.form.edited.emit(name)
