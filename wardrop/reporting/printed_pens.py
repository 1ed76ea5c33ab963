"""Pens as matplotlib draws them."""

from wardrop.reporting.scene import Pen

MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D"}
# Everything is laid out in points; a screen pixel is this many.
PIXEL = 0.7


def line_style(pen: Pen) -> dict:
    return {"color": pen.color, "linewidth": pen.width * PIXEL, "linestyle": (0, (1.5, 1)) if pen.dashed else "-"}


def dot_style(pen: Pen) -> dict:
    fill, edge = (pen.color, "white") if pen.fill else ("white", pen.color)
    return {
        "linestyle": "",
        "marker": MARKERS[pen.marker],
        "ms": pen.width * PIXEL,
        "mfc": fill,
        "mec": edge,
        "mew": 0.7,
    }


def area_style(pen: Pen) -> dict:
    return {"facecolor": (pen.color, pen.fill), "edgecolor": pen.color, "linewidth": 0.5}
