"""`skyhaul compare`: ranks planners on a set of scenarios."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...scenarios import InputError
from .. import options
from ..console import progress_bar, show_json, tell
from ..days import tell_written
from ..outputs import as_output, will_write
from ..outputs.kinds import REPORT
from ..own_code import running_own_code

Scenarios = Annotated[
    list[str], Argument(metavar="SCENARIO...", help="Files, folders of them, or bundled names.")
]
Planners = Annotated[
    list[str] | None,
    Option("--planner", metavar="NAME", help="Or NAME:KEY=VALUE,... or FILE.py. Repeatable."),
]
Seeds = Annotated[int, Option(metavar="N", help="Runs of each planner on each scenario.")]
PerOrder = Annotated[float | None, Option(metavar="S", help="Search time for each order.")]
Optima = Annotated[
    Path | None, Option(metavar="FILE.csv", help="Columns scenario and optimum, for the gaps.")
]
Workers = Annotated[int | None, Option(metavar="N", help="Processes. Left out, one for each core.")]
Folder = Annotated[
    Path | None, Option(metavar="DIR", help="Write tables and pictures here, and resume from it.")
]


def command(
    scenarios: Scenarios,
    planners: Planners = None,
    seeds: Seeds = 1,
    seed: Annotated[int, Option(metavar="N", help="The first seed.")] = 0,
    seconds: options.Seconds = None,
    seconds_per_order: PerOrder = None,
    iterations: options.Iterations = None,
    optima: Optima = None,
    workers: Workers = None,
    scheduler: options.Scheduler = None,
    out: Folder = None,
    report: options.Report = None,
    as_json: options.AsJson = False,
) -> None:
    """Run planners on scenarios with equal time, and rank them by their gaps to the best."""
    from ...reports.comparison import JOURNAL, comparison_files, comparison_summary, save_comparison
    from ...studies.compare.study import compare

    if out is not None and out.suffix.lower() in (".csv", ".json", ".html"):
        raise InputError(f"{out}: --out names a folder, which gets runs.csv and the pictures.")
    outputs = [*(comparison_files(out) if out else ()), as_output(report, REPORT)]
    with (
        will_write(*outputs),
        running_own_code(*planners or ()),
        progress_bar("Comparing") as update,
    ):
        try:
            result = compare(
                scenarios,
                planners or (),
                seeds=seeds,
                seed=seed,
                seconds=seconds,
                seconds_per_order=seconds_per_order,
                iterations=iterations,
                optima=optima,
                workers=workers,
                scheduler=scheduler,
                journal=out / JOURNAL if out else None,
                progress=lambda done, total: update(done / total, f"{done:,} of {total:,} runs"),
            )
        except KeyboardInterrupt:
            tell("The same command resumes." if out else "With --out DIR, a comparison can resume.")
            raise
    if out is not None or report is not None:
        save_comparison(result, out, report=report)
        tell_written(out, report)
    if as_json:
        show_json(result.to_dict())
    else:
        print(comparison_summary(result), flush=True)
