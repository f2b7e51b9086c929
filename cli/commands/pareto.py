"""`skyhaul pareto`: searches for a Pareto front of network designs, and picks one."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ...scenarios import InputError, Scenario, load, write_text
from .. import options
from ..console import progress_bar, show_json
from ..days import tell_written
from ..outputs import as_output, will_write
from ..outputs.kinds import FRONT, PLAN, REPORT

if TYPE_CHECKING:
    from ...studies.pareto import Front

_LIMIT = "Pick among the plans with at most this much of a KPI. Repeatable."
_WEIGHT = "Pick by weights on cost, robust_time_s, risk and fleet_cost. Repeatable."


def command(
    scenario: options.ScenarioName,
    seconds: options.Seconds = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Generations. These give the same front on every run.")
    ] = None,
    seed: options.Seed = 0,
    settings: options.Settings = None,
    limit: Annotated[list[str] | None, Option(metavar="KPI=MOST", help=_LIMIT)] = None,
    weight: Annotated[list[str] | None, Option(metavar="KPI=WEIGHT", help=_WEIGHT)] = None,
    pick: Annotated[int | None, Option(metavar="N", help="Pick the plan with this number.")] = None,
    front: Annotated[
        Path | None, Option(metavar="FILE", help="Pick from a saved front, with no search.")
    ] = None,
    orders: options.Orders = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save the picked plan.")] = None,
    front_out: Annotated[Path | None, Option(metavar="FILE", help="Save the front.")] = None,
    report: options.Report = None,
    as_json: options.AsJson = False,
) -> None:
    """Find the plans that trade cost, time, risk and fleet cost, and pick one (the knee)."""
    from ...reports.html.front_page import front_page
    from ...reports.sections import as_text
    from ...reports.summaries.front import front_sections
    from ...studies.pareto import check_choice, load_front

    limits = options.parsed_settings(limit, "--limit")
    weights = options.parsed_settings(weight, "--weight")
    check_choice(limits, weights)
    if pick is not None and (limits or weights):
        raise InputError("--pick names one plan, so it takes no --limit or --weight.")
    if front is not None and (settings or seconds is not None or iterations is not None):
        raise InputError(
            "--front makes no search, so it takes no --seconds, --iterations or --set."
        )
    outputs = as_output(out, PLAN), as_output(report, REPORT)
    with will_write(*outputs, as_output(front_out, FRONT)):
        day = load(scenario, orders)
        changes = options.parsed_settings(settings)
        if front is None:
            found = _search_with_progress(
                day, settings=changes, seconds=seconds, iterations=iterations, seed=seed
            )
        else:
            found = load_front(day, front)
    # Save the front before picking from it, which fails if no plan is within the limits.
    if front_out is not None:
        found.save(front_out)
        tell_written(front_out)
    picked = found.choose(limits, weights) if pick is None else pick
    if not 1 <= picked <= len(found.entries):
        raise InputError(f"--pick {picked}: the plans are numbered from 1 to {len(found.entries)}.")
    if out is not None:
        found.entries[picked - 1].plan.save(out)
    if report is not None:
        write_text(report, front_page(found, picked))
    if any(outputs):
        tell_written(*outputs)
    if as_json:
        show_json(found.to_dict() | {"picked": picked})
    else:
        print(as_text(front_sections(found, picked)), flush=True)


def _search_with_progress(day: Scenario, **arguments: Any) -> "Front":
    from ...studies.pareto import pareto

    with progress_bar("Evolving") as update:
        return pareto(day, progress=lambda share, _: update(share, ""), **arguments)
