"""Where compiled kernels are kept."""

import hashlib
import os
import platform
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).parents[1]


@cache
def cache_folder() -> Path:
    """A folder named after the kernels' source.

    Numba notices a change to a kernel's own file, but not to a kernel that it calls in another file.
    """
    digest = hashlib.sha256(f"{PACKAGE} {sys.version} {version('numba')}".encode())
    digest.update(platform.machine().encode())
    for source in sorted([*PACKAGE.rglob("kernels/*.py"), *PACKAGE.rglob("kernels.py")]):
        digest.update(source.read_bytes())
        digest.update(str(source.stat().st_mtime_ns).encode())
    root = os.environ.get("WARDROP_CACHE") or platformdirs.user_cache_dir("wardrop", appauthor=False)
    return Path(root) / "kernels" / digest.hexdigest()[:16]
