"""Where compiled kernels are kept, and compiling them once in another process."""

import hashlib
import os
import platform
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path

import platformdirs


@cache
def cache_folder() -> Path:
    """A folder named after the kernels' source.

    Numba notices a change to a kernel's own file, but not to a kernel that it calls in another file.
    """
    digest = hashlib.sha256(f"{Path(__file__).parent} {sys.version} {version('numba')}".encode())
    digest.update(platform.machine().encode())
    for source in sorted(Path(__file__).parent.glob("kernels/*.py")):
        digest.update(source.read_bytes())
        digest.update(str(source.stat().st_mtime_ns).encode())
    root = os.environ.get("WARDROP_CACHE") or platformdirs.user_cache_dir("wardrop", appauthor=False)
    return Path(root) / "kernels" / digest.hexdigest()[:16]
