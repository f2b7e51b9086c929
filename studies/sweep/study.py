"""`sweep`: simulates the same random days at each point of a grid."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...planners.features import unsupported
from ...planners.policy_registry import DEFAULT_POLICY, named_policy
from ...scenarios import InputError, Plan, PlanRefused, Scenario, load
from ...scenarios.errors import note
from ...scenarios.files import PathLike
from ...sim.build import build_world
from ...sim.results.groups import release_days
from ..arguments import ScenarioLike, engine_named, share_of, whole, worker_count
from ..stress.flying import DaysDone, TrialRunner
from ..stress.groups import Grouping
from ..stress.runs import named_runs
from ..stress.study import USUAL_DAYS, check_size
from ..stress.trial import Trial
from .grid import grid_of
from .planned import planning_of
from .result import PointRun, SweepResult, is_fleet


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
    robust: str | None = None,
    cheapest: bool = False,
    processes: Sequence[Any] = (),
) -> SweepResult:
    """`stress` for each combination of the values in `vary`, such as `{"drones": [4, 6, 8]}`.

    A `planner` is one more run, which plans anew at each point. With neither runs nor a planner,
    the run is `insertion`, or `auto` where that cannot run. A point meets the target if at least
    `on_time` of its orders are on time on at least `on_days` of its days. Where the orders span
    several dates, each date is such a day. `cheapest` insists on prices, which give the result its
    `cheapest` point.
    """
    count = whole("replications", replications, 2)
    seed = whole("seed", seed)
    target = {"on_time": share_of("on_time", on_time), "on_days": share_of("on_days", on_days)}
    engine = engine_named("simpy" if processes else engine)
    day = load(scenario)
    cores = worker_count(workers)
    planning = planning_of(planner, iterations, robust, seed)
    named = {} if planning and not runs else named_runs(runs or _default_policy(day), names)
    rescue_policy = None if rescue is None else named_policy(rescue)
    grid = grid_of(day, vary)
    runs_per_point = len(named) + (planning is not None)
    check_size(count * len(grid) * runs_per_point)
    is_priced = any(varied.has_prices for _, varied in grid)
    if cheapest and not is_priced:
        raise InputError(f"{day.name} has no prices, so nothing is cheapest. Give its rows prices.")
    dates = len(np.unique(release_days(build_world(day))))
    grouping = Grouping(good_share=target["on_time"] if dates > 1 else None)

    if any(isinstance(run, Plan) for run in named.values()) and any(map(is_fleet, vary)):
        note("A fixed plan never uses an added drone. Size a fleet with a policy or a planner.")
    point_runs = []
    for point, varied in grid:
        decisions, nominal = dict(named), dict[str, float]()
        if planning is not None:
            planned = planning.plan_for(varied)
            decisions[planning.name] = planned.plan
            nominal[planning.name] = planned.kpis["on_time_share"]
        for name, run in decisions.items():
            try:
                trial = Trial(varied, run, rescue_policy, engine, seed, name, grouping, processes)
                point_runs.append(PointRun(point, name, trial, nominal_share=nominal.get(name)))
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
    flown = [runner.trial_results[each.trial] if each.trial else None for each in point_runs]
    about: dict[str, Any] = {
        "scenario": day.name,
        "engine": engine,
        "seed": seed,
        "replications": count,
    }
    about |= {"target": target, "dates": dates, "robust": robust, "priced": is_priced}
    result = SweepResult(point_runs, flown, runner.wall_s, about, day)
    if result.sized is None and not is_priced and "radius_km" not in vary:
        note(
            "To get a size, vary a fleet, bays, pads, spares, pilots or battery, by plain numbers."
        )
    return result


def _default_policy(scenario: Scenario) -> str:
    """`insertion` where it can run: its decisions are fixed, so a sweep keeps its answer."""
    world = build_world(scenario).with_homes_open()
    return DEFAULT_POLICY if unsupported(named_policy("insertion").supports, world) else "insertion"
