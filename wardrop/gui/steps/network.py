"""Step 1: the network, its editing, and what its import found."""

from collections.abc import Callable

import numpy as np
from PyQt5.QtWidgets import QCheckBox

from wardrop.core.findings import Finding
from wardrop.core.registry import SCHEMAS
from wardrop.core.result import Figure
from wardrop.core.wording import counted, listed
from wardrop.gui.editors.junction import JunctionEditor
from wardrop.gui.importing.findings_list import FindingsList, finding_rows, finding_shapes
from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.map.junction_tool import JunctionTool
from wardrop.gui.map.link_tools import End, NewLinkTool, SplitTool
from wardrop.gui.page import Page
from wardrop.gui.widgets import Slot, button, column, label, panel, row, tiles, tooltip
from wardrop.gui.workspace import TableKey, Workspace
from wardrop.network import link_edits
from wardrop.network.geometry import Points
from wardrop.network.roads.maps import NETWORK_MAP
from wardrop.network.roads.topology import with_other_direction
from wardrop.network.study import Study
from wardrop.reporting.maps.link_styles import stored_view
from wardrop.reporting.maps.study_maps import first_table, opening_map

LINKS = TableKey("links")


class NetworkStep(Page):
    title = "Network"

    def __init__(self, workspace: Workspace, canvas: MapCanvas) -> None:
        super().__init__(workspace, canvas)
        self._figures = Slot()
        self._shows_finding = False
        self.findings = FindingsList()
        self.findings.chosen.connect(self._show_finding)
        self.both_ways = QCheckBox("Add and delete both directions")
        self.both_ways.setToolTip(tooltip("A two-way road is two links, one per direction."))
        self.both_ways.setChecked(True)
        self.reverse_button = button("Reverse", self._reverse, tip="Turn the selected links round.")
        self.delete_button = button("Delete", self._delete, tip="Delete the selected links (Del).")
        add = self.tool_button(
            "Add",
            NewLinkTool(workspace, canvas, self._add, makes_nodes=True),
            "Draw a link between nodes, or to a new one.",
        )
        tools = row(
            add,
            self.tool_button("Split", SplitTool(workspace, canvas, self._split)),
            self.reverse_button,
            self.delete_button,
        )
        hint = label("Click a link to select it; Shift-drag selects many. Edit their values in the table.", "hint")
        self._editing = panel(column(label("Edit links", "heading"), tools, self.both_ways, hint))
        pick = JunctionTool(workspace, canvas, "Click a junction to edit its turns and its control.", self._pick)
        self._junction_button = self.tool_button("Edit a junction", pick)
        self.junction = JunctionEditor(workspace, canvas)
        self._checks = panel(column(label("Checks at import", "heading"), self.findings))
        self.setLayout(column(self._figures, self._editing, self._junction_button, self.junction, self._checks))
        for part in (self.junction, self._checks):
            self.layout().setStretchFactor(part, 1)
        workspace.selection_changed.connect(self._follow_selection)
        canvas.delete_pressed.connect(lambda: self.isVisible() and self.delete_button.click())

    def enter(self) -> None:
        self.refresh()
        self.workspace.table_wanted.emit(TableKey(first_table(self.workspace.study)))

    def refresh(self) -> None:
        study = self.workspace.study
        self.workspace.show(
            opening_map(study) if study.links.empty else next(iter(stored_view(study, None)), NETWORK_MAP)
        )
        figures = [
            Figure(label="Links, one per direction", value=len(study.links)),
            Figure(label="Nodes", value=len(study.nodes)),
        ]
        self._figures.fill(tiles(figures))
        self._junction_button.setVisible(not study.links.empty)
        self.findings.set_findings(study.findings)
        self._follow_selection()

    def _selected(self) -> np.ndarray:
        selection = self.workspace.selection
        return selection.rows if selection.table == LINKS else selection.rows[:0]

    def _follow_selection(self) -> None:
        for one in (self.reverse_button, self.delete_button):
            one.setEnabled(bool(self._selected().size))
        # The editor needs the room of all the rest.
        has_junction = self.junction.follow_selection(is_wanted=self.isVisible() and not self._shows_finding)
        self.junction.setVisible(has_junction)
        self._checks.setVisible(not has_junction)
        for part in (self._figures, self._editing):
            part.setVisible(not has_junction and not self.workspace.study.links.empty)

    def _pick(self, node: int, _pixel: Points, _adding: bool) -> None:
        self.workspace.select(TableKey("nodes"), [node])

    def _add(self, *ends: End) -> None:
        both_ways = self.both_ways.isChecked()

        def change(study: Study) -> Study:
            nodes = []
            for end in ends:
                study, node = (study, end) if isinstance(end, str) else link_edits.add_node(study, end)
                nodes.append(node)
            return link_edits.add_link(study, *nodes, both_ways=both_ways)

        def select(is_made: bool) -> None:
            if is_made:
                count = len(self.workspace.study.links)
                self.workspace.select(LINKS, range(count - 1 - both_ways, count))
                self.workspace.said.emit("The new link is like those at its ends. Check its values in the table.")

        self.workspace.edit_soon("new link", change, select)

    def _split(self, link: str, place: Points) -> None:
        def tell(is_made: bool) -> None:
            if is_made:
                node = self.workspace.study.nodes["node_id"].iloc[-1]
                self.workspace.said.emit(f"Link {link} is split at the new node {node}.")

        self.workspace.edit_soon("split of a link", lambda study: link_edits.split_link(study, link, place), tell)

    def _reverse(self) -> None:
        self._change("reversal", "Reversed", link_edits.reverse_links, self.workspace.selected_ids("links", "link_id"))

    def _delete(self) -> None:
        links = self.workspace.study.links
        rows = self._selected()
        ids = with_other_direction(links, rows) if self.both_ways.isChecked() else links["link_id"].iloc[rows]
        self._change("deletion", "Deleted", link_edits.delete_links, list(ids.unique()))

    def _change(self, noun: str, verb: str, change: Callable[[Study, list[str]], Study], ids: list[str]) -> None:
        links = counted(len(ids), "link")
        said = [f"{verb} {links}."]

        def changed(before: Study) -> Study:
            after = change(before, ids)
            lost = [
                name
                for name, table in before.tables.filled().items()
                if name in SCHEMAS and len(after.tables[name]) < len(table)
            ]
            others = [SCHEMAS[name].title.lower() for name in lost if name not in ("links", "nodes", "turns")]
            said[1:] = [f"Their {listed(others)} went too."] * bool(others) + link_edits.losses(before, after)
            return after

        self.workspace.edit_soon(
            f"{noun} of {links}", changed, lambda is_made: is_made and self.workspace.said.emit(" ".join(said))
        )

    def _show_finding(self, finding: Finding) -> None:
        study = self.workspace.study
        # The list of findings must stay in sight, even if this one is about a single junction.
        self._shows_finding = True
        self.workspace.select(TableKey(finding.table or "links"), finding_rows(study, finding))
        self._shows_finding = False
        shapes = finding_shapes(study, finding, self.workspace.scene.plane)
        self.canvas.set_highlight(shapes)
        self.canvas.zoom_to(shapes.bounds())
