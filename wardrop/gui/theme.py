"""The window's look, light or dark. Maps and charts stay light, as they will be on paper."""

from typing import NamedTuple

from PyQt5.QtCore import QByteArray, Qt
from PyQt5.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PyQt5.QtSvg import QSvgRenderer
from PyQt5.QtWidgets import QApplication

from wardrop.reporting.assets import ASSETS
from wardrop.reporting.palette import ACCENT, INK, MUTED, RULE


class Theme(NamedTuple):
    """`warning` and `error` lie behind text."""

    window: str
    surface: str
    stripe: str
    tile: str
    selected: str
    rule: str
    edge: str
    ink: str
    muted: str
    disabled: str
    accent: str
    on_accent: str
    good: str
    warning: str
    error: str


LIGHT = Theme(
    window="#f7f8fa",
    surface="#ffffff",
    stripe="#f7f9fb",
    tile="#eaf0f6",
    selected="#cfe6f9",
    rule=RULE,
    edge="#b8c2cc",
    ink=INK,
    muted=MUTED,
    disabled="#9aa4af",
    accent=ACCENT,
    on_accent="#ffffff",
    good="#007a55",
    warning="#fdf3e1",
    error="#fde7e5",
)
DARK = Theme(
    window="#22272e",
    surface="#181c21",
    stripe="#1e232a",
    tile="#2d343d",
    selected="#274a6b",
    rule="#3a424d",
    edge="#5a6573",
    ink="#e6eaef",
    muted="#a9b4c1",
    disabled="#6c7785",
    accent="#7db8f0",
    on_accent="#10202f",
    good="#5fd3a7",
    warning="#45371c",
    error="#4d2421",
)
THEMES = {"light": LIGHT, "dark": DARK}

STYLE = """
QToolBar {{ background: {surface}; border: 0; border-bottom: 1px solid {rule}; spacing: 2px; padding: 2px 6px; }}
QToolBar QToolButton {{ padding: 4px 6px; border-radius: 4px; }}
QToolBar QToolButton:hover {{ background: {tile}; }}
QToolBar QToolButton:checked, QPushButton:checked {{ background: {selected}; }}
QMenuBar, QStatusBar {{ background: {surface}; }}
QStatusBar {{ border-top: 1px solid {rule}; }}
QSplitter::handle {{ background: {rule}; }}
QScrollArea {{ border: 0; }}
QPushButton {{ padding: 5px 10px; border: 1px solid {edge}; border-radius: 4px; background: {surface}; }}
QPushButton:hover, QPushButton:focus {{ border-color: {accent}; }}
QPushButton:disabled {{ color: {disabled}; border-color: {rule}; }}
QPushButton[role=primary] {{ background: {accent}; border-color: {accent}; color: {on_accent}; font-weight: bold; }}
QPushButton[role=primary]:focus {{ border-color: {ink}; }}
QPushButton[role=primary]:disabled {{ background: {disabled}; border-color: {disabled}; }}
QPushButton[role=link] {{ border: 0; background: none; color: {accent}; text-align: left; padding: 3px 0; }}
QPushButton[role=question], QPushButton[role=supply] {{ border: 0; background: none; padding: 4px 0; }}
QPushButton[role=question][ready=false] {{ color: {muted}; }}
QPushButton[role=supply] {{ color: {accent}; }}
QPushButton[role=question]:hover, QPushButton[role=question]:focus, QPushButton[role=supply]:hover,
QPushButton[role=supply]:focus, QPushButton[role=link]:focus {{ color: {accent}; text-decoration: underline; }}
QLabel[role=ready] {{ color: {good}; }}
QLabel[role=title] {{ font-size: 22pt; font-weight: bold; color: {accent}; }}
QLabel[role=heading] {{ font-weight: bold; padding-top: 4px; }}
QLabel[role=hint] {{ color: {muted}; }}
QLabel[role=value] {{ font-size: 12pt; font-weight: bold; }}
QLabel[role=warning] {{ background: {warning}; border-left: 3px solid #c77700; padding: 6px; }}
QLabel[role=error] {{ background: {error}; border-left: 3px solid #b3261e; padding: 6px; }}
QFrame[role=tile] {{ background: {tile}; border-radius: 4px; }}
QTabWidget#steps::pane {{ border: 0; }}
QTabWidget#steps > QTabBar::tab {{ padding: 9px 7px; border: 0; border-bottom: 2px solid {rule}; color: {muted}; }}
QTabWidget#steps > QTabBar::tab:selected {{ border-bottom-color: {accent}; color: {accent}; background: {surface}; }}
QTabWidget#steps > QTabBar::tab:focus {{ background: {selected}; }}
QTableView {{ gridline-color: {rule}; selection-background-color: {selected}; selection-color: {ink}; }}
QHeaderView::section {{ background: {tile}; border: 0; border-right: 1px solid {rule}; padding: 3px 6px; }}
QScrollBar {{ background: {tile}; border: 0; }}
QScrollBar:vertical {{ width: 12px; }}
QScrollBar:horizontal {{ height: 12px; }}
QScrollBar::handle {{ background: {edge}; border-radius: 4px; margin: 2px; }}
QScrollBar::handle:vertical {{ min-height: 24px; }}
QScrollBar::handle:horizontal {{ min-width: 24px; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
"""
# Fusion outlines an empty box in a colour darker than the window's.
DARK_TICKS = f"QCheckBox::indicator:unchecked, QListView::indicator:unchecked {{ border: 1px solid {DARK.muted}; }}"
TOOLTIP_STYLE = f"QToolTip {{ background: white; color: {INK}; border: 1px solid {RULE}; padding: 4px; }}"

# Strokes on a 24 by 24 grid.
ICONS = {
    "open": "M3 19V6h6l2 2h8v3M3 19l3-8h16l-3 8z",
    "save": "M4 4h13l3 3v13H4zM8 4v5h7V4M8 20v-7h8v7",
    "import": "M12 3v12M7 10l5 5 5-5M4 16v4h16v-4",
    "export": "M12 15V3M7 8l5-5 5 5M4 16v4h16v-4",
    "undo": "M9 5L4 10l5 5M4 10h11a5 5 0 010 10h-3",
    "redo": "M15 5l5 5-5 5M20 10H9a5 5 0 000 10h3",
    "select": "M6 3l13 9-6 1.500-3 6.500z",
    "fit": "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
    "users": "M3 5l6 7h6l6-7M3 19l6-7M15 12l6 7",
    "times": "M3 12a9 9 0 1018 0 9 9 0 10-18 0M12 7v5l3.500 2",
    "turns": "M12 21V4M9 7l3-3 3 3M12 17q0-5 8-5M17 9l3 3-3 3M12 17q0-5-8-5M7 9l-3 3 3 3",
    "desire": "M4 19L12 4l8 12zM4 19l16-11",
    "search": "M4 10a6 6 0 1012 0 6 6 0 10-12 0M15 15l6 6",
}


def desktop_theme(application: QApplication) -> str:
    """Ask before any theme is applied."""
    return "dark" if application.palette().color(QPalette.ColorRole.Window).lightnessF() < 0.5 else "light"


def apply_theme(application: QApplication, name: str = "light") -> None:
    theme = THEMES.get(name, LIGHT)
    application.setStyleSheet("")
    application.setStyle("Fusion")
    palette = QPalette(QColor(theme.window), QColor(theme.window))
    role = QPalette.ColorRole
    for part, color in (
        (role.Base, theme.surface),
        (role.AlternateBase, theme.stripe),
        (role.Highlight, theme.accent),
        (role.HighlightedText, theme.on_accent),
        (role.Link, theme.accent),
    ):
        palette.setColor(part, QColor(color))
    for part in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(part, QColor(theme.ink))
        palette.setColor(QPalette.ColorGroup.Disabled, part, QColor(theme.disabled))
    palette.setColor(role.PlaceholderText, QColor(theme.disabled))
    application.setPalette(palette)
    application.setProperty("theme", name)
    application.setStyleSheet(STYLE.format(**theme._asdict()) + TOOLTIP_STYLE + DARK_TICKS * (theme is DARK))
    application.setWindowIcon(QIcon(str(ASSETS / "icon.svg")))


def icon(name: str) -> QIcon:
    ink = QApplication.palette().color(QPalette.ColorRole.ButtonText).name()
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path d="{ICONS[name]}" fill="none" '
        f'stroke="{ink}" stroke-width="1.7" stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    pixmap = QPixmap(72, 72)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(QByteArray(svg.encode())).render(painter)
    return QIcon(pixmap)
