"""The junction of the selected node: its control, and a rule for each of its turns."""

import numpy as np
from PyQt5.QtCore import Qt
from PyQt5.QtGui import QColor
from PyQt5.QtWidgets import QHeaderView, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from wardrop.core.wording import counted, number, quoted, without_flags
from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.map.junction_tool import highlight_turn
from wardrop.gui.widgets import button, column, combo, label, panel, refill, row, set_notice, tooltip
from wardrop.gui.workspace import Workspace
from wardrop.network import junction_edits
from wardrop.network.io.numbers import typed_number
from wardrop.network.junctions.approaches import CYCLE, JunctionControls
from wardrop.network.junctions.arms import LEFT, RIGHT, STRAIGHT, U_TURN, Junction, node_row
from wardrop.network.junctions.rules import BANNED, JunctionRules, Turn
from wardrop.network.junctions.words import APPROACH_WORDS, CONTROL_NAMES
from wardrop.network.roads.maps import CONTROLS, TURNS
from wardrop.network.roads.schema import SIGNALS
from wardrop.network.study import Study

ARROWS = {LEFT: "←", STRAIGHT: "↑", RIGHT: "→", U_TURN: "↓"}
# The tables whose rows stand for a junction, and the column that names it.
NODE_COLUMNS = {"nodes": "node_id", CONTROLS.table: "node_id", "turns": "via_node", TURNS.table: "via_node"}

BANNED_TINT = QColor(209, 50, 43, 60)


class JunctionEditor(QWidget):
    def __init__(self, workspace: Workspace, canvas: MapCanvas) -> None:
        super().__init__()
        self.workspace = workspace
        self.canvas = canvas
        self.node = ""
        self.turns: dict[Turn, QTreeWidgetItem] = {}
        self._shown: Study | None = None
        self._controls: tuple[object, object, JunctionControls] | None = None
        self.heading = label(role="heading")
        self.about = label(role="hint")
        self.notice = label(role="warning")
        self.control = combo()
        self.control.setToolTip(tooltip("A stop or give-way sign holds for the minor roads."))
        self.control.activated.connect(lambda _: self._set_control())
        self.cycle = _number_field(str(CYCLE), "The signals' cycle time, in seconds.")
        self.cycle.editingFinished.connect(self._cycle_typed)
        self._cycle_row = panel(row(label("Cycle (s)", wrap=False), self.cycle))
        self.movements = QTreeWidget()
        self.movements.setColumnCount(2)
        self.movements.setHeaderHidden(True)
        self.movements.setRootIsDecorated(False)
        self.movements.setItemsExpandable(False)
        self.movements.setIndentation(8)
        self.movements.setMinimumHeight(150)
        self.movements.header().setStretchLastSection(False)
        self.movements.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.movements.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.movements.itemSelectionChanged.connect(self._follow_turn)
        self.classes = combo()
        self.ban_button = button("Ban", lambda: self._set_turn("ban of a turn", BANNED))
        self.allow_button = button("Allow", lambda: self._set_turn("lifting of a turn's rule", 0.0))
        self.penalty = _number_field("", "Allow the turn, and add this much time to it.")
        self.penalty.editingFinished.connect(self._penalty_typed)
        self._penalty_name = label(wrap=False)
        self._actions = panel(
            column(
                row(label("For", wrap=False), self.classes),
                row(self.ban_button, self.allow_button, None, self._penalty_name, self.penalty),
            )
        )
        close = button("Close", lambda: workspace.select(workspace.selection.table, []), "link")
        top = row(self.heading, close)
        top.setStretchFactor(self.heading, 1)
        control = row(label("Control", wrap=False), self.control, self._cycle_row)
        self.setLayout(column(top, self.about, control, self.notice, self.movements, self._actions))
        self.layout().setStretchFactor(self.movements, 1)

    @property
    def turn(self) -> Turn | None:
        return next((turn for turn, item in self.turns.items() if item.isSelected()), None)

    def follow_selection(self, *, is_wanted: bool) -> bool:
        """Whether one junction is selected, and so shown."""
        table = self.workspace.selection.table
        is_node = table.name in NODE_COLUMNS and not table.of_result and self.workspace.selection.rows.size == 1
        node = self.workspace.selected_ids(table.name, NODE_COLUMNS[table.name])[0] if is_node and is_wanted else ""
        if node != self.node:
            self.turns = {}
        if node and (node != self.node or self.workspace.study is not self._shown):
            self._show(node)
        self.node = node
        if node:
            self._follow_turn()
        return bool(node)

    def light_turn(self) -> None:
        if self.turn is not None:
            highlight_turn(self.workspace, self.canvas, self.turn)

    def _show(self, node: str) -> None:
        self._shown = study = self.workspace.study
        row = node_row(study, node)
        controls = self._junction_controls(study)
        junction = Junction.at(study, [node])
        others = int((controls.layout.cluster == controls.layout.cluster[row]).sum()) - 1
        self.heading.setText(junction.name[0].upper() + junction.name[1:])
        shared = f" It is one junction with {counted(others, 'other node')}, which share its control." * bool(others)
        self.about.setText(f"Node {node}.{shared}")
        control, cycle = study.nodes[["control", "cycle"]].iloc[row]
        is_signed = (study.links.loc[study.links["to_node"] == node, "control"] != "").any()
        choices = [("", "By road class"), *CONTROL_NAMES.items()]
        by_approach = [("approaches", "By approach")] * bool(is_signed and not control)
        refill(self.control, [*by_approach, *choices], by_approach[0][0] if by_approach else control)
        met = controls.today.control[controls.links_into(np.array([row]))]
        self._cycle_row.setVisible(SIGNALS in met)
        self.cycle.setText(number(cycle))
        self._penalty_name.setText(study.info.fill("Penalty ({time})"))
        rules = JunctionRules(study, [node])
        refill(self.classes, [("", "All vehicles"), *((one.name, one.name) for one in rules.vehicles)])
        self._list_movements(junction, rules, controls)
        set_notice(self.notice, " ".join(_dead_end_notices(junction, rules)))

    def _junction_controls(self, study: Study) -> JunctionControls:
        """They take a while in a city, and change only with its links and nodes."""
        links = study.tables["links"]
        nodes = study.tables["nodes"]
        if self._controls is None or self._controls[0] is not links or self._controls[1] is not nodes:
            self._controls = links, nodes, JunctionControls(study, links)
        return self._controls[2]

    def _list_movements(self, junction: Junction, rules: JunctionRules, controls: JunctionControls) -> None:
        links = self.workspace.study.links
        chosen = self.turn
        scrolled = self.movements.verticalScrollBar().value()
        self.movements.blockSignals(True)
        self.movements.clear()
        self.turns = {}
        for arm in junction.arms:
            for entry in arm.entries:
                approach = _item(self.movements, f"From {arm.name}", APPROACH_WORDS[controls.today.control[entry]])
                approach.setFlags(Qt.ItemFlag.ItemIsEnabled)
                font = approach.font(0)
                font.setBold(True)
                approach.setFont(0, font)
                ways: dict[Turn, str] = {
                    pair: f"{ARROWS[movement.turn]} {movement.way_out}"
                    for movement in junction.movements
                    for pair in movement.link_pairs
                    if movement.origin == arm
                }
                for turn in (turn for turn in rules.long_turns if turn[0] == entry):
                    last = links.iloc[turn[-1]]
                    street = last["name"] or f"node {last['to_node']}"
                    ways[turn] = f"… To {street}, over {counted(len(turn) - 2, 'link')}"
                for turn, text in ways.items():
                    self.turns[turn] = item = _item(approach, text, rules.words(turn))
                    if BANNED in rules.times(turn):
                        item.setBackground(1, BANNED_TINT)
                    item.setSelected(turn == chosen)
        self.movements.expandAll()
        self.movements.doItemsLayout()
        self.movements.verticalScrollBar().setValue(scrolled)
        self.movements.blockSignals(False)

    def _follow_turn(self) -> None:
        self._actions.setEnabled(self.turn is not None)
        self.penalty.clear()
        self.light_turn()

    def _set_turn(self, what: str, minutes: float) -> None:
        turn = self.turn
        classes = list(filter(None, [self.classes.currentData()]))
        if turn is not None:
            self.workspace.edit_soon(what, lambda study: junction_edits.set_turns(study, [turn], minutes, classes))

    def _set_control(self) -> None:
        before = self.workspace.study
        control = self.control.currentData()
        if control not in ("", *CONTROL_NAMES):
            return
        cycle = before.nodes["cycle"].iloc[node_row(before, self.node)] if control == SIGNALS else np.nan
        node = self.node

        def tell(_: bool) -> None:
            self._show(self.node)
            notices = [*junction_edits.delay_notices(before, self.workspace.study), self.notice.text()]
            set_notice(self.notice, without_flags(" ".join(notices)).strip())

        self.workspace.edit_soon(
            "change of control", lambda study: junction_edits.set_control(study, node, control, cycle), tell
        )

    def _cycle_typed(self) -> None:
        if (cycle := self._typed(self.cycle, "Cycle")) is not None:
            node = self.node
            self.workspace.edit_soon(
                "change of cycle",
                lambda study: junction_edits.set_cycle(study, node, cycle),
                lambda _: self._show(self.node),
            )

    def _penalty_typed(self) -> None:
        if (minutes := self._typed(self.penalty, "Penalty")) is not None and not np.isnan(minutes):
            self._set_turn("penalty on a turn", minutes)

    def _typed(self, field: QLineEdit, name: str) -> float | None:
        """NaN if the field was emptied, and None if nothing of use was typed."""
        if not field.isModified() or not self.node:
            return None
        field.setModified(False)
        value = typed_number(field.text()) if field.text().strip() else np.nan
        if isinstance(value, str):
            self.workspace.refused.emit(f"{name}: {quoted(field.text())} is not a number. Type a plain number.")
            return None
        return value


def _dead_end_notices(junction: Junction, rules: JunctionRules) -> list[str]:
    notices = []
    for arm in junction.arms:
        ways = [one for one in junction.movements if one.origin == arm]
        is_banned = [(rules.times(pair) == BANNED).all() for one in ways for pair in one.link_pairs]
        if any(one.turn != U_TURN for one in ways) and all(is_banned):
            notices.append(f"Traffic from {arm.name} has no way on.")
    return notices


def _number_field(placeholder: str, tip: str) -> QLineEdit:
    field = QLineEdit()
    field.setPlaceholderText(placeholder)
    field.setToolTip(tooltip(tip))
    field.setFixedWidth(46)
    return field


def _item(parent: QTreeWidget | QTreeWidgetItem, text: str, state: str) -> QTreeWidgetItem:
    item = QTreeWidgetItem(parent, [text, state])
    item.setToolTip(0, tooltip(f"{text}: {state}"))
    return item
