"""Splits the replications of trials into batches, and runs them on the best kind of worker."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import cached_property
from typing import Self

from ...scenarios.errors import note
from ...scenarios.files import PathLike
from ..parallel.cluster import cluster
from ..parallel.journal import Journal
from ..parallel.processes import processes
from ..parallel.tasks import Executor, perform_serially, threads
from .trial import Batch, BatchResult, Trial
from .trial_results import TrialResults

DaysDone = Callable[[int, int], None]  # called with the days done and the days in all

# How long a batch should take: short, to keep the progress bar and Ctrl-C responsive, but longer
# on processes and clusters, where sending it costs more.
_THREAD_BATCH_S, _REMOTE_BATCH_S = 0.1, 0.5
_WORTH_PROCESSES_S = 4.0  # With less work left, starting processes does not pay.
_MOST_TRIALS_IN_MEMORY = 8  # With more, each finished trial frees its simulation state.


class TrialRunner:
    """Simulates the replications of several trials, and collects them in `trial_results`.

    Use it in a `with` block, which ends the workers that it starts.
    """

    def __init__(
        self,
        trials: Sequence[Trial],
        workers: int,
        scheduler: str | None,
        journal: PathLike | None,
        progress: DaysDone | None,
    ) -> None:
        self.trial_results = {trial: TrialResults(trial) for trial in trials}
        self.wall_s = 0.0
        self._workers, self._scheduler, self._progress = workers, scheduler, progress
        self._journal, self._stack = Journal(journal, "stress test"), ExitStack()
        self._done, self._total = 0, 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def go_on_with(self, trials: Sequence[Trial]) -> None:
        """Put these in place of the present trials, on the same workers."""
        self.trial_results = {trial: TrialResults(trial) for trial in trials}

    def fly(self, count: int) -> None:
        """Simulate those of each trial's first `count` replications that are still missing."""
        self._resume(count)
        trial_results = [
            results for results in self.trial_results.values() if not results.is_done.all()
        ]
        if trial_results and self._scheduler is not None:
            executor = self._cluster  # Connecting is not timed.
            started = time.perf_counter()
            executor.perform(
                self._batches(trial_results, _REMOTE_BATCH_S, executor.size()), self._record
            )
        else:
            self._compile(trial_results)
            started = time.perf_counter()
            self._fly_locally(trial_results)
        self.wall_s += time.perf_counter() - started

    def _resume(self, count: int) -> None:
        """Make room for `count` replications of each trial, and fill in those of the journal."""
        before, new_kpis = self._done, set[str]()
        for results in self.trial_results.values():
            results.extend(count)
            for entry in self._journal.entries:
                if entry.get("key") == results.trial.key:
                    results.restore(entry)
                    new_kpis |= results.missing_figures(entry)
        self._done = sum(int(results.is_done.sum()) for results in self.trial_results.values())
        self._total = count * len(self.trial_results)
        if new_kpis and self._done < self._total:
            names = ", ".join(sorted(new_kpis))
            note(f"Some days in the journal have no {names}, so they are flown again.")
        if self._done > before:
            logging.getLogger("skyhaul").info("%d days are already flown.", self._done - before)

    def _compile(self, trial_results: list[TrialResults]) -> None:
        """Fly a day of each kind of run, so that compiling is not timed."""
        fresh = [each.trial for each in trial_results if each.seconds_per_day is None]
        kinds = {getattr(trial.decisions, "name", None): trial for trial in reversed(fresh)}
        for trial in kinds.values():
            if trial.can_use_processes:
                trial.fly(0, 1)

    def _fly_locally(self, trial_results: list[TrialResults]) -> None:
        """Use threads for compiled trials, processes for long ones, and else this thread."""
        threaded = [
            each for each in trial_results if each.trial.can_use_threads and self._workers > 1
        ]
        if threaded:
            with threads(self._workers) as executor:
                batches = self._batches(threaded, _THREAD_BATCH_S, self._workers)
                executor.perform(batches, self._record)
        others = [results for results in trial_results if results not in threaded]
        portable = [each for each in others if each.trial.can_use_processes and self._workers > 1]
        # Begin on this thread, to measure whether what is left is worth starting processes.
        for batch in self._batches(portable, _THREAD_BATCH_S, 1):
            self._record(batch, batch.perform())
            left = sum(int((~results.is_done).sum()) for results in portable)
            if left * (self.trial_results[batch.trial].seconds_per_day or 0.0) > _WORTH_PROCESSES_S:
                batches = self._batches(portable, _REMOTE_BATCH_S, self._workers)
                self._processes.perform(batches, self._record)
                break
        perform_serially(self._batches(others, _THREAD_BATCH_S, 1), self._record)

    def _batches(
        self, trial_results: list[TrialResults], batch_s: float, workers: int
    ) -> Iterator[Batch]:
        """Yield the missing replications, in batches that should take about `batch_s` each.

        Batches hold one day until a day has been timed. They then grow about eightfold at most, in
        case that timing was too low, and shrink near the end so that every worker has one.
        """
        for results in trial_results:
            size = 0
            for first, end in results.missing_ranges():
                while first < end:
                    if results.seconds_per_day is None:
                        size = 1
                    else:
                        by_time = int(batch_s / results.seconds_per_day)
                        worker_share = (end - first) // workers
                        size = max(min(by_time, 8 * size + 8, worker_share), 1)
                    yield Batch(results.trial, first, size)
                    first += size

    def _record(self, batch: Batch, result: BatchResult) -> None:
        results = self.trial_results[batch.trial]
        if self._journal.is_kept:
            self._journal.add(results.journal_entry(batch.first, result))
        results.record(batch.first, result)
        results.seconds_per_day = max(result.seconds, 1e-6) / batch.count
        if len(self.trial_results) > _MOST_TRIALS_IN_MEMORY and results.is_done.all():
            results.trial.free_runners()
        self._done += batch.count
        if self._progress is not None:
            self._progress(self._done, self._total)

    @cached_property
    def _cluster(self) -> Executor:
        assert self._scheduler is not None
        return self._stack.enter_context(cluster(self._scheduler))

    @cached_property
    def _processes(self) -> Executor:
        return self._stack.enter_context(processes(self._workers))
