"""The one way kernels are compiled, where they are kept, and how a first compile shows its progress."""

import hashlib
import os
import platform
import sys
import threading
import weakref
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import caching, event
from numba.core.runtime import rtsys

from wardrop.core.errors import Stopped
from wardrop.core.progress import Monitor

Function = TypeVar("Function", bound=Callable[..., Any])

PACKAGE = Path(__file__).parents[2]
KERNEL_SOURCES = ("*/kernels/*.py", "*/*/kernels/*.py", "*/*/kernels.py")
COMPILING = "Preparing the engine for this computer. This happens once, and takes about a minute"
# _QuickCache leans on numba's insides, so any other version loads kernels in its own, slower way.
TESTED_NUMBA = (0, 68)

_kernels: list[Any] = []
_told: weakref.WeakSet[Monitor] = weakref.WeakSet()


class _QuickCache(caching.FunctionCache):
    """Loads a compiled kernel without first importing the whole compiler, which is a sixth of a short command."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def kernel(function: Function) -> Function:
    config: Any = numba.config
    # Numba fixes a function's cache folder on decoration; other users of numba keep theirs.
    previous = config.CACHE_DIR
    config.CACHE_DIR = str(cache_folder())
    try:
        compiled: Any = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
        if numba.version_info.short == TESTED_NUMBA:
            compiled._cache = _QuickCache(function)
    finally:
        config.CACHE_DIR = previous
    _kernels.append(compiled)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """For a part of several kernels' inner loops, where a call would cost more than the work."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


def kernel_sources() -> list[Path]:
    return sorted(source for pattern in KERNEL_SOURCES for source in PACKAGE.glob(pattern))


@cache
def cache_folder() -> Path:
    """A folder named after the kernels' source.

    Numba notices a change to a kernel's own file, but not to a kernel that it calls in another file.
    """
    digest = hashlib.sha256(f"{PACKAGE} {sys.version} {numba.__version__} {platform.machine()}".encode())
    for source in kernel_sources():
        digest.update(source.read_bytes())
        digest.update(str(source.stat().st_mtime_ns).encode())
    root = os.environ.get("WARDROP_CACHE") or platformdirs.user_cache_dir("wardrop", appauthor=False)
    return Path(root) / "kernels" / digest.hexdigest()[:16]


def kernels_beside(name: str) -> list[Any]:
    """The kernels in the same file as this one."""
    modules = {one.__module__ for one in _kernels if one.__name__ == name}
    return [one for one in _kernels if one.__module__ in modules]


def watch_compiling(monitor: Monitor, kernels: Iterable[Any], until: str | None = None) -> None:
    """Report each kernel that this thread compiles from now on, and answer Stop before each.

    Args:
        monitor: Hears the progress.
        kernels: Those that are about to be used. With the ones that they call, they give the count to expect.
        until: The name of the kernel whose compiling ends the watch. Without one, call `stop_watching`.
    """
    missing = {one for one in _with_callees(kernels) if not _is_compiled(one)}
    is_needed = any(until in (None, one.__name__) for one in missing)
    _listener.thread.watch = _Watch(monitor, len(missing), until) if is_needed else None


def stop_watching() -> None:
    _listener.thread.watch = None


def _with_callees(kernels: Iterable[Any]) -> set[Any]:
    found = set(kernels)
    waiting = list(found)
    while waiting:
        function = waiting.pop().py_func
        named = map(function.__globals__.get, function.__code__.co_names)
        callees = {one for one in named if any(one is known for known in _kernels)} - found
        found |= callees
        waiting += callees
    return found


def _is_compiled(kernel: Any) -> bool:
    return bool(kernel.signatures) or any(Path(kernel.stats.cache_path).glob(f"*.{kernel.__name__}-*.nbi"))


class _Watch:
    """A kernel's callees are compiled in the middle of it, so more have started than have finished."""

    def __init__(self, monitor: Monitor, expected: int, until: str | None) -> None:
        # A run that fails leaves its watch behind, which must not outlive its monitor.
        self._monitor = weakref.ref(monitor)
        self._expected = expected
        self._until = until
        self._started: set[Any] = set()
        self._finished: set[Any] = set()

    def start(self, kernel: Any) -> None:
        if (monitor := self._monitor()) is None:
            return
        if monitor not in _told:
            _told.add(monitor)
            monitor.announce(COMPILING)
        self._started.add(kernel)
        count = len(self._started)
        expected = max(self._expected, count)
        monitor.report(f"Preparing the engine: part {count} of about {expected}", len(self._finished) / expected)
        if monitor.stopped:
            stop_watching()
            raise Stopped

    def finish(self, kernel: Any) -> None:
        self._finished.add(kernel)
        if kernel.__name__ == self._until:
            stop_watching()


class _Listener(event.Listener):
    """Numba also compiles parts of itself, and other packages' code. Those pass unheard."""

    def __init__(self) -> None:
        self.thread = threading.local()

    def on_start(self, compiling: event.Event) -> None:
        if watch := self._watch_of(compiling):
            watch.start(compiling.data["dispatcher"])

    def on_end(self, compiling: event.Event) -> None:
        if watch := self._watch_of(compiling):
            watch.finish(compiling.data["dispatcher"])

    def _watch_of(self, compiling: event.Event) -> _Watch | None:
        return getattr(self.thread, "watch", None) if compiling.data["dispatcher"] in _kernels else None


_listener = _Listener()
event.register("numba:compile", _listener)
