"""`skyhaul calibrate`: fits a drone to a flight log."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .. import options
from ..console import show
from ..days import tell_written
from ..outputs import as_output, will_write
from ..outputs.kinds import FITTED, REPORT


def command(
    flights: Annotated[str, Argument(metavar="FLIGHTS", help="A CSV or XLSX file of flights.")],
    legs: Annotated[
        int | None, Option(metavar="N", help="The take-offs in a row: 1, or 2 for a round trip.")
    ] = None,
    columns: options.Columns = None,
    sheet: options.Sheet = None,
    decimal: options.DecimalMark = None,
    dates: options.Dates = None,
    encoding: options.Encoding = None,
    out: Annotated[
        Path | None, Option(metavar="FILE.csv", help="Write each flight with its prediction.")
    ] = None,
    report: options.Report = None,
    as_json: options.AsJson = False,
) -> None:
    """Fit an energy model and its noise to flight logs, and test it on flights it did not fit."""
    from ...reports import save
    from ...studies.calibration.study import calibrate

    mapping = options.parsed_columns(columns)
    reading = {"columns": mapping, "sheet": sheet, "decimal": decimal, "dates": dates}
    with will_write(as_output(out, FITTED), as_output(report, REPORT)):
        result = calibrate({"file": flights, "encoding": encoding, **reading}, legs)
    if out or report:
        save(result, out, report=report)
        tell_written(out, report)
    show(result, as_json)
