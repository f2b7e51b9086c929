"""Tasks, and the executor that feeds them to workers and collects their answers."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, Protocol, TypeVar


class ParallelTask(Protocol):
    """A piece of work that can be sent to a worker."""

    def perform(self) -> Any: ...

    def lost(self, why: str) -> Any:
        """Return an answer, or raise an error, for a task that keeps killing its workers."""


AnyTask = TypeVar("AnyTask", bound=ParallelTask)


@dataclass(frozen=True)
class Executor:
    """A pool of threads, processes or cluster workers."""

    submit: Callable[[ParallelTask], "Future[Any]"]
    size: Callable[[], int]  # gives the number of workers, which on a cluster can change

    def perform(self, tasks: Iterable[AnyTask], done: Callable[[AnyTask, Any], None]) -> None:
        """Run the tasks, and call `done(task, answer)` on this thread as each one finishes.

        At most two for each worker are taken from `tasks` ahead of time, so a generator may size
        its later tasks by the earlier answers.
        """
        left = iter(tasks)
        running: dict[Future[Any], AnyTask] = {}
        while True:
            for task in islice(left, max(2 * self.size() - len(running), 0)):
                running[self.submit(task)] = task
            if not running:
                return
            for future in wait(running, timeout=1.0, return_when=FIRST_COMPLETED).done:
                done(running.pop(future), future.result())


def perform_serially(tasks: Iterable[AnyTask], done: Callable[[AnyTask, Any], None]) -> None:
    """Like `Executor.perform`, but one task at a time on this thread."""
    for task in tasks:
        done(task, task.perform())


@contextmanager
def threads(count: int) -> Iterator[Executor]:
    """Yield an executor with `count` threads. It suits compiled work, which releases the GIL."""
    pool = ThreadPoolExecutor(count)
    try:
        yield Executor(lambda task: pool.submit(task.perform), lambda: count)
    finally:
        pool.shutdown(cancel_futures=True)
