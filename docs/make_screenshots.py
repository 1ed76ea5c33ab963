"""Makes the manual's pictures. With no screen, run it under `xvfb-run -s "-screen 0 1366x768x24 -dpi 96"`."""

import sys
from pathlib import Path

from PyQt5.QtTest import QTest
from PyQt5.QtWidgets import QWidget

import wardrop
from wardrop.gui.app import make_application
from wardrop.gui.document import Document
from wardrop.gui.main_window import MainWindow

FOLDER = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent / "images"


def save(widget: QWidget, name: str) -> None:
    QTest.qWait(1200)
    widget.grab().save(str(FOLDER / f"{name}.png"))


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    application, window = make_application(), MainWindow()
    window.resize(1366, 740)
    window.show()
    for example, model in (("town", "design"), ("nguyen-dupuis", "pareto"), ("town", "brt"), ("town", "evacuate")):
        study = wardrop.example_study(example)
        window.show_document(Document(study.with_result(wardrop.run(study, model))))
        save(window, model)
    application.quit()


if __name__ == "__main__":
    main()
