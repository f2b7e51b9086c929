"""`skyhaul villages`: prepares a scenario for the three-stage planner."""

from typing import Annotated

from typer import Option

from ...scenarios import InputError, load
from ...scenarios.generators.villages import split_demands, with_candidates
from .. import options
from ..console import tell
from ..outputs import as_output, default_output, will_write
from ..outputs.kinds import SCENARIO


def command(
    scenario: options.ScenarioName,
    split: Annotated[bool, Option(help="Split double and oversized demands.")] = True,
    candidates: Annotated[bool, Option(help="Put a candidate station at each order.")] = True,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="A key of the new stations. Repeatable."),
    ] = None,
    orders: options.Orders = None,
    out: options.ScenarioOut = None,
) -> None:
    """Ready a scenario for three-stage planning: single demands, and candidate stations."""
    if settings and not candidates:
        raise InputError("--set describes the new stations, and --no-candidates adds none.")
    out = as_output(out, SCENARIO) or default_output("villages.json")
    with will_write(out):
        day = load(scenario, orders)
        if candidates:
            day = with_candidates(day, options.parsed_settings(settings))
        if split:
            day = split_demands(day)
    day.save(out)
    tell(f"Wrote {out}, with orders: {len(day.orders):,}, stations: {len(day.stations):,}")
