"""Flies the missing days of several trials, wherever they run best."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import cached_property
from typing import Self

from ...scenarios.files import PathLike
from ..parallel.cluster import cluster
from ..parallel.journal import Journal
from ..parallel.processes import processes
from ..parallel.tasks import Crew, perform_here, threads
from .ledger import Ledger
from .trial import Batch, Flown, Trial

DaysDone = Callable[[int, int], None]

# A batch is short for the progress bar and Ctrl-C, and longer where it has further to travel.
_THREAD_BATCH_S, _REMOTE_BATCH_S = 0.1, 0.5
_WORTH_PROCESSES_S = 4.0  # of work left


class Campaign:
    """Use it in a `with` block, which ends the workers that it starts."""

    def __init__(
        self,
        trials: Sequence[Trial],
        workers: int,
        scheduler: str | None,
        journal: PathLike | None,
        progress: DaysDone | None,
    ) -> None:
        self.ledgers = {trial: Ledger(trial) for trial in trials}
        self.wall_s = 0.0
        self._workers, self._scheduler, self._progress = workers, scheduler, progress
        self._journal, self._stack = Journal(journal, "stress test"), ExitStack()
        self._done, self._total = 0, 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def fly(self, count: int) -> None:
        """Bring every trial up to this many days."""
        self._recall(count)
        ledgers = [ledger for ledger in self.ledgers.values() if not ledger.is_done.all()]
        if ledgers and self._scheduler is not None:
            crew, started = self._cluster, time.perf_counter()
            crew.perform(self._batches(ledgers, _REMOTE_BATCH_S, crew.size()), self._enter)
        else:
            self._compile(ledgers)
            started = time.perf_counter()
            self._fly_here(ledgers)
        self.wall_s += time.perf_counter() - started

    def _recall(self, count: int) -> None:
        before = self._done
        for ledger in self.ledgers.values():
            ledger.extend(count)
            for entry in self._journal.entries:
                if entry.get("key") == ledger.trial.key:
                    ledger.recall(entry)
        self._done = sum(int(ledger.is_done.sum()) for ledger in self.ledgers.values())
        self._total = count * len(self.ledgers)
        if self._done > before:
            logging.getLogger("skyhaul").info("%d days are already flown.", self._done - before)

    def _compile(self, ledgers: list[Ledger]) -> None:
        """Fly a day of each kind of run, so that compiling is not timed."""
        fresh = [each.trial for each in ledgers if each.day_s is None]
        kinds = {getattr(trial.decisions, "name", None): trial for trial in reversed(fresh)}
        for trial in kinds.values():
            if trial.suits_processes:
                trial.fly(0, 1)

    def _fly_here(self, ledgers: list[Ledger]) -> None:
        compiled = [each for each in ledgers if each.trial.suits_threads and self._workers > 1]
        if compiled:
            with threads(self._workers) as crew:
                crew.perform(self._batches(compiled, _THREAD_BATCH_S, self._workers), self._enter)
        others = [ledger for ledger in ledgers if ledger not in compiled]
        portable = [each for each in others if each.trial.suits_processes and self._workers > 1]
        for batch in self._batches(portable, _THREAD_BATCH_S, 1):
            self._enter(batch, batch.perform())
            left = sum(int((~ledger.is_done).sum()) for ledger in portable)
            if left * (self.ledgers[batch.trial].day_s or 0.0) > _WORTH_PROCESSES_S:
                batches = self._batches(portable, _REMOTE_BATCH_S, self._workers)
                self._processes.perform(batches, self._enter)
                break
        perform_here(self._batches(others, _THREAD_BATCH_S, 1), self._enter)

    def _batches(self, ledgers: list[Ledger], batch_s: float, hands: int) -> Iterator[Batch]:
        for ledger in ledgers:
            size = 0
            for first, end in ledger.gaps():
                while first < end:
                    fitting = 1 if ledger.day_s is None else int(batch_s / ledger.day_s)
                    size = max(min(fitting, 8 * size + 8, (end - first) // hands), 1)
                    yield Batch(ledger.trial, first, size)
                    first += size

    def _enter(self, batch: Batch, flown: Flown) -> None:
        ledger = self.ledgers[batch.trial]
        if self._journal.is_kept:
            self._journal.add(ledger.entry(batch.first, flown))
        ledger.enter(batch.first, flown)
        ledger.day_s = max(flown.seconds, 1e-6) / batch.count
        if len(self.ledgers) > 8 and ledger.is_done.all():
            ledger.trial.rest()
        self._done += batch.count
        if self._progress is not None:
            self._progress(self._done, self._total)

    @cached_property
    def _cluster(self) -> Crew:
        assert self._scheduler is not None
        return self._stack.enter_context(cluster(self._scheduler))

    @cached_property
    def _processes(self) -> Crew:
        return self._stack.enter_context(processes(self._workers))
