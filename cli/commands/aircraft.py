"""`skyhaul aircraft`: each drone's range against its payload."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...scenarios import load, replacing
from .. import options
from ..console import say, show_json
from ..days import tell_written
from ..outputs import as_output, will_write
from ..outputs.kinds import PICTURE


def command(
    scenario: Annotated[
        str | None, Argument(metavar="[SCENARIO]", help="Left out, the presets.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Plot range against payload, as PNG.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Show how far a scenario's drones, or the presets, fly with each payload."""
    from ...reports.sections import as_text
    from ...reports.summaries.aircraft import (
        presets,
        range_by_payload,
        range_document,
        range_section,
    )

    with will_write(as_output(out, PICTURE)):
        day = presets() if scenario is None else load(scenario)
    found = range_by_payload(day)
    if out is not None:
        from ...reports.pictures import png, range_curves

        with replacing(out) as temporary:
            temporary.write_bytes(png(range_curves, day))
        tell_written(out)
    if as_json:
        show_json(range_document(found))
    else:
        say(as_text([range_section(day.name, found)]))
