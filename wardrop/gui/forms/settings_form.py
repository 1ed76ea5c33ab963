"""A form made from the description of settings."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QListWidget, QWidget

from wardrop.core.settings import SettingInfo, Settings, describe
from wardrop.gui import file_dialogs
from wardrop.gui.widgets import button, column, combo, label, panel, row, tooltip
from wardrop.network.io.numbers import typed_number
from wardrop.network.study import StudyInfo


class Field(QWidget):
    """One setting's editor. `control` is the widget that the user works."""

    edited = pyqtSignal()
    control: Any

    def value(self) -> Any:
        raise NotImplementedError

    def set_value(self, value: Any) -> None:
        raise NotImplementedError


class TextField(Field):
    def __init__(self, info: SettingInfo) -> None:
        super().__init__()
        self.info = info
        self.control = QLineEdit()
        self.control.setPlaceholderText(info.blank)
        self.control.editingFinished.connect(self._finished)
        self.setLayout(row(self.control))
        if Path in (info.type, info.item):
            self.layout().addWidget(button("…", self._browse, tip=f"Choose the file for {info.label}"))

    def value(self) -> Any:
        text = self.control.text().strip()
        if self.info.type is Path:
            return text.strip('"') or None
        return typed_number(text, self.info.type) if text and self.info.type in (int, float) else text or None

    def set_value(self, value: Any) -> None:
        self.control.setText("" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value))

    def _finished(self) -> None:
        if self.control.isModified():
            self.control.setModified(False)
            self.edited.emit()

    def _browse(self) -> None:
        if path := file_dialogs.file_to_open(self, self.info.label, file_dialogs.DATA_FILES):
            self.set_value(path)
            self.edited.emit()


class ListField(TextField):
    """The settings themselves split the text."""

    def value(self) -> Any:
        return super().value() or (None if self.info.default is None else ())

    def set_value(self, value: Any) -> None:
        self.control.setText(", ".join(one if isinstance(one, str) else f"{one:.12g}" for one in value or ()))


class FilesField(TextField):
    """Each file that is chosen joins the list."""

    def value(self) -> list[str] | None:
        return [name.strip(' "') for name in self.control.text().split(";") if name.strip()] or None

    def set_value(self, value: Any) -> None:
        files = [*(self.value() or ()), str(value)] if isinstance(value, Path) else map(str, value or ())
        self.control.setText("; ".join(dict.fromkeys(files)))


class ChoiceField(Field):
    def __init__(self, blank: str, choices: Mapping[Any, str]) -> None:
        super().__init__()
        self.control = combo([*([(None, blank)] if blank else []), *choices.items()])
        self.control.activated.connect(lambda _: self.edited.emit())
        self.setLayout(row(self.control))

    def value(self) -> Any:
        return self.control.currentData()

    def set_value(self, value: Any) -> None:
        values = [self.control.itemData(index) for index in range(self.control.count())]
        self.control.setCurrentIndex(values.index(value) if value in values else 0)


class SwitchField(Field):
    def __init__(self, _: SettingInfo) -> None:
        super().__init__()
        self.control = QCheckBox()
        self.control.clicked.connect(lambda _: self.edited.emit())
        self.setLayout(row(self.control))

    def value(self) -> bool:
        return bool(self.control.isChecked())

    def set_value(self, value: Any) -> None:
        self.control.setChecked(bool(value))


class SeveralField(Field):
    """Any of a list of choices."""

    def __init__(self, choices: Mapping[str, str], blank: str = "") -> None:
        super().__init__()
        self.control = {value: QCheckBox(text.replace("&", "&&")) for value, text in choices.items()}
        for box in self.control.values():
            box.clicked.connect(lambda _: self.edited.emit())
        self.setLayout(
            column(*self.control.values(), *([label(f"If none is ticked: {blank}", "hint")] if blank else []))
        )
        self.layout().setSpacing(1)

    def value(self) -> list[str]:
        return [value for value, box in self.control.items() if box.isChecked()]

    def set_value(self, value: Any) -> None:
        for choice, box in self.control.items():
            box.setChecked(choice in (value or ()))


class NamesField(Field):
    """Any of the study's own things, of which there may be hundreds."""

    def __init__(self, names: list[str]) -> None:
        super().__init__()
        self.control = QListWidget()
        self.control.addItems(names)
        self.control.setFixedHeight(min(max(len(names), 2), 7) * (self.fontMetrics().height() + 7) + 6)
        self.items = [self.control.item(index) for index in range(len(names))]
        self.control.itemChanged.connect(lambda _: self.edited.emit())
        self.setLayout(row(self.control))

    def value(self) -> list[str]:
        return [item.text() for item in self.items if item.checkState() == Qt.CheckState.Checked]

    def set_value(self, value: Any) -> None:
        self.control.blockSignals(True)
        for item in self.items:
            item.setCheckState(Qt.CheckState.Checked if item.text() in (value or ()) else Qt.CheckState.Unchecked)
        self.control.blockSignals(False)


class SettingsForm(QWidget):
    edited = pyqtSignal(str)

    def __init__(
        self,
        settings: type[Settings],
        values: Mapping[str, Any],
        study: StudyInfo,
        leave_out: Collection[str] = (),
        names: Mapping[str, Mapping[str, str]] | None = None,
        sections: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        """`names` holds the choices of settings that name things in the study. `sections` list the basic ones."""
        super().__init__()
        self.fields: dict[str, Field] = {}
        basic = form_layout()
        advanced = form_layout()
        heading_of = {name: heading for heading, members in (sections or {}).items() for name in members}
        place = {name: number for number, name in enumerate(heading_of)}
        shown = (info for info in describe(settings) if info.name not in leave_out)
        shown = (replace(info, advanced=False) if info.name in place else info for info in shown)
        heading = None
        for info in sorted(shown, key=lambda info: place.get(info.name, len(place))):
            field = self.fields[info.name] = _field(info, (names or {}).get(info.name))
            field.set_value(values.get(info.name, info.default))
            field.edited.connect(lambda name=info.name: self.edited.emit(name))
            unit = study.fill(info.unit)
            name = label(f"{info.label} ({unit})" if unit.casefold() not in info.label.casefold() else info.label)
            name.setFixedWidth(140)
            field.setAccessibleName(info.label)
            for widget in (name, field):
                widget.setToolTip(
                    tooltip(f"{info.help} Unit: {unit}." if (unit := info.unit_words(study.fill)) else info.help)
                )
            # A study with one period has none to choose.
            if info.names_in == "periods" and len((names or {}).get(info.name, ())) < 2:
                continue
            form = advanced if info.advanced else basic
            if heading_of.get(info.name, heading) != heading:
                heading = heading_of[info.name]
                form.addRow(label(heading, "heading"))
            for parts in [(name,), (field,)] if info.names_in else [(name, field)]:
                form.addRow(*parts)
        self.more = panel(advanced)
        self.toggle = button("More settings", self._toggle, "link")
        self.setLayout(column(basic, self.toggle, self.more))
        self.more.hide()
        self.toggle.setVisible(advanced.rowCount() > 0)

    def values(self) -> dict[str, Any]:
        return {name: field.value() for name, field in self.fields.items()}

    def _toggle(self) -> None:
        self.more.setVisible(self.more.isHidden())
        self.toggle.setText("More settings" if self.more.isHidden() else "Fewer settings")


def form_layout() -> QFormLayout:
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setVerticalSpacing(5)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return layout


def _field(info: SettingInfo, names: Mapping[str, str] | None) -> Field:
    if names is not None:
        return NamesField(list(names)) if info.type is tuple else ChoiceField(info.blank, names)
    if info.type is tuple:
        return (
            SeveralField(info.choices, info.blank)
            if info.choices
            else (FilesField if info.item is Path else ListField)(info)
        )
    if info.type is bool and info.default is None:
        return ChoiceField(info.blank, {True: "yes", False: "no"})
    return (
        SwitchField(info)
        if info.type is bool
        else ChoiceField(info.blank, info.choices)
        if info.choices
        else TextField(info)
    )
