"""`simulate` and `start`: run one day under a plan, a planner or a policy."""

from collections.abc import Sequence
from typing import Any

from ..planners.features import require_support
from ..planners.policy_registry import DEFAULT_POLICY, POLICIES, named_policy
from ..scenarios import InputError, Scenario, load
from ..sim.build import build_world
from ..sim.results.groups import group_keys, note_missing_date
from ..sim.results.result import Result
from ..sim.uncertainty.demand import drawn_scenario
from .arguments import PlanLike, ScenarioLike, as_plan, engine_named, whole
from .plan import plan as make_plan
from .running_day import DayRunner, RunningDay


def simulate(
    scenario: ScenarioLike,
    plan: PlanLike | None = None,
    *,
    planner: Any = None,
    policy: Any = None,
    rescue: Any = None,
    engine: str | None = None,
    seed: int = 0,
    replication: int = 0,
    nominal: bool = False,
    processes: Sequence[Any] = (),
    by: str | Sequence[str] | None = None,
) -> Result:
    """Fly a day under one of a plan, a planner or a policy. With none, the policy is `auto`.

    `seed` and `replication` fix the day's random variates; with `nominal` nothing is random.
    `rescue` is a policy that takes over the orders that a plan strands.
    `processes` are your own SimPy processes, which need the engine `simpy`.
    `by` adds the figures for groups of orders to the summary and to `to_dict`.
    """
    keys = group_keys(by)
    engine = engine_named(engine or ("simpy" if processes else "fast"))
    if processes and engine != "simpy":
        raise InputError("Your own processes need the engine simpy.")
    if sum(choice is not None for choice in (plan, planner, policy)) > 1:
        raise InputError("Give one of a plan, a planner and a policy, not several.")
    scenario = load(scenario)
    if planner is not None:
        scenario = scenario_of_day(scenario, seed, replication, nominal)
        plan = make_plan(scenario, planner, seed=seed)
    runner, run = _prepare_day(scenario, plan, policy, rescue, seed, replication, nominal)
    if engine == "fast":
        runner.run_fast()
    else:
        runner.run_simpy(processes)
    result = runner.result({"engine": engine, **run})
    result.planner = plan.planner if isinstance(plan, Result) else None
    given = {"policy": policy, "rescue": rescue, "processes": processes}
    result._own_code = {key: each for key, each in given.items() if _is_own(each)}
    result._by = keys
    note_missing_date(scenario, keys)
    return result


def _is_own(argument: Any) -> bool:
    """Whether an argument is more than the name of a built-in policy."""
    return argument not in POLICIES if isinstance(argument, str) else bool(argument)


def start(
    scenario: ScenarioLike,
    plan: PlanLike | None = None,
    *,
    policy: Any = None,
    rescue: Any = None,
    seed: int = 0,
    replication: int = 0,
    nominal: bool = False,
) -> RunningDay:
    """Like `simulate` on the fast engine, but gives the day at second zero, to run in steps."""
    if plan is not None and policy is not None:
        raise InputError("Give one of a plan and a policy, not both.")
    runner, run = _prepare_day(scenario, plan, policy, rescue, seed, replication, nominal)
    return RunningDay(runner, {"engine": "fast", **run})


def scenario_of_day(scenario: Scenario, seed: int, replication: int, nominal: bool) -> Scenario:
    """Return the scenario with this replication's orders, which differ only with random demand."""
    if nominal:
        return scenario
    return drawn_scenario(scenario, whole("seed", seed), whole("replication", replication))


def _prepare_day(
    scenario: ScenarioLike,
    plan: PlanLike | None,
    policy: Any,
    rescue: Any,
    seed: int,
    replication: int,
    nominal: bool,
) -> tuple[DayRunner, dict[str, Any]]:
    """Return a runner at second zero, and the settings that `Result.run` records."""
    seed, replication = whole("seed", seed), whole("replication", replication)
    run: dict[str, Any] = {"nominal": bool(nominal)}
    if not nominal:
        run |= {"seed": seed, "replication": replication}
    scenario = load(scenario)
    if plan is None:
        if rescue is not None:
            raise InputError("A rescue is for a plan. A policy sends stranded orders again itself.")
        world = build_world(scenario_of_day(scenario, seed, replication, nominal))
        named = named_policy(DEFAULT_POLICY if policy is None else policy)
        if policy is None:
            who, advice = f"The default policy, {named.name},", "Give a plan or the planner search."
            require_support(who, named.supports, world.with_homes_open(), advice)
        runner = DayRunner(world, named, is_noisy=not nominal)
        run["policy"] = named.name
    else:
        rescue_policy = None if rescue is None else named_policy(rescue)
        runner = DayRunner(
            build_world(scenario), as_plan(plan), is_noisy=not nominal, rescue=rescue_policy
        )
        if rescue_policy is not None:
            run["rescue"] = rescue_policy.name
    runner.keep_log()
    runner.begin(seed, replication)
    return runner, run
