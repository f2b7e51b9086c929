"""`stress`: simulates plans and policies on the same random days (common random numbers)."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from ...planners.policy_registry import named_policy
from ...scenarios import InputError, Plan, PlanRefused, load
from ...scenarios.errors import note, unknown
from ...scenarios.files import PathLike
from ..arguments import ScenarioLike, engine_named, share_of, whole, worker_count
from .flying import DaysDone, TrialRunner
from .result import KPIS, StressResult
from .runs import named_runs
from .statistics import half_width
from .trial import Trial
from .trial_results import TrialResults

USUAL_DAYS = 200
MOST_DAYS = 10_000_000  # of all the runs together
# With `precision`: the days before it is first measured, and the default limit.
_PILOT_DAYS, _MOST_FOR_PRECISION = 100, 100_000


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
) -> StressResult:
    """Fly each run, a plan or a policy, on replications 0, 1, ... of `seed`.

    `runs` is one of them or a list. With `precision`, days are added, up to `replications`, until
    each run's mean `kpi` is known to within that share of itself. Finished days are added to the
    file `journal`, and those already there are not flown again. `progress` is called with the days
    done and the days in all.
    """
    usual = USUAL_DAYS if precision is None else _MOST_FOR_PRECISION
    most = whole("replications", usual if replications is None else replications, 2)
    wanted = None if precision is None else share_of("precision", precision)
    if kpi not in KPIS:
        raise InputError(unknown(kpi, "a KPI", KPIS))
    seed = whole("seed", seed)
    engine = engine_named(engine)
    day = load(scenario)
    named = named_runs(runs, names)
    rescue_policy = None if rescue is None else named_policy(rescue)
    check_size(most * len(named))
    if rescue_policy is not None and not any(isinstance(run, Plan) for run in named.values()):
        raise InputError("A rescue is for a plan. A policy sends stranded orders again itself.")
    if not day.uncertainty.to_dict():
        note("The scenario has no uncertainty, so every replication is the same day.")
    trials = []
    for name, decisions in named.items():
        try:
            trials.append(Trial(day, decisions, rescue_policy, engine, seed, name))
        except PlanRefused as error:
            raise PlanRefused(f"{name}: {fault}" for fault in error.faults) from None

    about: dict[str, Any] = {"scenario": day.name, "engine": engine, "seed": seed}
    if rescue_policy is not None:
        about["rescue"] = rescue_policy.name
    cores = min(worker_count(workers), most)
    with TrialRunner(trials, cores, scheduler, journal, progress) as runner:
        if wanted is None:
            count = most
            runner.fly(count)
        else:
            count, reached = _fly_to_precision(runner, kpi, wanted, most)
    if wanted is not None:
        about["precision"] = {"kpi": kpi, "wanted": wanted, "reached": reached}
        if reached > wanted:
            note(f"{count:,} days gave a precision of {reached:.2%}, short of {wanted:.2%}.")
    about["replications"] = count
    trial_results = dict(zip(named, runner.trial_results.values(), strict=True))
    return StressResult(trial_results, runner.wall_s, about)


def check_size(days: int) -> None:
    if days > MOST_DAYS:
        raise InputError(f"{days:,} days is over the limit of {MOST_DAYS:,}. Ask for fewer.")


def _fly_to_precision(runner: TrialRunner, kpi: str, wanted: float, most: int) -> tuple[int, float]:
    """Add days until the precision is `wanted` or there are `most`. Return days and precision."""
    count = min(_PILOT_DAYS, most)
    while True:
        runner.fly(count)
        reached = _precision(runner.trial_results.values(), kpi)
        if not (reached > wanted and count < most):
            return count, reached
        # An interval narrows with the square root of the days. Its width is itself an estimate,
        # so each step is bounded.
        growth = min(max((reached / wanted) ** 2, 1.1), 4)
        count = min(math.ceil(count * growth), most)


def _precision(trial_results: Iterable[TrialResults], kpi: str) -> float:
    """Return the largest half-width of the KPI's interval in any trial, relative to its mean."""
    samples = [results.days[kpi] for results in trial_results]
    return max(half_width(values) / (abs(float(values.mean())) or 1.0) for values in samples)
