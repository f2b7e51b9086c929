"""`skyhaul import`: converts a public benchmark instance, and its solution."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...scenarios import InputError
from ...scenarios.importers import KINDS, SOLUTION_KINDS, import_scenario, import_solution
from .. import options
from ..days import tell_written
from ..outputs import as_output, default_output, will_write
from ..outputs.kinds import PLAN, SCENARIO

_VEHICLES = "mfstsp: the file of vehicles. lilim, sartori, evrptw: how many."
_SOLUTION = f"A published solution ({', '.join(SOLUTION_KINDS)}), to save as a plan."


def command(
    kind: Annotated[str, Argument(metavar="KIND", help=f"One of: {', '.join(KINDS)}.")],
    path: Annotated[Path, Argument(metavar="PATH", help="The instance's file or folder.")],
    vehicles: Annotated[str | None, Option(metavar="FILE|N", help=_VEHICLES)] = None,
    drones: options.Drones = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Another option of this kind. Repeatable."),
    ] = None,
    solution: Annotated[Path | None, Option(metavar="FILE", help=_SOLUTION)] = None,
    hold: Annotated[
        bool, Option("--hold", help="mfstsp: hold each launch until its published time.")
    ] = False,
    out: options.ScenarioOut = None,
    plan_out: Annotated[
        Path | None, Option(metavar="FILE", help="The plan's file. Left out, beside the scenario.")
    ] = None,
) -> None:
    """Turn an instance of a public data set into a scenario, and its solution into a plan."""
    if solution is None and (hold or plan_out):
        raise InputError("--hold and --plan-out need a --solution.")
    named = {"vehicles": vehicles, "drones": drones}
    given = options.parsed_settings(settings) | {k: v for k, v in named.items() if v is not None}
    if clash := given.keys() & {"kind", "path"}:
        raise InputError(f"--set: {clash.pop()} is an argument, not an option.")
    out = as_output(out, SCENARIO) or default_output(f"{path.absolute().stem}.json")
    if solution is not None:
        plan_out = as_output(plan_out or out.parent / f"{out.stem}.plan.json", PLAN)
    with will_write(out, plan_out):
        scenario = import_scenario(kind, path, **given)
        plan = None if solution is None else import_solution(kind, solution, scenario, hold)
    scenario.save(out)
    if plan is not None and plan_out is not None:
        plan.save(plan_out)
    tell_written(out, plan_out)
