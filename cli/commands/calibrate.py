"""`skyhaul calibrate`: fits a drone to a flight log."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...scenarios import InputError
from ...scenarios.errors import show as quoted
from .. import options
from ..console import show
from ..days import tell_written
from ..outputs import will_write, with_suffix

Columns = Annotated[
    list[str] | None,
    Option("--column", metavar="HEADER=KEY", help="Such as Load=payload_lb. Repeatable."),
]


def command(
    flights: Annotated[str, Argument(metavar="FLIGHTS", help="A CSV or XLSX file of flights.")],
    columns: Columns = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="A workbook's sheet.")] = None,
    decimal: Annotated[str | None, Option(metavar=".|,", help="The decimal mark.")] = None,
    dates: Annotated[str | None, Option(metavar="ORDER", help="day-first or month-first.")] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE.csv", help="Write each flight with its prediction.")
    ] = None,
    report: options.Report = None,
    as_json: options.AsJson = False,
) -> None:
    """Fit an energy model and its noise to flight logs, and test it on flights it did not fit."""
    from ...reports import save
    from ...studies.calibration.study import calibrate

    mapping = {}
    for pair in columns or ():
        header, equals, key = pair.rpartition("=")
        if not equals:
            raise InputError(f"--column {quoted(pair)}: write HEADER=KEY.")
        mapping[header.strip()] = key.strip()
    reading = {"columns": mapping, "sheet": sheet, "decimal": decimal, "dates": dates}
    with will_write(with_suffix(out, ".csv", "a table"), with_suffix(report, ".html", "a report")):
        result = calibrate({"file": flights, **reading})
    if out or report:
        save(result, out, report=report)
        tell_written(out, report)
    show(result, as_json)
