"""`skyhaul sweep`: runs a stress test at each point of a grid of scenario values."""

import re
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

from typer import Context, Option

from ...scenarios import InputError, load
from ...scenarios.errors import show as quoted
from .. import options
from ..outputs.kinds import POINTS
from ..runs import runs_in_order
from ..studying import run_study

_NUMBER = r"(-?\d{1,15}(?:\.\d{1,15})?)"
_RANGE = re.compile(rf"{_NUMBER}\.\.{_NUMBER}(?:\.\.{_NUMBER})?")
_MOST_VALUES = 2_000

Vary = Annotated[
    list[str] | None,
    Option(
        metavar="KEY=VALUES",
        help="drones, couriers, pilots, bays, pads, spares, battery, reserve, noise, radius_km or "
        "any path, with values such as 4,6,8 or 4..12 or 4..12..2. Repeatable.",
    ),
]
OnTime = Annotated[float, Option(metavar="SHARE", help="A good day has this share on time.")]
OnDays = Annotated[float, Option(metavar="SHARE", help="The target is this share of good days.")]
Cheapest = Annotated[bool, Option("--cheapest", help="Find the least total_cost on target.")]
Out = Annotated[Path | None, Option(metavar="FILE.csv", help="Write a row for each point.")]


def command(
    context: Context,
    scenario: options.ScenarioName,
    vary: Vary = None,
    plans: options.PlanFiles = None,
    policies: options.Policies = None,
    planner: options.Planner = None,
    iterations: options.Iterations = None,
    robust: options.Robust = None,
    cheapest: Cheapest = False,
    rescue: options.Rescue = None,
    on_time: OnTime = 0.95,
    on_days: OnDays = 0.9,
    replications: options.Replications = 200,
    seed: options.Seed = 0,
    engine: options.Engine = "fast",
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    journal: options.JournalFile = None,
    orders: options.Orders = None,
    out: Out = None,
    report: options.Report = None,
    as_json: options.AsJson = False,
) -> None:
    """Stress-test a grid of scenario values, and find the smallest fleet that meets a target."""
    if not vary:
        raise InputError("Say what to vary, such as --vary drones=4..12 --vary pads=1,2.")

    def study(**study_options: Any) -> Any:
        from ...studies.sweep.study import sweep

        day = load(scenario, orders)
        names, runs = runs_in_order(context, plans, policies) if plans or policies else (None, None)
        return sweep(
            day,
            _axes(vary),
            runs,
            names=names,
            planner=planner,
            iterations=iterations,
            robust=robust,
            cheapest=cheapest,
            rescue=rescue,
            on_time=on_time,
            on_days=on_days,
            replications=replications,
            seed=seed,
            engine=engine,
            workers=workers,
            scheduler=scheduler,
            **study_options,
        )

    run_study(study, POINTS, journal, out, report, as_json, *policies or (), planner, rescue)


def _axes(pairs: list[str]) -> dict[str, list[Any]]:
    """Parse each KEY=VALUES of `--vary` into a key and its list of values."""
    axes: dict[str, list[Any]] = {}
    for pair in pairs:
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not (key and equals and text):
            raise InputError(f"--vary {quoted(pair)}: write KEY=VALUES, such as drones=4,6,8.")
        if key in axes:
            raise InputError(f"--vary gives {key} twice. Join its values with commas.")
        parts = [each for part in text.split(",") for each in _expanded(part.strip())]
        axes[key] = [options.parsed_value(part) for part in parts]
    return axes


def _expanded(text: str) -> list[str]:
    """Return the values of a range FROM..TO or FROM..TO..STEP. Other text is a single value."""
    if not (found := _RANGE.fullmatch(text)):
        return [text]
    first, last, step = (Decimal(part) for part in found.groups("1"))
    if step <= 0 or not 0 <= last - first < _MOST_VALUES * step:
        raise InputError(f"--vary {text}: write FROM..TO..STEP, rising, of up to 2,000 values.")
    return [f"{first + step * n:f}" for n in range(int((last - first) / step) + 1)]
