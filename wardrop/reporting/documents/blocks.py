"""The blocks that a report is made of. The PDF, the Word file and the HTML file each lay out every kind."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from wardrop.core.progress import Monitor
from wardrop.core.result import Figure, Result, Table
from wardrop.core.version import VERSION
from wardrop.core.views import Chart, MapView
from wardrop.core.wording import without_flags
from wardrop.network.study import Study
from wardrop.reporting.cells import aligned, cell_text
from wardrop.reporting.documents.charts import chart_figure
from wardrop.reporting.figures import figure_bytes
from wardrop.reporting.maps.printed_map import map_figure
from wardrop.reporting.maps.scene import Cartographer, Scene
from wardrop.reporting.palette import ACCENT, INK, MUTED, RULE

MAP_INCHES = (6.93, 4.3)
# In letters. Wider headings would squeeze the column of names.
MAX_HEADINGS_WIDTH = 85


class Blocks:
    def __init__(self, study: Study, monitor: Monitor, subject: str = "Transport planning report") -> None:
        self.subject = subject
        self.study = study
        self.monitor = monitor
        self.blocks: list[dict[str, Any]] = []
        self.pictures: dict[str, bytes] = {}
        self.cartographer = Cartographer()

    def content(self) -> dict[str, Any]:
        info = self.study.info
        today = datetime.date.today()
        return {
            "title": info.name,
            "subtitle": f"{self.subject}, {today.day} {today:%B %Y}",
            "footer": " · ".join(filter(None, [info.name, info.credit, f"Made with Wardrop {VERSION}"])),
            "colors": [INK, MUTED, RULE, ACCENT],
            "blocks": self.blocks,
        }

    def add(self, kind: str, **content: Any) -> None:
        self.blocks.append({"kind": kind, **content})

    def warnings(self, texts: Sequence[str]) -> None:
        """In one box."""
        items = list(map(without_flags, texts))
        if len(items) > 1:
            self.add("warnings", items=items)
        elif items:
            self.add("warning", text=items[0])

    def map(self, view: MapView, result: Result | None) -> None:
        self.scene(self.cartographer.scene(self.study, view, result), MAP_INCHES)

    def scene(self, scene: Scene, inches: tuple[float, float]) -> None:
        self.monitor.step(f"Drawing {scene.title}")
        self.picture(scene.title, scene.caption, figure_bytes(map_figure(scene, inches), "png", 240))

    def chart(self, chart: Chart, result: Result) -> None:
        figure = chart_figure(chart, result.tables[chart.table].data)
        self.picture(chart.title, "", figure_bytes(figure, "png", 220))

    def picture(self, title: str, caption: str, png: bytes) -> None:
        self.add("picture", title=title, caption=caption, file=self.keep(png))

    def keep(self, png: bytes) -> str:
        """Returns the name by which a block shows it."""
        file = f"{len(self.pictures)}.png"
        self.pictures[file] = png
        return file

    def figures(self, figures: Sequence[Figure]) -> None:
        self.add("figures", figures=[{"label": one.label, "value": one.number, "unit": one.unit} for one in figures])

    def result_table(self, table: Table) -> None:
        data = table.data.head(table.report_rows)
        needless = _needless_ids(data)
        columns = [aligned(column, data[column.name]) for column in table.columns if column.name not in needless]
        cells = {column: [cell_text(value, column) for value in data[column.name]] for column in columns}
        cells = {column: texts for column, texts in cells.items() if any(texts)}
        headings = [f"{column.label}\n{column.unit}".strip() for column in cells]
        rest = f"The first {len(data)} of {len(table.data):,} rows. The study holds them all."
        rows = [list(row) for row in zip(*cells.values(), strict=True)]
        numeric = [column.kind == "number" for column in cells]
        self.table(table.title, headings, rows, numeric, rest if len(data) < len(table.data) else "")

    def table(
        self, title: str, headings: list[str], rows: list[list[str]], numeric: list[bool], caption: str = ""
    ) -> None:
        # A very long word may break anywhere, or it would run over its neighbours.
        rows = [[re.sub(r"(\S{22})(?=\S{4})", "\\1\u200b", cell) for cell in row] for row in rows]
        if sum(len(heading.partition("\n")[0]) + 3 for heading in headings) > MAX_HEADINGS_WIDTH:
            headings = [_in_two_lines(heading) for heading in headings]
        self.add("table", title=title, headings=headings, rows=rows, numeric=numeric, caption=caption)


def _needless_ids(data: pd.DataFrame) -> tuple[str, ...]:
    """A councillor knows the streets. An id stays only where a row has no name."""
    is_named = data.get("name", pd.Series(dtype="str")).fillna("") != ""
    if not is_named.any():
        return ()
    return (
        ("from_node", "to_node", "link_id", "node_id")
        if is_named.all()
        else ("from_node", "to_node") * ("link_id" in data)
    )


def _in_two_lines(heading: str) -> str:
    label, mark, unit = heading.partition("\n")
    spaces = [at for at, letter in enumerate(label) if letter == " "]
    if len(label) < 12 or not spaces:
        return heading
    at = min(spaces, key=lambda at: abs(2 * at - len(label)))
    return f"{label[:at]}\u2028{label[at + 1 :]}{mark}{unit}"
