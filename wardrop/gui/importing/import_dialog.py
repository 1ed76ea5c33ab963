"""The import wizard: choose files, see how they were understood, correct it, and import."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QDialog, QProgressBar, QSplitter, QTabWidget, QWidget

from wardrop.core.findings import Finding
from wardrop.core.progress import Progress
from wardrop.core.wording import sizes, without_flags
from wardrop.gui.forms.settings_form import SettingsForm
from wardrop.gui.importing import offers
from wardrop.gui.importing.chosen_files import ChosenFiles
from wardrop.gui.importing.class_editor import ClassEditor
from wardrop.gui.importing.file_page import FilePage
from wardrop.gui.importing.findings_list import FindingsList, finding_shapes
from wardrop.gui.jobs import FILE_WORKER, Job
from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.widgets import button, column, label, panel, row, scrolling, set_notice
from wardrop.network.io.job import ImportPreview
from wardrop.network.io.options import import_options
from wardrop.network.segments.names import is_divided
from wardrop.network.study import Study, StudyInfo
from wardrop.reporting.maps.scene import Cartographer
from wardrop.reporting.maps.study_maps import preview_map

PAUSE_MS = 150


class ImportDialog(QDialog):
    """Every change runs the import itself, so what is previewed is exactly what is imported.

    With a `base`, the files are added to that study.
    """

    def __init__(self, parent: QWidget, base: Study | None = None, given: Mapping[str, Any] | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Add to the study" if base else "Import a network")
        self.resize(1180, 660)
        self.base = base
        self.study: Study | None = None
        self.pages: dict[str, FilePage] = {}
        self._chosen: dict[str, dict[str, str]] = {"fields": {}, "layers": {}}
        self._job: Job | None = None
        self._imports_when_read = False
        # Even at its default an option may overrule a file, so only those that the user has set are sent.
        self._set = set(given or {})
        leave_out = {"fields", "layers", *(offers.new_study_options() if base else ())}
        self.form = SettingsForm(
            import_options(), given or {}, base.info if base else StudyInfo(), leave_out, sections=offers.sections(base)
        )
        self.canvas = MapCanvas()
        self.findings = FindingsList()
        self.problem = label(role="error")
        self.status = label(role="hint")
        self._busy = QProgressBar()
        self.place = label(role="value")
        self._busy.setRange(0, 0)
        self._busy.setFixedSize(110, 12)
        overview = QSplitter(Qt.Orientation.Vertical)
        overview.addWidget(self.canvas)
        overview.addWidget(self.findings)
        overview.setSizes([330, 230])
        self.tabs = QTabWidget()
        self.tabs.addTab(overview, "Map and checks")
        self.import_button = button("Import", self._import, "primary")
        self.classes_button = button("Edit the road class defaults…", self._edit_classes, "link")
        self.files = ChosenFiles(self.form, asks_money=base is None or not base.info.cost_unit)
        self.all_settings = panel(column(self.form, self.classes_button))
        self.settings_button = button("", self._toggle_settings, "link")
        self._show_settings(base is not None and (is_divided(base) or "generate_zones" in self._set))
        heading = label("1  Choose your files", "heading")
        left = scrolling(panel(column(heading, self.files, self.settings_button, self.all_settings, None, margin=4)))
        left.setFixedWidth(400)
        right = column(label("2  Check how they were read", "heading"), self.place, self.problem, self.tabs, margin=4)
        right.setStretchFactor(self.tabs, 1)
        footer = row(self._busy, self.status, button("Cancel", self.reject), self.import_button)
        footer.setStretchFactor(self.status, 1)
        self.setLayout(column(row(left, right), footer, margin=10))

        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self._read)
        self.form.edited.connect(self._setting_edited)
        self.findings.chosen.connect(self._show_finding)
        self.finished.connect(lambda _: self._drop_job())
        self.place.hide()
        self.import_button.setEnabled(False)
        self._changed()

    @property
    def is_reading(self) -> bool:
        return self._job is not None or self._pause.isActive()

    def set_file(self, name: str, path: Path) -> None:
        self.form.fields[name].set_value(path)
        self.form.edited.emit(name)

    def _toggle_settings(self) -> None:
        self._show_settings(self.all_settings.isHidden())

    def _show_settings(self, shown: bool) -> None:
        self.all_settings.setHidden(not shown)
        self.settings_button.setText("Hide the settings" if shown else "Units, directions and all other settings")

    def _edit_classes(self) -> None:
        editor = ClassEditor(self, self.form.fields["road_classes"].value())
        editor.saved.connect(lambda path: self.set_file("road_classes", path))
        editor.open()

    def _setting_edited(self, name: str) -> None:
        self._set.add(name)
        # Corrections to one file mean nothing for the next.
        self._chosen["layers"].pop(name, None)
        self._chosen["fields"] = {key: c for key, c in self._chosen["fields"].items() if not key.startswith(f"{name}.")}
        self._changed()

    def _corrected(self, kind: str, key: str, value: str) -> None:
        if kind == "layers":
            self._setting_edited(key)
        self._chosen[kind][key] = value
        self._changed()

    def _changed(self) -> None:
        self._drop_job()
        self.study = None
        self._imports_when_read = False
        self._pause.start(PAUSE_MS)

    def _import(self) -> None:
        """A click is not lost while the files are read again after a change."""
        self._imports_when_read = self.is_reading
        if self.study is not None:
            self.accept()

    def _drop_job(self) -> None:
        self._pause.stop()
        if self._job is not None:
            self._job.abandon()
        self._job = None
        self._busy.hide()

    def _read(self) -> None:
        values = {name: value for name, value in self.form.values().items() if value is not None}
        values = {name: value for name, value in values.items() if name in self._set or self._differs(name, value)}
        set_notice(self.place, "")
        set_notice(self.problem, "")
        additions = [name for name, info in offers.offered().items() if info.brings_data]
        needed = additions if self.base else offers.starting_options()
        if not any(name in values for name in needed):
            self.import_button.setEnabled(False)
            self.status.setText("Choose a file to add." if self.base else "Choose a road network, or type a place.")
            return
        base = self.base.inputs_only() if self.base else None
        self._job = Job(FILE_WORKER, "wardrop.network.importing:preview_import", {**values, **self._chosen}, base)
        self._job.progressed.connect(self._show_progress)
        self._job.ended.connect(self._drop_job)
        self._job.succeeded.connect(self._show_preview)
        self._job.failed.connect(lambda error: self._show_preview(ImportPreview(None, {}, str(error))))
        self._busy.show()
        self._job.start()

    @staticmethod
    def _differs(name: str, value: object) -> bool:
        default = offers.offered()[name].default
        return bool(value != (list(default) if isinstance(default, tuple) else default))

    def _show_progress(self, progress: Progress) -> None:
        if progress.lasting:
            set_notice(self.place, progress.message)
        else:
            self.status.setText(progress.message)

    def _show_preview(self, preview: ImportPreview) -> None:
        self.study = preview.study
        for name in [name for name in self.pages if name not in preview.files]:
            self.pages.pop(name).setParent(None)
        for name, file in preview.files.items():
            if name not in self.pages and (file.labels or file.layers):
                self.pages[name] = FilePage(name)
                self.pages[name].corrected.connect(self._corrected)
                info = offers.offered().get(name)
                self.tabs.addTab(self.pages[name], f"{info.label if info else name.capitalize()} fields")
            if name in self.pages:
                self.pages[name].show_preview(file)
        set_notice(self.problem, without_flags(preview.problem))
        self.import_button.setEnabled(self.study is not None)
        known = self.base.findings if self.base else ()
        self.findings.set_findings([one for one in self.study.findings if one not in known] if self.study else [])
        if self.study is None:
            self.status.setText("Nothing has been imported. Mend the file, or correct the fields.")
            if set(re.findall(r"--[a-z-]+", preview.problem)) - {"--field", "--layer"}:
                self._show_settings(True)
            if "--field" in preview.problem or "--layer" in preview.problem:
                self.tabs.setCurrentWidget(self.pages.get(next(reversed(preview.files), ""), self.tabs.widget(0)))
            return
        if self._imports_when_read:
            self.accept()
            return
        self.status.setText(sizes(self.study.counts()) + ".")
        self.canvas.set_highlight(None)
        self.canvas.set_scene(Cartographer().scene(self.study, preview_map()))
        self.canvas.zoom_to_all()

    def _show_finding(self, finding: Finding) -> None:
        if self.study is not None and self.canvas.scene is not None:
            shapes = finding_shapes(self.study, finding, self.canvas.scene.plane)
            self.canvas.set_highlight(shapes)
            self.canvas.zoom_to(shapes.bounds())
