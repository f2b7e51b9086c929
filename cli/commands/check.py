"""`skyhaul check`: validates a scenario and, if one is given, a plan."""

import typer

from ...scenarios import load, load_plan
from .. import options
from ..console import show_json

BROKEN_RULE = 1  # an exit code


def command(
    scenario: options.ScenarioName,
    plan: options.PlanFile = None,
    orders: options.Orders = None,
    as_json: options.AsJson = False,
) -> None:
    """Check a scenario, and a plan against its rules. Exits with 1 if the plan breaks one."""
    day = load(scenario, orders)
    decisions = None if plan is None else load_plan(plan)

    from ...reports.summaries.checking import check

    verdict = check(day, decisions)
    if as_json:
        show_json(verdict.to_dict())
    else:
        print(verdict.to_text(), flush=True)
    if not verdict.is_ok:
        raise typer.Exit(BROKEN_RULE)
