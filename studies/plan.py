"""Plans a day, and reports what the simulator makes of the plan."""

import math
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..planners.budget import Budget, Progress
from ..planners.common.flyable import NOT_NOMINAL
from ..planners.common.initial_state import InitialState
from ..planners.common.settings import Settings
from ..planners.job import Found, Job
from ..planners.plugins import function_in, function_of, name_of
from ..planners.registry import DEFAULT, check_size, planner_named, takes_start
from ..planners.search.planner import usual_seconds
from ..planners.search.warm_start import initial_state_of
from ..scenarios import InputError, Plan, Unserved, load
from ..scenarios.errors import show
from ..sim.build import build_world
from ..sim.results.result import PlannerRun, Result
from .arguments import PlanLike, ScenarioLike, as_plan, seconds_of, whole, worker_count
from .garbage import collecting_seldom
from .known_orders import known_part, with_later, without_unknown
from .running_day import DayRunner, RunningDay, compile_engine_meanwhile

_TRUCKS_SHARE = 0.6  # of the budget, on a running day that has depots' drones too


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
    known_at_s: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Make a plan. Gives its nominal day, with the plan in `.plan` and the search in `.planner`.

    `planner` is a name, a `.py` file, or a function from a Scenario to a Plan. `progress` is
    called with the share of the work done and the best objective so far. `start` is a plan to
    improve, or a running day, whose trips and steps under way stay as they are. `robust`, "mean" or
    "cvar", has the plan lower that of the objective on random days. With `known_at_s`, the orders
    that are released after it are not planned, but listed under the plan's `later`.
    `seconds` is for all but reading the scenario and compiling.
    """
    planner = DEFAULT if planner is None else planner
    day = load(scenario)
    check_size(str(planner), len(day.orders))
    known_s = math.inf if known_at_s is None else seconds_of("known_at_s", known_at_s)
    budget = Budget(
        None if seconds is None else seconds_of("seconds", seconds),
        None if iterations is None else whole("iterations", iterations),
        progress,
    )
    name = str(planner) if isinstance(planner, str | Path) else name_of(planner)
    # A user's own planner does not watch the budget, so Ctrl-C must reach it.
    is_built_in = isinstance(planner, str | Path) and ".py" not in name
    with budget.ending_on_ctrl_c() if is_built_in else nullcontext(), collecting_seldom():
        world = build_world(day)
        job = Job(
            name, world, budget, whole("seed", seed), worker_count(workers), dict(settings or {})
        )
        return _planned(planner, job, start, robust, known_s)


def _planned(
    planner: Any, job: Job, start: PlanLike | RunningDay | None, robust: str | None, known_s: float
) -> Result:
    """`job` has the whole day's world, and as yet nothing to start from."""
    day, budget = job.world.scenario, job.budget
    world, running = job.world, None
    if isinstance(start, RunningDay):
        if start._runner.day.world.scenario != day:
            raise InputError("The running day to start from belongs to another scenario.")
        world, running, start = start._runner.day.world, start, start._runner.plan
    known = day if running else known_part(day, known_s)
    job = replace(
        job,
        world=(world if known is day else build_world(known)).without_fallback(),
        start=None if start is None else without_unknown(world, as_plan(start), known_s),
    )
    if running is not None:
        job = _under_way(job, running, known_s)
    if robust is None:
        found = _run(planner, job)
    else:
        from .robust.study import robust_plan  # It brings in scipy.

        found = robust_plan(job, partial(_run, planner), robust)
    found = with_later(day, _with_reasons(found, job.initial), known_s)
    runner = DayRunner(world, found.plan, is_noisy=False)
    runner.keep_log()
    runner.begin(0, 0)
    runner.run_fast()
    result = runner.result({"engine": "fast", "nominal": True})
    details = {**found.details, **({"interrupted": True} if budget.is_interrupted else {})}
    history, taken_s = tuple(budget.history), budget.elapsed_s
    result.planner = PlannerRun(job.name, taken_s, found.proved, found.bound, history, details)
    return result


def _under_way(job: Job, day: RunningDay, known_at_s: float) -> Job:
    """The job for the rest of a running day. Any trucks are planned here, and then stay fixed."""
    runner, world = day._runner, job.world
    # To carry on is no plan for the known orders alone.
    forecast = runner.forecast() if known_at_s == math.inf else None
    initial = initial_state_of(runner.engine, day.now_s, forecast)
    if world.vehicles["is_truck"].any() and takes_start(job.name):
        from ..planners.live_trucks.depot_drones import depot_drones
        from ..planners.live_trucks.revising import with_revised_trucks

        job.budget.start(seconds=usual_seconds(len(world.orders)))
        share = _TRUCKS_SHARE if len(depot_drones(world)) else 1.0
        budget = job.budget.part(share)
        engine = with_revised_trucks(runner.engine, day.now_s, known_at_s, budget, job.seed)
        initial = replace(initial_state_of(engine, day.now_s, None), carried_on=initial.carried_on)
        job = replace(job, budget=job.budget.part(1 - share) if share < 1 else budget)
    is_known = world.orders["release_s"][initial.orders] <= known_at_s
    return replace(job, initial=replace(initial, orders=initial.orders[is_known]))


def _with_reasons(found: Found, initial: InitialState | None) -> Found:
    if initial is None or not initial.dropped:
        return found
    unserved = tuple(
        Unserved(id=entry.id, reason=NOT_NOMINAL) if entry.id in initial.dropped else entry
        for entry in found.plan.unserved
    )
    return replace(found, plan=found.plan.model_copy(update={"unserved": unserved}))


def _run(planner: Any, job: Job) -> Found:
    is_named = isinstance(planner, str | Path)
    search = planner_named(job.name) if is_named and ".py" not in job.name else None
    if (job.start or job.initial) and not takes_start(job.name):
        raise InputError(
            f"{job.name} cannot handle a plan or a day to start from. Use the planner search."
        )
    if search is not None:
        compile_engine_meanwhile()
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
