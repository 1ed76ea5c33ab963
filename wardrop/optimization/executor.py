"""Runs many evaluations that share one context, such as a network."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

from wardrop.errors import Stopped
from wardrop.progress import Monitor

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
Halted = Callable[[], bool]


class Executor(Protocol):
    def map(
        self, work: Callable[[Any, Task, Halted], Outcome], tasks: Sequence[Task], halted: Halted
    ) -> list[Outcome | None]:
        """`work(context, task, halted)` for each task, in order. None for those that a halt cut short.

        `work` must depend on its arguments alone, so that the outcome is the same wherever it runs.
        """

    def close(self) -> None: ...


class LocalExecutor:
    """Threads are enough, because the kernels release the GIL."""

    def __init__(self, context: Any, threads: int) -> None:
        self._context = context
        self._pool = ThreadPoolExecutor(threads)

    def map(
        self, work: Callable[[Any, Task, Halted], Outcome], tasks: Sequence[Task], halted: Halted
    ) -> list[Outcome | None]:
        def attempt(task: Task) -> Outcome | None:
            try:
                return None if halted() else work(self._context, task, halted)
            except Stopped:
                return None

        return list(self._pool.map(attempt, tasks))

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def open_executor(context: Any, threads: int, scheduler: str | None, monitor: Monitor) -> Executor:
    if not scheduler:
        return LocalExecutor(context, threads)
    from wardrop.optimization.cluster import ClusterExecutor

    return ClusterExecutor(context, scheduler, monitor)
