"""`skyhaul validate`: compares the model with a real day's log."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ...scenarios import load
from .. import options
from ..console import progress_bar, show
from ..days import tell_written
from ..outputs import as_output, will_write
from ..outputs.kinds import LOGGED, REPORT
from ..own_code import running_own_code

Log = Annotated[str, Option(metavar="FILE", help="A CSV or XLSX file of id and served.")]
Out = Annotated[Path | None, Option(metavar="FILE.csv", help="Write each order's times.")]


def command(
    scenario: options.ScenarioName,
    log: Log,
    plan: options.PlanFile = None,
    policy: options.Policy = None,
    rescue: options.Rescue = None,
    replications: options.Replications = 200,
    seed: options.Seed = 0,
    orders: options.Orders = None,
    columns: options.Columns = None,
    sheet: options.Sheet = None,
    decimal: options.DecimalMark = None,
    dates: options.Dates = None,
    encoding: options.Encoding = None,
    out: Out = None,
    report: options.Report = None,
    as_json: options.AsJson = False,
) -> None:
    """Check the model against the times at which a real day's orders were served."""
    from ...reports import save
    from ...studies.questions.validate import validate

    table = {"file": log, "columns": options.parsed_columns(columns)}
    outputs = as_output(out, LOGGED), as_output(report, REPORT)
    with will_write(*outputs), running_own_code(policy, rescue), progress_bar("Flying") as update:
        result = validate(
            load(scenario, orders),
            table | {"sheet": sheet, "decimal": decimal, "dates": dates, "encoding": encoding},
            plan,
            policy=policy,
            rescue=rescue,
            replications=replications,
            seed=seed,
            progress=lambda done, total: update(done / total, f"{done:,} of {total:,} days"),
        )
    if any(outputs):
        save(result, out, report=report)
        tell_written(out, report)
    show(result, as_json)
