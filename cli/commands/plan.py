"""`skyhaul plan`: runs a planner and saves its plan."""

import re
from pathlib import Path
from typing import Annotated

from typer import Option

from ...scenarios import InputError, Scenario, load
from ...scenarios.errors import show as quoted
from ...scenarios.model.clocks import ClockResolver, read_moment
from .. import options
from ..console import show
from ..days import plan_with_progress, tell_written
from ..outputs import as_output, will_write
from ..outputs.kinds import PLAN, SOLUTION
from ..own_code import running_own_code


def command(
    scenario: options.ScenarioName,
    planner: options.Planner = None,
    settings: options.Settings = None,
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    start: Annotated[str | None, Option(metavar="FILE", help="A plan to improve.")] = None,
    robust: Annotated[
        str | None,
        Option(metavar="mean|cvar", help="Improve this of the objective on random days."),
    ] = None,
    known_at: Annotated[
        str | None,
        Option(
            metavar="TIME",
            help="Plan only the orders released by this clock time or second of the day.",
        ),
    ] = None,
    orders: options.Orders = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Save the plan as JSON, or as a VRPLIB .sol.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Make a plan, and show its day at nominal times. Ctrl-C keeps the best plan so far."""
    from ...reports.export.solutions import check_vrplib_can_hold, save_solution

    is_solution = out is not None and out.suffix.lower() == ".sol"
    with will_write(as_output(out, SOLUTION if is_solution else PLAN)), running_own_code(planner):
        day = load(scenario, orders)
        if is_solution:
            check_vrplib_can_hold(day)
        result = plan_with_progress(
            day,
            planner,
            settings=options.parsed_settings(settings),
            seconds=seconds,
            iterations=iterations,
            seed=seed,
            workers=workers,
            start=start,
            robust=robust,
            known_at_s=None if known_at is None else _second_of(day, known_at),
        )
    if out is not None:
        if is_solution:
            save_solution(result, out)
        else:
            result.plan.save(out)
        tell_written(out)
    show(result, as_json)


def _second_of(day: Scenario, time: str) -> float:
    if re.fullmatch(r"\d+(\.\d*)?", time):
        return float(time)
    try:
        if (moment := read_moment(time)) is None:
            raise ValueError("is neither a clock time, such as 08:30, nor a number of seconds.")
        if (seconds := ClockResolver(day.start, [moment]).seconds(moment)) < 0:
            raise ValueError(f"is before the start, {day.start}.")
    except ValueError as error:
        raise InputError(f"--known-at: {quoted(time)} {error}") from None
    return seconds
