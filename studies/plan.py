"""Plans a day, and reports what the simulator makes of the plan."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ..planners.budget import Budget, Progress
from ..planners.common.initial_state import InitialState
from ..planners.common.settings import Settings
from ..planners.job import Found, Job
from ..planners.plugins import function_in, function_of, name_of
from ..planners.registry import DEFAULT, check_size, planner_named, takes_start
from ..planners.search.warm_start import initial_state_of
from ..scenarios import InputError, Plan, load
from ..scenarios.errors import show
from ..sim.build import build_world
from ..sim.results.result import PlannerRun, Result
from ..sim.state.world import World
from .arguments import PlanLike, ScenarioLike, as_plan, seconds_of, whole, worker_count
from .running_day import DayRunner, RunningDay


def plan(
    scenario: ScenarioLike,
    planner: Any = None,
    *,
    settings: Mapping[str, Any] | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    start: PlanLike | RunningDay | None = None,
    robust: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Make a plan. Gives its nominal day, with the plan in `.plan` and the search in `.planner`.

    `planner` is a name, a `.py` file, or a function from a Scenario to a Plan. `progress` is
    called with the share of the work done and the best objective so far. `start` is a plan to
    improve, or a running day, whose trips under way stay as they are. `robust`, "mean" or "cvar",
    has the plan lower that of the objective on random days.
    """
    planner = DEFAULT if planner is None else planner
    day = load(scenario)
    check_size(str(planner), len(day.orders))
    world, initial = build_world(day), None
    if isinstance(start, RunningDay):
        world, initial, start = _under_way(start, world)
    job = Job(
        name=str(planner) if isinstance(planner, str | Path) else name_of(planner),
        world=world,
        budget=Budget(
            None if seconds is None else seconds_of("seconds", seconds),
            None if iterations is None else whole("iterations", iterations),
            progress,
        ),
        seed=whole("seed", seed),
        workers=worker_count(workers),
        changes=dict(settings or {}),
        start=None if start is None else as_plan(start),
        initial=initial,
    )
    if robust is None:
        found = _run(planner, job)
    else:
        from .robust.study import robust_plan  # It brings in scipy.

        found = robust_plan(job, partial(_run, planner), robust)
    budget = job.budget
    details = {**found.details, **({"interrupted": True} if budget.is_interrupted else {})}
    history = tuple(budget.history)
    record = PlannerRun(job.name, budget.elapsed_s, found.proved, found.bound, history, details)
    runner = DayRunner(job.world, found.plan, is_noisy=False)
    runner.keep_log()
    runner.begin(0, 0)
    runner.run_fast()
    result = runner.result({"engine": "fast", "nominal": True})
    result.planner = record
    return result


def _under_way(day: RunningDay, world: World) -> tuple[World, InitialState, Plan | None]:
    runner = day._runner
    if runner.day.world.scenario != world.scenario:
        raise InputError("The running day to start from belongs to another scenario.")
    initial = initial_state_of(runner.engine, day.now_s, runner.plan, runner.forecast())
    return runner.day.world, initial, runner.plan


def _run(planner: Any, job: Job) -> Found:
    is_named = isinstance(planner, str | Path)
    search = planner_named(job.name) if is_named and ".py" not in job.name else None
    if (job.start or job.initial) and not takes_start(job.name):
        raise InputError(
            f"{job.name} cannot handle a plan or a day to start from. Use the planner search."
        )
    if search is not None:
        with job.budget.ending_on_ctrl_c():
            return search(job)
    job.settings(Settings)
    own = (function_in if is_named else function_of)(
        job.name if is_named else planner, "planner", "plan"
    )
    job.budget.start()
    answer = own(job.world.scenario)
    if not isinstance(answer, Plan | Result | Mapping):
        raise InputError(f"The planner {job.name} gave {show(answer)}, which is not a Plan.")
    return Found(as_plan(answer))
