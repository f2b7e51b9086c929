"""Keeps a crew busy with tasks, and hands back each answer on the calling thread."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, Protocol, TypeVar


class Task(Protocol):
    def perform(self) -> Any: ...

    def lost(self, why: str) -> Any:
        """The answer, or the error, if the task keeps ending the workers that take it."""


AnyTask = TypeVar("AnyTask", bound=Task)


@dataclass(frozen=True)
class Crew:
    submit: Callable[[Task], "Future[Any]"]
    size: Callable[[], int]  # a cluster's can change

    def perform(self, tasks: Iterable[AnyTask], done: Callable[[AnyTask, Any], None]) -> None:
        """Tasks are taken only shortly before they run, so they may depend on earlier answers."""
        left, running = iter(tasks), dict[Future[Any], AnyTask]()
        while True:
            for task in islice(left, max(2 * self.size() - len(running), 0)):
                running[self.submit(task)] = task
            if not running:
                return
            for future in wait(running, timeout=1.0, return_when=FIRST_COMPLETED).done:
                done(running.pop(future), future.result())


def perform_here(tasks: Iterable[AnyTask], done: Callable[[AnyTask, Any], None]) -> None:
    for task in tasks:
        done(task, task.perform())


@contextmanager
def threads(count: int) -> Iterator[Crew]:
    """For compiled work, which releases the GIL."""
    pool = ThreadPoolExecutor(count)
    try:
        yield Crew(lambda task: pool.submit(task.perform), lambda: count)
    finally:
        pool.shutdown(cancel_futures=True)
