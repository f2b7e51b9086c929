"""Runs every planner on every scenario with every seed."""

import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from ...scenarios import InputError
from ...scenarios.errors import note
from ...scenarios.files import PathLike
from ..arguments import seconds_of, whole, worker_count
from ..parallel.cluster import cluster
from ..parallel.journal import Journal
from ..parallel.processes import processes
from ..parallel.tasks import perform_here
from .entries import entrants_of, optima_of, scenarios_of
from .result import Comparison
from .runs import Outcome, Run

RunsDone = Callable[[int, int], None]

DEFAULT_SECONDS = 5.0
_MOST_RUNS = 1_000_000


def compare(
    scenarios: Any,
    planners: Any,
    *,
    seeds: int = 1,
    seed: int = 0,
    seconds: float | None = None,
    seconds_per_order: float | None = None,
    iterations: int | None = None,
    optima: PathLike | Mapping[str, float] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: PathLike | None = None,
    progress: RunsDone | None = None,
) -> Comparison:
    """Give each planner the same limits and one core, with `seeds` seeds from `seed` on.

    A planner is as for `plan`, or "NAME:KEY=VALUE,KEY=VALUE". Finished runs are added to the
    file `journal`, and those already there are not run again.
    """
    first, count, cores = whole("seed", seed), whole("seeds", seeds, 1), worker_count(workers)
    whole("the last seed", first + count - 1)
    iterations = None if iterations is None else whole("iterations", iterations)
    limit_s = _time_limit(seconds, seconds_per_order, iterations)
    entrants, days = entrants_of(planners), scenarios_of(scenarios)
    known = optima_of(optima, days)
    if len(days) * count * len(entrants) > _MOST_RUNS:
        raise InputError(f"That is over {_MOST_RUNS:,} runs. Ask for fewer seeds.")
    runs = [
        Run(name, day, entrant, each, limit_s(len(day.orders)), iterations)
        for name, day in days.items()
        for each in range(first, first + count)
        for entrant in entrants
    ]
    outcomes = _outcomes(runs, Journal(journal, "comparison"), cores, scheduler, progress)
    return Comparison(runs, outcomes, known)


def _time_limit(
    seconds: float | None, per_order_s: float | None, iterations: int | None
) -> Callable[[int], float | None]:
    """The seconds for a scenario of so many orders."""
    if seconds is not None and per_order_s is not None:
        raise InputError("Give seconds or seconds per order, not both.")
    if per_order_s is not None:
        each_s = seconds_of("seconds_per_order", per_order_s)
        return lambda orders: each_s * orders
    default_s = DEFAULT_SECONDS if iterations is None else None
    fixed_s = default_s if seconds is None else seconds_of("seconds", seconds)
    return lambda orders: fixed_s


def _recalled(journal: Journal) -> dict[str, Outcome]:
    outcomes = {}
    for entry in journal.entries:
        with suppress(AttributeError, KeyError, TypeError):
            history = tuple(map(tuple, entry["outcome"].pop("history")))
            outcomes[entry["key"]] = Outcome(**entry["outcome"], history=history)
    return outcomes


def _outcomes(
    runs: list[Run], journal: Journal, cores: int, scheduler: str | None, progress: RunsDone | None
) -> list[Outcome]:
    outcomes, failing = _recalled(journal), set()
    missing = {run.key: run for run in runs if run.key not in outcomes}
    if kept := sum(run.key in outcomes for run in runs):
        logging.getLogger("skyhaul").info("%d of %d runs are already done.", kept, len(runs))

    def done(run: Run, outcome: Outcome) -> None:
        outcomes[run.key] = outcome
        if not outcome.is_lost:  # A lost run is tried again on resuming.
            about = {"scenario": run.name, "planner": run.entrant.label, "seed": run.seed}
            journal.add({"key": run.key, **about, "outcome": asdict(outcome)})
        del missing[run.key]
        if outcome.failure is not None and run.entrant.label not in failing:
            failing.add(run.entrant.label)
            note(f"{run.entrant.label} failed on {run.name}: {outcome.failure}")
        if progress is not None:
            progress(len(runs) - len(missing), len(runs))

    # Threads would make planners wait for each other's Python, and so get unequal time.
    named = [run for run in missing.values() if isinstance(run.entrant.planner, str)]
    if missing and scheduler is not None:
        with cluster(scheduler) as crew:
            crew.perform(list(missing.values()), done)
    elif (count := min(cores, len(named))) > 1:
        with processes(count) as crew:
            crew.perform(named, done)
    perform_here(list(missing.values()), done)
    return [outcomes[run.key] for run in runs]
