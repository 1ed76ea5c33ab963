"""What printed maps and charts share: fonts, and text that is never read as mathematics."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from io import BytesIO
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from wardrop.reporting.palette import INK, MUTED, RULE

# Fonts that come with Windows, macOS or Linux and cover the scripts that DejaVu Sans lacks.
FALLBACK_FONTS = (
    "Leelawadee UI, Tahoma, Nirmala UI, Microsoft YaHei, Yu Gothic, Malgun Gothic, Thonburi, PingFang SC, "
    "Hiragino Sans GB, Arial Unicode MS, Noto Sans Thai, Noto Sans Arabic, Noto Sans Devanagari, Noto Sans Bengali, "
    "Noto Sans CJK SC, Noto Sans CJK JP, Noto Sans SC, WenQuanYi Micro Hei, WenQuanYi Zen Hei, Droid Sans Fallback, "
    "Loma, Garuda, FreeSerif"
)
LABEL_BOX = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}

# A fallback font with no bold face is no fault of the user's.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)


@cache
def font_families() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in FALLBACK_FONTS.split(", ") if name in installed)]


def own_font_folder() -> str:
    """Matplotlib's copy of DejaVu Sans, which is there on every system."""
    return str(Path(matplotlib.get_data_path()) / "fonts" / "ttf")


@contextmanager
def house_style() -> Iterator[None]:
    style = {
        "font.family": font_families(),
        "font.size": 8.5,
        "text.parse_math": False,
        "text.usetex": False,
        "text.color": INK,
        "axes.labelcolor": INK,
        "axes.edgecolor": MUTED,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "grid.color": RULE,
        "grid.linewidth": 0.5,
        "xtick.color": MUTED,
        "ytick.color": MUTED,
        "legend.frameon": False,
    }
    with matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def figure_bytes(figure: Figure, ending: str, dpi: int = 200) -> bytes:
    buffer = BytesIO()
    # Many Chinese, Japanese and Korean fonts are not TrueType, and some viewers refuse them as such.
    has_cjk = ending == "pdf" and any(max(text.get_text(), default="") >= "\u2e80" for text in figure.findobj(Text))
    with house_style(), matplotlib.rc_context({"pdf.fonttype": 3 if has_cjk else 42}):
        figure.savefig(buffer, format=ending, dpi=dpi)
    return buffer.getvalue()
