"""Runs many evaluations that share one context, such as a network."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from wardrop.network.model import setting
from wardrop.progress import Monitor

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
Halted = Callable[[], bool]
# One value, which turns true when work should end. It is an array so that kernels can watch it.
StopFlag = NDArray[np.bool_]
POLL_SECONDS = 0.05


class Executor(Protocol):
    def map(
        self, work: Callable[[Any, Task, StopFlag], Outcome], tasks: Sequence[Task], halted: Halted
    ) -> list[Outcome | None]:
        """`work(context, task, stop)` for each task, in order. None for those that a halt cut short.

        `work` must depend on its arguments alone, so that the outcome is the same wherever it runs.
        """

    def close(self) -> None: ...


class LocalExecutor:
    """Threads are enough, because the kernels release the GIL."""

    def __init__(self, context: Any, threads: int) -> None:
        self._context = context
        self._pool = ThreadPoolExecutor(threads)

    def map(
        self, work: Callable[[Any, Task, StopFlag], Outcome], tasks: Sequence[Task], halted: Halted
    ) -> list[Outcome | None]:
        stop = np.array([halted()])

        def attempt(task: Task) -> Outcome | None:
            outcome = None if stop[0] else work(self._context, task, stop)
            return None if stop[0] else outcome

        futures = [self._pool.submit(attempt, task) for task in tasks]
        try:
            while wait(futures, POLL_SECONDS).not_done:
                stop[0] |= halted()
            return [future.result() for future in futures]
        finally:
            stop[0] = True

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def open_executor(context: Any, threads: int, scheduler: str | None, monitor: Monitor) -> Executor:
    if not scheduler:
        return LocalExecutor(context, threads)
    from wardrop.optimization.cluster import ClusterExecutor

    return ClusterExecutor(context, scheduler, monitor)


def scheduler_setting() -> Any:
    text = "The address of a cluster that tries the plans, such as tcp://10.0.0.5:8786."
    return setting(None, "Dask scheduler", text, blank="this computer", scope="run", advanced=True)


def time_limit_setting(outcome: str, seconds: float = 240) -> Any:
    return setting(seconds, "Time limit", f"Stop then, with {outcome}. 0 is no limit.", unit="s", ge=0)
