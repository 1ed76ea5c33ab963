"""The mouse tool that takes a street, a route or a link for a project."""

from collections.abc import Callable

import numpy as np

from wardrop.assignment.road.flow_results import FLOW_LAYER
from wardrop.core.arrays import Ints
from wardrop.core.errors import InputError
from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.map.tools import LinkTool
from wardrop.gui.workspace import TableKey, Workspace
from wardrop.network.geometry import Points
from wardrop.network.projects.stretches import route_between, street_through
from wardrop.network.roads.maps import ROADS
from wardrop.network.tables import positions

REACHES = {
    "street": "A street between main junctions",
    "route": "The route between two clicks",
    "link": "One link",
    "lasso": "All the links in a lasso",
}
HINTS = {
    "lasso": "Drag a loop round the links. With Shift, they are added to the project. Right-drag pans.",
    "street": "Click a street, or drag a box. Shift-click adds to the project. Right-drag pans.",
    "route": "Click where the route starts. Shift-click its end to add it to the project.",
    "link": "Click a link, or drag a box. Shift-click adds to the project. Right-drag pans.",
}


class StretchTool(LinkTool):
    def __init__(self, workspace: Workspace, canvas: MapCanvas, take: Callable[[Ints, bool], None]) -> None:
        super().__init__(workspace, canvas, "", take)
        self._first: int | None = None
        self.set_reach("street")

    def set_reach(self, reach: str) -> None:
        self.reach = reach
        self.cancel()

    def cancel(self) -> bool:
        was_started = self._first is not None
        self._first = None
        self.hint = HINTS[self.reach]
        return was_started

    def drag_kind(self, pixel: Points, *, adding: bool) -> str:
        return "lasso" if self.reach == "lasso" else "box"

    def click(self, pixel: Points, *, adding: bool) -> None:
        study = self.workspace.study
        first = self._first
        if (row := self._link_at(pixel)) is None:
            return
        if self.reach != "route":
            self.take(street_through(study, row) if self.reach == "street" else np.array([row]), adding)
        elif first is None or first >= len(study.links):
            self._first = row
            self.hint = "Click where the route ends. Esc starts again."
            self.workspace.select(TableKey("links"), [row])
        else:
            self.cancel()
            try:
                self.take(route_between(study, first, row), adding)
            except InputError as error:
                self.workspace.refused.emit(str(error))

    def _link_at(self, pixel: Points) -> int | None:
        """Where the traffic shows, its bands are what the planner aims at."""
        bands = self.drawing(FLOW_LAYER.title)
        if (
            bands
            and any(one is bands for one in self.canvas.shown())
            and (row := self.row_at(FLOW_LAYER.title, pixel)) is not None
        ):
            return int(positions(self.workspace.study.links["link_id"], bands.table.data["link_id"].iloc[[row]])[0])
        return self.row_at(ROADS.title, pixel)
