"""`skyhaul coverage`: which stations to open, and which orders they bring within range."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ...scenarios import load, load_plan, replacing
from .. import options
from ..console import show_json
from ..days import tell_written
from ..outputs import as_output, will_write
from ..outputs.kinds import PICTURE

_SETTINGS = "max_new_stations, relays or full_load. Repeatable."


def command(
    scenario: options.ScenarioName,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help=_SETTINGS)
    ] = None,
    plan: options.PlanFile = None,
    orders: options.Orders = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save the map as PNG.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """Choose the stations to open, or take a plan's, and show which orders they cover."""
    from ...reports.summaries.coverage import coverage

    with will_write(as_output(out, PICTURE)):
        day = load(scenario, orders)
        opened = None if plan is None else load_plan(plan).open
        found = coverage(day, options.parsed_settings(settings), opened)
    if out is not None:
        from ...reports.pictures import coverage_map, png

        with replacing(out) as temporary:
            temporary.write_bytes(png(lambda opened: coverage_map(day, opened), found.opened))
        tell_written(out)
    if as_json:
        show_json(found.to_dict())
    else:
        print(found.to_text(), flush=True)
