"""`stress`: simulates plans and policies on the same random days (common random numbers)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...planners.policy_registry import NamedPolicy, named_policy
from ...scenarios import InputError, Plan, PlanRefused, Scenario, load
from ...scenarios.errors import note, unknown
from ...scenarios.files import PathLike
from ...sim.results.groups import group_keys, note_missing_date
from ..arguments import ScenarioLike, engine_named, share_of, whole, worker_count
from .flying import DaysDone, TrialRunner
from .groups import Grouping
from .result import KPIS, StressResult
from .runs import named_runs
from .statistics import half_width
from .trial import Trial

USUAL_DAYS = 200
MOST_DAYS = 10_000_000  # of all the runs together
# With `precision`: the days before it is first measured, and the default limit.
_PILOT_DAYS, _MOST_FOR_PRECISION = 100, 100_000
_MOST_EQUAL_DAYS = 5_000


def stress(
    scenario: ScenarioLike,
    runs: Any,
    *,
    names: Sequence[str] | None = None,
    rescue: Any = None,
    replications: int | None = None,
    precision: float | None = None,
    kpi: str = "objective",
    seed: int = 0,
    engine: str = "fast",
    workers: int | None = None,
    scheduler: str | None = None,
    journal: PathLike | None = None,
    progress: DaysDone | None = None,
    by: str | Sequence[str] | None = None,
    processes: Sequence[Any] = (),
) -> StressResult:
    """Fly each run, a plan or a policy, on replications 0, 1, ... of `seed`.

    `runs` is one of them or a list. With `precision`, days are added, up to `replications`, until
    each run's mean `kpi` is known to within that share of itself. Finished days are added to the
    file `journal`, and those already there are not flown again. `progress` is called with the days
    done and the days in all. `by` and `processes` are as in `simulate`.
    """
    options = StressOptions(
        rescue,
        replications,
        precision,
        kpi,
        seed,
        engine,
        workers,
        scheduler,
        journal,
        progress,
        by,
        processes,
    )
    day = load(scenario)
    return options.fly({name: (day, run) for name, run in named_runs(runs, names).items()})


@dataclass
class StressOptions:
    """Those of `stress`, checked. `whatif` takes them too."""

    rescue: Any = None
    replications: int | None = None
    precision: float | None = None
    kpi: str = "objective"
    seed: int = 0
    engine: str = "fast"
    workers: int | None = None
    scheduler: str | None = None
    journal: PathLike | None = None
    progress: DaysDone | None = None
    by: str | Sequence[str] | None = None
    processes: Sequence[Any] = ()

    def __post_init__(self) -> None:
        usual = USUAL_DAYS if self.precision is None else _MOST_FOR_PRECISION
        self._most = whole(
            "replications", usual if self.replications is None else self.replications, 2
        )
        self.precision = None if self.precision is None else share_of("precision", self.precision)
        if self.kpi not in KPIS:
            raise InputError(unknown(self.kpi, "a KPI", KPIS))
        self.seed = whole("seed", self.seed)
        self.engine = engine_named("simpy" if self.processes else self.engine)
        self.rescue = None if self.rescue is None else named_policy(self.rescue)
        self._grouping = Grouping(group_keys(self.by))

    def fly(self, runs: Mapping[str, tuple[Scenario, Plan | NamedPolicy]]) -> StressResult:
        trials, most, wanted = self._trials(runs), self._most, self.precision
        day = trials[0].scenario
        is_random = any(trial.scenario.uncertainty.to_dict() for trial in trials)
        if not (is_random or self.processes):
            note("The scenario has no uncertainty, so every replication is the same day.")
        note_missing_date(day, self._grouping.keys)
        about: dict[str, Any] = {"scenario": day.name, "engine": self.engine, "seed": self.seed}
        if self.rescue is not None:
            about["rescue"] = self.rescue.name
        cores = min(worker_count(self.workers), most)
        with TrialRunner(trials, cores, self.scheduler, self.journal, self.progress) as runner:
            if wanted is None:
                count = most
                runner.fly(count)
            else:
                count, reached = _fly_to_precision(runner, self.kpi, wanted, most, is_random)
                about["precision"] = {"kpi": self.kpi, "wanted": wanted, "reached": reached}
                if reached > wanted:
                    note(
                        f"{count:,} days gave a precision of {reached:.2%}, short of {wanted:.2%}."
                    )
        about["replications"] = count
        return StressResult(
            dict(zip(runs, runner.trial_results.values(), strict=True)), runner.wall_s, about
        )

    def _trials(self, runs: Mapping[str, tuple[Scenario, Plan | NamedPolicy]]) -> list[Trial]:
        check_size(self._most * len(runs))
        if self.rescue is not None and not any(isinstance(run, Plan) for _, run in runs.values()):
            raise InputError("A rescue is for a plan. A policy sends stranded orders again itself.")
        trials, how = [], (self.rescue, self.engine, self.seed)
        for name, (day, run) in runs.items():
            try:
                trials.append(Trial(day, run, *how, name, self._grouping, self.processes))
            except PlanRefused as error:
                raise PlanRefused(f"{name}: {fault}" for fault in error.faults) from None
        return trials


def check_size(days: int) -> None:
    if days > MOST_DAYS:
        raise InputError(f"{days:,} days is over the limit of {MOST_DAYS:,}. Ask for fewer.")


def _fly_to_precision(
    runner: TrialRunner, kpi: str, wanted: float, most: int, is_random: bool
) -> tuple[int, float]:
    """Add days until the precision is `wanted` or there are `most`. Return days and precision.

    A random scenario whose days have all been equal may hide a rare event, so it flies on.
    """
    count = min(_PILOT_DAYS, most)
    while True:
        runner.fly(count)
        samples = [results.days[kpi] for results in runner.trial_results.values()]
        reached = max(half_width(each) / (abs(float(each.mean())) or 1.0) for each in samples)
        is_doubtful = is_random and count < _MOST_EQUAL_DAYS and not all(map(np.ptp, samples))
        if count == most or not (reached > wanted or is_doubtful):
            return count, reached
        # An interval narrows with the square root of the days. Its width is itself an estimate,
        # so each step is bounded.
        growth = 4 if is_doubtful else min(max((reached / wanted) ** 2, 1.1), 4)
        count = min(math.ceil(count * growth), most)
