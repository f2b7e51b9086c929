"""`skyhaul benchmark`: policies beside the built-in ones, on a fixed suite of days."""

from pathlib import Path
from typing import Annotated

from typer import Option

from .. import options
from ..console import progress_bar, show
from ..days import tell_written
from ..outputs import as_output, will_write
from ..outputs.kinds import DAYS, REPORT
from ..own_code import running_own_code

Split = Annotated[str, Option(metavar="NAME", help="train, validation or test.")]
Replications = Annotated[int, Option(metavar="N", help="The noisy days of each scenario.")]
Hindsight = Annotated[
    float | None,
    Option("--hindsight", metavar="S", help="Also plan each scenario, knowing all, for S seconds."),
]
Out = Annotated[Path | None, Option(metavar="FILE.csv", help="Write the KPIs of every day.")]


def command(
    policies: options.Policies = None,
    split: Split = "test",
    replications: Replications = 10,
    hindsight_s: Hindsight = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    out: Out = None,
    report: options.Report = None,
    as_json: options.AsJson = False,
) -> None:
    """Score dispatch policies against the built-in ones, on a fixed suite of made-up days."""
    from ...planners.policy_registry import named_policy
    from ...reports import save
    from ...studies.benchmark import benchmark

    outputs = as_output(out, DAYS), as_output(report, REPORT)
    with will_write(*outputs), running_own_code(*policies or ()), progress_bar("Flying") as update:
        result = benchmark(
            [named_policy(name) for name in policies] if policies else None,
            split,
            names=policies or None,
            replications=replications,
            seed=seed,
            hindsight_s=hindsight_s,
            workers=workers,
            progress=lambda done, count: update(done / count, f"{done} of {count} scenarios"),
        )
    if out or report:
        save(result, out, report=report)
    tell_written(out, report)
    show(result, as_json)
