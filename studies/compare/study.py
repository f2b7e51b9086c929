"""`compare`: runs every planner on every scenario with every seed."""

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
from ..parallel.tasks import perform_serially
from .entries import optima_of, planner_configs, scenarios_of
from .result import Comparison
from .runs import Run, RunOutcome

RunProgress = Callable[[int, int], None]  # called with the runs done and the runs in all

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
    progress: RunProgress | None = None,
) -> Comparison:
    """Give each planner the same limits and one core, with `seeds` seeds from `seed` on.

    A planner is as for `plan`, or "NAME:KEY=VALUE,KEY=VALUE". Finished runs are added to the
    file `journal`, and those already there are not run again.
    """
    first = whole("seed", seed)
    count = whole("seeds", seeds, 1)
    cores = worker_count(workers)
    whole("the last seed", first + count - 1)
    iterations = None if iterations is None else whole("iterations", iterations)
    limit_s = _time_limit(seconds, seconds_per_order, iterations)
    configs = planner_configs(planners)
    by_name = scenarios_of(scenarios)
    known_optima = optima_of(optima, by_name)
    if len(by_name) * count * len(configs) > _MOST_RUNS:
        raise InputError(f"That is over {_MOST_RUNS:,} runs. Ask for fewer seeds.")
    runs = [
        Run(name, scenario, config, run_seed, limit_s(len(scenario.orders)), iterations)
        for name, scenario in by_name.items()
        for run_seed in range(first, first + count)
        for config in configs
    ]
    outcomes = _perform_runs(runs, Journal(journal, "comparison"), cores, scheduler, progress)
    return Comparison(runs, outcomes, known_optima)


def _time_limit(
    seconds: float | None, per_order_s: float | None, iterations: int | None
) -> Callable[[int], float | None]:
    """Return a function from a scenario's number of orders to its time limit, or to None."""
    if seconds is not None and per_order_s is not None:
        raise InputError("Give seconds or seconds per order, not both.")
    if per_order_s is not None:
        each_s = seconds_of("seconds_per_order", per_order_s)
        return lambda orders: each_s * orders
    default_s = DEFAULT_SECONDS if iterations is None else None
    fixed_s = default_s if seconds is None else seconds_of("seconds", seconds)
    return lambda orders: fixed_s


def _journaled_outcomes(journal: Journal) -> dict[str, RunOutcome]:
    """Return the outcomes of earlier runs by key. A damaged entry is skipped."""
    outcomes = {}
    for entry in journal.entries:
        with suppress(AttributeError, KeyError, TypeError):
            history = tuple(map(tuple, entry["outcome"].pop("history")))
            outcomes[entry["key"]] = RunOutcome(**entry["outcome"], history=history)
    return outcomes


def _perform_runs(
    runs: list[Run],
    journal: Journal,
    cores: int,
    scheduler: str | None,
    progress: RunProgress | None,
) -> list[RunOutcome]:
    """Return the outcome of each run, performing those that the journal lacks."""
    outcomes = _journaled_outcomes(journal)
    failing = set()  # the planners whose first failure has been reported
    missing = {run.key: run for run in runs if run.key not in outcomes}
    if kept := sum(run.key in outcomes for run in runs):
        logging.getLogger("skyhaul").info("%d of %d runs are already done.", kept, len(runs))

    def done(run: Run, outcome: RunOutcome) -> None:
        outcomes[run.key] = outcome
        if not outcome.is_lost:  # A lost run is tried again on resuming.
            about = {"scenario": run.name, "planner": run.config.label, "seed": run.seed}
            journal.add({"key": run.key, **about, "outcome": asdict(outcome)})
        del missing[run.key]
        if outcome.failure is not None and run.config.label not in failing:
            failing.add(run.config.label)
            note(f"{run.config.label} failed on {run.name}: {outcome.failure}")
        if progress is not None:
            progress(len(runs) - len(missing), len(runs))

    # Threads would make planners wait for each other's Python, and so get unequal time.
    # Only a planner given by name can be sent to a process. The others run here, at the end.
    named = [run for run in missing.values() if isinstance(run.config.planner, str)]
    if missing and scheduler is not None:
        with cluster(scheduler) as executor:
            executor.perform(list(missing.values()), done)
    elif (count := min(cores, len(named))) > 1:
        with processes(count) as executor:
            executor.perform(named, done)
    perform_serially(list(missing.values()), done)
    return [outcomes[run.key] for run in runs]
