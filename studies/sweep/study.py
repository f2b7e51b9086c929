"""Flies the same random days at each point of a grid."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...planners.plugins import name_of
from ...planners.policy_registry import named_policy
from ...scenarios import InputError, Plan, PlanRefused, load
from ...scenarios.errors import note
from ...scenarios.files import PathLike
from ..arguments import ScenarioLike, engine_named, share_of, whole, worker_count
from ..plan import plan
from ..stress.flying import Campaign, DaysDone
from ..stress.runs import named_runs
from ..stress.study import USUAL_DAYS, check_size
from ..stress.trial import Trial
from .grid import grid_of
from .result import Cell, SweepResult, is_fleet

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
    the run is `insertion`. A point meets the target if at least `on_time` of its orders are on
    time on at least `on_days` of its days.
    """
    count, seed = whole("replications", replications, 2), whole("seed", seed)
    target = {"on_time": share_of("on_time", on_time), "on_days": share_of("on_days", on_days)}
    engine, day, cores = engine_named(engine), load(scenario), worker_count(workers)
    if iterations is not None and planner is None:
        raise InputError("Iterations are for a planner. Name one.")
    named = {} if planner and not runs else named_runs(runs or "insertion", names)
    helper, grid = None if rescue is None else named_policy(rescue), grid_of(day, vary)
    check_size(count * len(grid) * (len(named) + (planner is not None)))

    if any(isinstance(run, Plan) for run in named.values()) and any(map(is_fleet, vary)):
        note("A fixed plan never uses an added drone. Size a fleet with a policy or a planner.")
    cells = []
    for point, varied in grid:
        decisions = dict(named)
        if planner is not None:
            steps = _ITERATIONS if iterations is None else iterations
            planned = plan(varied, planner, iterations=steps, seed=seed, workers=1)
            if planned.planner is not None and planned.planner.details.get("interrupted"):
                raise KeyboardInterrupt
            decisions[planner if isinstance(planner, str) else name_of(planner)] = planned.plan
        for name, run in decisions.items():
            try:
                cells.append(Cell(point, name, Trial(varied, run, helper, engine, seed, name)))
            except PlanRefused as error:
                cells.append(Cell(point, name, None, refusal=error.faults[0]))
    trials = [cell.trial for cell in cells if cell.trial is not None]
    if not trials:
        raise PlanRefused(f"No point of the sweep can be flown. The first: {cells[0].refusal}")
    for trial in trials:
        trial.rest()

    with Campaign(trials, min(cores, count), scheduler, journal, progress) as flights:
        flights.fly(count)
    days = [cell.trial and flights.ledgers[cell.trial].days for cell in cells]
    about = {"scenario": day.name, "engine": engine, "seed": seed, "replications": count}
    result = SweepResult(cells, days, flights.wall_s, about | {"target": target})
    if result.sized is None:
        note("To get a size, vary drones, bays, pads or battery, over plain numbers.")
    return result
