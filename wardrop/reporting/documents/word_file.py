"""A report as a Word file, with real headings and tables, for the planner to finish."""

import re
from io import BytesIO
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Length, Mm, Pt, RGBColor

from wardrop.reporting.documents.blocks import Blocks
from wardrop.reporting.palette import ACCENT, INK, MUTED, RULE

PAPERS = {"A4": (Mm(210), Mm(297)), "Letter": (Mm(215.9), Mm(279.4))}
MARGIN = Mm(17)
FONT = "Arial"
# Each style's size in points, and its colour.
STYLES = {
    "Normal": (9.5, INK),
    "Title": (20, INK),
    "Subtitle": (10, MUTED),
    "Heading 1": (15, ACCENT),
    "Heading 2": (11, INK),
    "Caption": (8, MUTED),
    "Footer": (7.5, MUTED),
    "No Spacing": (8, INK),
}
TILE = "#eef3f8"
WARNING = "#fdf3e1"
SHEET_MAP_SHARE = 0.54
# In letters, for sharing a table's width.
WIDEST_COLUMN = 42
LINE_LETTERS = 110
# XML has no place for these.
UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def report_docx(report: Blocks, paper: str) -> bytes:
    content = _writable(report.content())
    writer = WordWriter(report.pictures, PAPERS.get(paper, PAPERS["A4"]))
    writer.begin(content["title"], content["subtitle"], content["footer"])
    for block in content["blocks"]:
        getattr(writer, block.pop("kind"))(**block)
    stream = BytesIO()
    writer.document.save(stream)
    return stream.getvalue()


class WordWriter:
    """It has a method for each kind of block."""

    def __init__(self, pictures: dict[str, bytes], paper: tuple[Length, Length]) -> None:
        self.document = docx.Document()
        self._pictures = pictures
        self._width = paper[0] - 2 * MARGIN
        self._starts_page = False
        section = self.document.sections[0]
        section.page_width, section.page_height = paper
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = MARGIN
        section.footer_distance = Mm(8)
        for name, (size, color) in STYLES.items():
            _restyle(self.document.styles[name], size, color)

    def begin(self, title: str, subtitle: str, footer: str) -> None:
        properties = self.document.core_properties
        properties.title = title[:255]
        properties.author = properties.comments = ""
        self._add(title, "Title")
        self._add(subtitle, "Subtitle")
        line = self.document.sections[0].footer.paragraphs[0]
        line.text = f"{footer} · "
        line._p.append(_element("fldSimple", instr="PAGE"))

    def page(self) -> None:
        self._starts_page = True

    def heading(self, level: int, text: str) -> None:
        self._add(text, f"Heading {level}").paragraph_format.keep_with_next = True

    def paragraph(self, text: str, sticky: bool) -> None:
        self._add(text).paragraph_format.keep_with_next = sticky

    def note(self, text: str) -> None:
        self._add(text, "Caption")

    def warning(self, text: str) -> None:
        self._add(text)._p.get_or_add_pPr().append(_shading(WARNING))

    def warnings(self, items: list[str]) -> None:
        for item in items:
            self.warning(item)

    def bullets(self, items: list[str]) -> None:
        for item in items:
            self._add(item, "List Bullet")

    def command(self, caption: str, text: str) -> None:
        self._add(f"{caption}\n", "Caption").add_run(text).font.name = "Courier New"

    def figures(self, figures: list[dict[str, str]]) -> None:
        across = min(len(figures), 4)
        table = self._table(-(-len(figures) // across), [1.0] * across)
        for cell, figure in zip(table._cells, figures, strict=False):
            cell._tc.get_or_add_tcPr().append(_shading(TILE))
            line = _fill(cell, figure["label"] + "\n")
            value = line.add_run(figure["value"])
            value.bold = True
            value.font.size = Pt(12)
            line.add_run("\n" + figure["unit"])
        self._add("", "No Spacing")

    def picture(self, title: str, caption: str, file: str) -> None:
        self.heading(2, title)
        line = self._add("")
        line.paragraph_format.keep_together = True
        line.paragraph_format.keep_with_next = bool(caption)
        self._show(line, file, title, self._width)
        if caption:
            self.note(caption)

    def table(self, title: str, headings: list[str], rows: list[list[str]], numeric: list[bool], caption: str) -> None:
        self.heading(2, title)
        headings = [heading.replace("\u2028", " ") for heading in headings]
        widths = _column_letters([*zip(headings, *rows, strict=True)])
        table = self._table(1 + len(rows), widths)
        for place, (row, texts) in enumerate(zip(table.rows, [headings, *rows], strict=True)):
            row._tr.get_or_add_trPr().append(_element("cantSplit" if place else "tblHeader"))
            for cell, text, is_number in zip(row.cells, texts, numeric, strict=True):
                _underline(cell, RULE if place else INK)
                line = _fill(cell, text)
                line.alignment = WD_ALIGN_PARAGRAPH.RIGHT if is_number else WD_ALIGN_PARAGRAPH.LEFT
                line.paragraph_format.keep_with_next = not place
                line.runs[0].bold = not place
        self.note(caption)

    def sheet(self, title: str, file: str, facts: list[list[str]]) -> None:
        self.heading(2, title)
        row = self._table(1, [SHEET_MAP_SHARE, 1 - SHEET_MAP_SHARE]).rows[0]
        row._tr.get_or_add_trPr().append(_element("cantSplit"))
        left, right = row.cells
        self._show(_fill(left, ""), file, title, int(SHEET_MAP_SHARE * self._width) - Mm(4))
        for place, (name, value) in enumerate(facts):
            line = right.add_paragraph(style="No Spacing") if place else _fill(right, "")
            line.paragraph_format.space_after = Pt(5)
            line.add_run(f"{name}: ").bold = True
            line.add_run(value)

    def _add(self, text: str, style: str = "Normal") -> Any:
        line = self.document.add_paragraph(text, style)
        line.paragraph_format.page_break_before = self._starts_page or None
        self._starts_page = False
        return line

    def _table(self, rows: int, shares: list[float] | list[int]) -> Any:
        table = self.document.add_table(rows, len(shares))
        table.autofit = False
        for column, share in zip(table.columns, shares, strict=True):
            column.width = Length(int(self._width * share / sum(shares)))
        # Word goes by the cells' widths, and other programs by the columns'.
        for place, cell in enumerate(table._cells):
            cell.width = Length(int(self._width * shares[place % len(shares)] / sum(shares)))
        return table

    def _show(self, line: Any, file: str, title: str, width: int) -> None:
        shape = line.add_run().add_picture(BytesIO(self._pictures[file]), width=width)
        shape._inline.docPr.set("descr", title)


def _column_letters(columns: list[tuple[str, ...]]) -> list[float]:
    """Each column has room for its longest word, and the longer texts share the rest."""
    least = [3 + max(map(len, " ".join(texts).replace("\u200b", " ").split()), default=1) for texts in columns]
    wanted = [
        max(3 + min(max(map(len, texts[1:]), default=0), WIDEST_COLUMN), own)
        for texts, own in zip(columns, least, strict=True)
    ]
    share = min(max(LINE_LETTERS - sum(least), 0) / max(sum(wanted) - sum(least), 1), 1)
    return [own + share * (full - own) for own, full in zip(least, wanted, strict=True)]


def _restyle(style: Any, size: float, color: str) -> None:
    style.font.name = FONT
    style.font.size = Pt(size)
    style.font.color.rgb = RGBColor.from_string(color[1:])
    style.font.italic = False
    style.font.bold = style.name.startswith(("Title", "Heading"))
    # A theme's font would overrule the name.
    for key in ("asciiTheme", "hAnsiTheme"):
        style.element.rPr.rFonts.attrib.pop(qn(f"w:{key}"), None)
    style.paragraph_format.line_spacing = 1.0
    style.paragraph_format.space_after = Pt(2 if style.name == "No Spacing" else 5)
    if style.name == "No Spacing":
        style.paragraph_format.space_before = Pt(2)


def _fill(cell: Any, text: str) -> Any:
    line = cell.paragraphs[0]
    line.style = "No Spacing"
    line.add_run(text)
    return line


def _underline(cell: Any, color: str) -> None:
    borders = _element("tcBorders")
    borders.append(_element("bottom", val="single", sz="4", color=color[1:]))
    cell._tc.get_or_add_tcPr().append(borders)


def _shading(color: str) -> Any:
    return _element("shd", val="clear", color="auto", fill=color[1:])


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _writable(content: Any) -> Any:
    if isinstance(content, dict):
        return {key: _writable(value) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return list(map(_writable, content))
    return UNWRITABLE.sub(" ", content) if isinstance(content, str) else content
