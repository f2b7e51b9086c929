"""`skyhaul simulate`: runs one day."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ...scenarios import InputError, load
from .. import options
from ..console import tell
from ..days import fly_and_show, plan_with_progress
from ..own_code import running_own_code

if TYPE_CHECKING:
    from ...sim.results.result import Result


def command(
    scenario: options.ScenarioName,
    plan: options.PlanFile = None,
    planner: options.Planner = None,
    policy: options.Policy = None,
    rescue: options.Rescue = None,
    engine: options.Engine = "fast",
    seed: options.Seed = 0,
    replication: Annotated[int, Option(metavar="N", help="Which of the seed's days.")] = 0,
    nominal: Annotated[bool, Option("--nominal", help="Fly with no random noise.")] = False,
    advice: Annotated[
        bool, Option("--advice", help="Fly the day with each likely change, and rank them.")
    ] = False,
    by: options.By = None,
    settings: options.Settings = None,
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    workers: options.Workers = None,
    orders: options.Orders = None,
    out: options.Folder = None,
    report: options.Report = None,
    as_json: options.AsJson = False,
) -> None:
    """Fly one day under a plan, a planner or a policy. With none, the policy is auto."""
    search: dict[str, Any] = {
        "settings": options.parsed_settings(settings) or None,
        "seconds": seconds,
        "iterations": iterations,
        "workers": workers,
    }

    def fly() -> "Result":
        from ...sim.results.groups import group_keys
        from ...studies.arguments import engine_named, whole
        from ...studies.simulate import scenario_of_day, simulate

        day = load(scenario, orders)
        if sum(choice is not None for choice in (plan, planner, policy)) > 1:
            raise InputError("Give one of --plan, --planner and --policy, not several.")
        if planner is None and any(value is not None for value in search.values()):
            raise InputError("--set, --seconds, --iterations and --workers need a --planner.")
        # Checked here, so that a typing mistake is found before the search and not after.
        randomness: dict[str, Any] = {
            "seed": seed,
            "replication": whole("replication", replication),
        }
        engine_named(engine)
        group_keys(by)
        if planner is not None:
            day = scenario_of_day(day, seed, replication, nominal)
        with running_own_code(planner, policy, rescue):
            day_plan = (
                plan if planner is None else plan_with_progress(day, planner, seed=seed, **search)
            )
            result = simulate(
                day,
                day_plan,
                policy=policy,
                rescue=rescue,
                engine=engine,
                nominal=nominal,
                by=by,
                **randomness,
            )
            if advice:
                tell("Flying each likely change...")
                _ = result.advice  # Once measured, it is part of every output.
        return result

    fly_and_show(fly, out, report, as_json, plan)
