"""A report as a PDF, or as one HTML file that opens with no network."""

import base64
import json
import tempfile
from pathlib import Path

import jinja2
import typst

from wardrop.reporting.assets import asset_text
from wardrop.reporting.documents.blocks import Blocks
from wardrop.reporting.figures import font_families, own_font_folder


def report_pdf(report: Blocks, paper: str) -> bytes:
    content = report.content() | {"fonts": font_families(), "paper": "us-letter" if paper == "Letter" else "a4"}
    files = {"main.typ": asset_text("report.typ").encode(), "report.json": json.dumps(content).encode()}
    with tempfile.TemporaryDirectory() as folder:
        for name, data in (files | report.pictures).items():
            (Path(folder) / name).write_bytes(data)
        return bytes(typst.compile(str(Path(folder) / "main.typ"), font_paths=[own_font_folder()]))


def report_html(report: Blocks, web_map: str) -> str:
    pictures = {
        name: f"data:image/png;base64,{base64.b64encode(data).decode()}" for name, data in report.pictures.items()
    }
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(asset_text("report.html"))
    return template.render(**report.content(), pictures=pictures, web_map=web_map)
