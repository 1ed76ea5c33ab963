#!/usr/bin/env python3
"""Sets Wardrop up in a .venv folder beside this file, and runs it. Needs only Python.

python3 start.py                 open the window on the example town
python3 start.py test [ARGS]     run the tests; no screen is needed
python3 start.py setup [EXTRAS]  only set up; extras are test, lint, cluster and benchmark
python3 start.py ARGS            run `wardrop ARGS`
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

HOME = Path(__file__).resolve().parent
ENVIRONMENT = HOME / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)
# PyQt5 has no wheel for Linux on ARM, so the system's own is used there.
USES_SYSTEM_QT = sys.platform == "linux" and platform.machine() == "aarch64"

# Libraries that Qt's wheel expects, with their Debian packages. The first four are needed even with no screen.
QT_LIBRARIES = {
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xinerama.so.0": "libxcb-xinerama0",
}
SCREENLESS = 4


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Wardrop needs Python 3.11 or newer; this is {platform.python_version()}. Install a newer one.")
    command, rest = arguments[:1], arguments[1:]
    if command == ["test"]:
        set_up(["test"])
        provide_qt_libraries(screen=False)
        return subprocess.call(
            [str(PYTHON), "-m", "pytest", *(rest or ["-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"])],
            cwd=HOME,
        )
    set_up(rest if command == ["setup"] else [])
    if command in ([], ["setup"], ["window"], ["--example"]) or command[0].lower().endswith(".gpkg"):
        provide_qt_libraries(screen=True)
    if command == ["setup"]:
        return 0
    return subprocess.call([str(PYTHON), "-m", "wardrop", *(arguments or ["--example", "town"])])


def set_up(extras: list[str]) -> None:
    """Install whatever is not there yet. A changed setup.cfg installs again."""
    stamp = ENVIRONMENT / "installed.txt"
    wanted = {hashlib.sha256((HOME / "setup.cfg").read_bytes() + bytes(HOME)).hexdigest(), *extras}
    earlier = set(stamp.read_text().split()) if stamp.is_file() and PYTHON.exists() else set()
    if wanted <= earlier:
        return
    print("Setting Wardrop up. This takes a few minutes, once.", file=sys.stderr, flush=True)
    if not earlier and subprocess.call(
        [sys.executable, "-m", "venv", *["--system-site-packages"] * USES_SYSTEM_QT, str(ENVIRONMENT)]
    ):
        sys.exit(f"Could not make {ENVIRONMENT}. On Debian or Ubuntu, first run: sudo apt-get install python3-venv")
    target = f".[{','.join(extras)}]" if extras else "."
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target]
    if subprocess.call(install, cwd=HOME, stdout=sys.stderr):
        sys.exit("The packages could not be installed. Check the network and the message above, then try again.")
    stamp.write_text("\n".join(wanted | (earlier if wanted - set(extras) <= earlier else set())))


def provide_qt_libraries(*, screen: bool) -> None:
    """Install what Qt lacks if that is allowed, and otherwise print the line that does."""
    if sys.platform != "linux":
        return
    missing = [name for name in list(QT_LIBRARIES)[: None if screen else SCREENLESS] if not _loads(name)]
    lacks_qt = USES_SYSTEM_QT and subprocess.call([str(PYTHON), "-c", "import PyQt5.QtSvg"], stderr=subprocess.DEVNULL)
    if not missing and not lacks_qt:
        return
    commands = install_commands(missing, with_qt=bool(lacks_qt))
    if not commands:
        sys.exit(f"The window needs these system libraries. Install them, then try again: {' '.join(missing)}")
    as_root = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not as_root or (shutil.which("sudo") and not subprocess.call([*as_root, "true"], stderr=subprocess.DEVNULL)):
        quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        if [subprocess.call([*as_root, *command], stdout=sys.stderr, env=quiet) for command in commands][-1] == 0:
            return
    line = " && ".join(shlex.join(["sudo", *command]) for command in commands)
    sys.exit(f"The window needs system libraries that are missing. Run this, then try again:\n\n    {line}\n")


def install_commands(missing: list[str], *, with_qt: bool) -> list[list[str]]:
    if shutil.which("apt-get"):
        packages = [*(QT_LIBRARIES[name] for name in missing), *["python3-pyqt5.qtsvg"] * with_qt]
        return [["apt-get", "update", "-qq"], ["apt-get", "install", "-y", "-qq", *packages, "fonts-dejavu-core"]]
    for manager in ("dnf", "zypper"):
        if shutil.which(manager):
            return [[manager, "install", "-y", *(f"{name}()(64bit)" for name in missing), *["python3-qt5"] * with_qt]]
    return []


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
