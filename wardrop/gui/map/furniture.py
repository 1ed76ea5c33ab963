"""What lies over the map: labels, title, scale bar and credit."""

from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from wardrop.gui.map.viewport import Viewport
from wardrop.network.geometry import Points
from wardrop.reporting.labels import place_labels
from wardrop.reporting.palette import INK, MUTED
from wardrop.reporting.scene import Scene

LONGEST_LABEL = 220


def paint_furniture(
    painter: QPainter, scene: Scene, view: Viewport, labels: list[tuple[Points, str]], hint: str, credit: str
) -> None:
    font = QFont(painter.font())
    small, bold = QFont(font), QFont(font)
    small.setPointSizeF(font.pointSizeF() * 0.9)
    bold.setBold(True)
    metrics = QFontMetricsF(small)
    texts = [metrics.elidedText(text, Qt.TextElideMode.ElideRight, LONGEST_LABEL) for _, text in labels]
    boxes = [
        (*view.to_pixels(anchor), metrics.horizontalAdvance(text) + 8, metrics.height() + 2)
        for (anchor, _), text in zip(labels, texts, strict=True)
    ]
    for text, box, place in zip(texts, boxes, place_labels(boxes, view.width, view.height), strict=True):
        if place is not None:
            _tag(painter, text, small, INK, place[0] - box[2] / 2, place[1] - box[3] / 2)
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
        end, y = 14 + bar[0] * view.scale, view.height - 14
        _tag(painter, bar[1], small, INK, 18, y - metrics.height() - 4)
        painter.setPen(QPen(QColor(INK), 1.4))
        painter.drawPolyline(*(QPointF(*point) for point in ((14, y - 6), (14, y), (end, y), (end, y - 6))))


def _tag(painter: QPainter, text: str, font: QFont, color: str, left: float, top: float) -> None:
    if not text:
        return
    metrics = QFontMetricsF(font)
    box = QRectF(left, top, metrics.horizontalAdvance(text) + 8, metrics.height() + 2)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(255, 255, 255, 220))
    painter.drawRoundedRect(box, 3, 3)
    painter.setFont(font)
    painter.setPen(QColor(color))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
