"""`sweep`: simulates the same random days at each point of a grid."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...planners.features import unsupported
from ...planners.plugins import name_of
from ...planners.policy_registry import DEFAULT_POLICY, named_policy
from ...planners.registry import only_the_plan
from ...scenarios import InputError, Plan, PlanRefused, Scenario, load
from ...scenarios.errors import note
from ...scenarios.files import PathLike
from ...sim.build import build_world
from ..arguments import ScenarioLike, engine_named, share_of, whole, worker_count
from ..plan import plan
from ..stress.flying import DaysDone, TrialRunner
from ..stress.runs import named_runs
from ..stress.study import USUAL_DAYS, check_size
from ..stress.trial import Trial
from .grid import grid_of
from .result import PointRun, SweepResult, is_fleet

_ITERATIONS = 20_000  # for a planner: a count and not a time, so that a sweep can resume


def sweep(
    scenario: ScenarioLike,
    vary: Mapping[str, Any],
    runs: Any = None,
    *,
    names: Sequence[str] | None = None,
    planner: Any = None,
    iterations: int | None = None,
    rescue: Any = None,
    on_time: float = 0.95,
    on_days: float = 0.9,
    replications: int = USUAL_DAYS,
    seed: int = 0,
    engine: str = "fast",
    workers: int | None = None,
    scheduler: str | None = None,
    journal: PathLike | None = None,
    progress: DaysDone | None = None,
) -> SweepResult:
    """`stress` for each combination of the values in `vary`, such as `{"drones": [4, 6, 8]}`.

    A `planner` is one more run, which plans anew at each point. With neither runs nor a planner,
    the run is `insertion`, or `auto` where that cannot run. A point meets the target if at least
    `on_time` of its orders are on time on at least `on_days` of its days.
    """
    count = whole("replications", replications, 2)
    seed = whole("seed", seed)
    target = {"on_time": share_of("on_time", on_time), "on_days": share_of("on_days", on_days)}
    engine = engine_named(engine)
    day = load(scenario)
    cores = worker_count(workers)
    if iterations is not None and planner is None:
        raise InputError("Iterations are for a planner. Name one.")
    named = {} if planner and not runs else named_runs(runs or _default_policy(day), names)
    rescue_policy = None if rescue is None else named_policy(rescue)
    grid = grid_of(day, vary)
    runs_per_point = len(named) if planner is None else len(named) + 1
    check_size(count * len(grid) * runs_per_point)

    if any(isinstance(run, Plan) for run in named.values()) and any(map(is_fleet, vary)):
        note("A fixed plan never uses an added drone. Size a fleet with a policy or a planner.")
    point_runs = []
    for point, varied in grid:
        decisions = dict(named)
        if planner is not None:
            steps = _ITERATIONS if iterations is None else iterations
            settings = only_the_plan(planner)
            planned = plan(
                varied, planner, settings=settings, iterations=steps, seed=seed, workers=1
            )
            if planned.planner is not None and planned.planner.details.get("interrupted"):
                raise KeyboardInterrupt
            decisions[planner if isinstance(planner, str) else name_of(planner)] = planned.plan
        for name, run in decisions.items():
            try:
                trial = Trial(varied, run, rescue_policy, engine, seed, name)
                point_runs.append(PointRun(point, name, trial))
            except PlanRefused as error:
                point_runs.append(PointRun(point, name, None, plan_fault=error.faults[0]))
    trials = [point_run.trial for point_run in point_runs if point_run.trial is not None]
    if not trials:
        raise PlanRefused(
            f"No point of the sweep can be flown. The first: {point_runs[0].plan_fault}"
        )
    for trial in trials:
        trial.free_runners()

    with TrialRunner(trials, min(cores, count), scheduler, journal, progress) as runner:
        runner.fly(count)
    days = [
        None if each.trial is None else runner.trial_results[each.trial].days for each in point_runs
    ]
    about = {"scenario": day.name, "engine": engine, "seed": seed, "replications": count}
    result = SweepResult(point_runs, days, runner.wall_s, about | {"target": target})
    if result.sized is None:
        note("To get a size, vary drones, couriers, bays, pads or battery, over plain numbers.")
    return result


def _default_policy(scenario: Scenario) -> str:
    """`insertion` where it can run: its decisions are fixed, so a sweep keeps its answer."""
    world = build_world(scenario).with_homes_open()
    return DEFAULT_POLICY if unsupported(named_policy("insertion").supports, world) else "insertion"
