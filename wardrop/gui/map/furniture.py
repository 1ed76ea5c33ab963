"""What lies over the map: labels, title, scale bar and credit."""

import numpy as np
from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from wardrop.gui.map.viewport import Viewport
from wardrop.reporting.maps.labels import Label, arrange
from wardrop.reporting.maps.scene import Scene
from wardrop.reporting.palette import ACCENT, INK, MUTED

MAX_LABEL_LENGTH = 220
# In pixels. Labels keep out of these corners.
TITLE_SIZE = (220, 28)
SCALE_BAR_BOX = (0, 0, 150, 38)


def paint_furniture(
    painter: QPainter, scene: Scene, view: Viewport, labels: list[Label], hint: str, credit: str
) -> None:
    font = QFont(painter.font())
    small = QFont(font)
    bold = QFont(font)
    small.setPointSizeF(font.pointSizeF() * 0.9)
    bold.setBold(True)
    metrics = QFontMetricsF(small)
    _paint_labels(painter, labels, view, small)
    _tag(painter, scene.title, bold, INK, 8, 8)
    _tag(painter, hint, font, MUTED, 8, 12 + QFontMetricsF(bold).height())
    _tag(
        painter,
        credit,
        small,
        MUTED,
        view.width - metrics.horizontalAdvance(credit) - 10,
        view.height - metrics.height() - 4,
    )
    if bar := scene.plane.scale_bar(view.y, 130 / view.scale):
        end = 14 + bar[0] * view.scale
        y = view.height - 14
        _tag(painter, bar[1], small, INK, 18, y - metrics.height() - 4)
        painter.setPen(QPen(QColor(INK), 1.4))
        painter.drawPolyline(*(QPointF(*point) for point in ((14, y - 6), (14, y), (end, y), (end, y - 6))))


def paint_swipe(painter: QPainter, x: float, height: int) -> None:
    font = QFont(painter.font())
    font.setBold(True)
    painter.setPen(QPen(QColor(ACCENT), 2))
    painter.drawLine(QPointF(x, 0), QPointF(x, height))
    painter.setBrush(QColor("white"))
    painter.drawRoundedRect(QRectF(x - 5, height / 2 - 18, 10, 36), 5, 5)
    _tag(painter, "Before", font, "white", x - QFontMetricsF(font).horizontalAdvance("Before") - 14, 36, ACCENT)
    _tag(painter, "After", font, "white", x + 6, 36, ACCENT)


def _paint_labels(painter: QPainter, labels: list[Label], view: Viewport, font: QFont) -> None:
    metrics = QFontMetricsF(font)
    texts = [metrics.elidedText(label.text, Qt.TextElideMode.ElideRight, MAX_LABEL_LENGTH) for label in labels]
    sizes = [(metrics.horizontalAdvance(text) + 8, metrics.height() + 2) for text in texts]
    anchors = view.to_pixels(np.reshape([label.anchor for label in labels], (-1, 2))) * [1, -1] + [0, view.height]
    title = (0, view.height - TITLE_SIZE[1], TITLE_SIZE[0], view.height)
    places = arrange(labels, anchors, sizes, view.scale, (view.width, view.height), [title, SCALE_BAR_BOX])
    for label, anchor, place in zip(labels, anchors, places, strict=True):
        if place is not None and label.badge:
            painter.setPen(QPen(QColor(label.badge), 1))
            painter.drawLine(*(QPointF(x, view.height - y) for x, y in (anchor, place)))
    for label, text, (wide, high), place in zip(labels, texts, sizes, places, strict=True):
        if place is not None:
            painter.save()
            painter.translate(place[0], view.height - place[1])
            painter.rotate(-np.degrees(label.angle or 0))
            _tag(painter, text, font, "white" if label.badge else INK, -wide / 2, -high / 2, label.badge)
            painter.restore()


def _tag(painter: QPainter, text: str, font: QFont, color: str, left: float, top: float, fill: str = "") -> None:
    if not text:
        return
    metrics = QFontMetricsF(font)
    box = QRectF(left, top, metrics.horizontalAdvance(text) + 8, metrics.height() + 2)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(fill) if fill else QColor(255, 255, 255, 220))
    painter.drawRoundedRect(box, 3, 3)
    painter.setFont(font)
    painter.setPen(QColor(color))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
