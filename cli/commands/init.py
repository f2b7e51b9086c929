"""`skyhaul init`: writes a starter scenario to edit."""

import os
from contextlib import ExitStack
from pathlib import Path
from shlex import quote
from typing import Annotated

from typer import Argument

from ...scenarios import InputError, replacing
from ..console import say
from ..outputs import will_write

_BUNDLED = Path(__file__).parents[2] / "scenarios" / "bundled"


def command(
    folder: Annotated[Path, Argument(metavar="[FOLDER]", help="Left out, this one.")] = Path(),
) -> None:
    """Write a commented starter scenario, with a table of orders and a schema for your editor."""
    from ...scenarios.io.schema import schema_text

    scenario = folder / "scenario.toml"
    if folder.suffix.lower() == ".toml":
        scenario, folder = folder, folder.parent
    starter = (_BUNDLED / "starter.toml").read_text(encoding="utf-8")
    # The starter's comments name its own file.
    shown_name = scenario.name if scenario.name.isprintable() else "FILE"
    files = {
        scenario: starter.replace("scenario.toml", shown_name),
        folder / "orders.csv": (_BUNDLED / "town.orders.csv").read_text(encoding="utf-8"),
        folder / "scenario.schema.json": schema_text(),
    }
    if os.path.lexists(scenario):
        raise InputError(f"{scenario} is already there. Name another folder: skyhaul init my-day")
    kept = [path for path in files if os.path.lexists(path)]
    new = [path for path in files if path not in kept]
    with will_write(*new), ExitStack() as all_or_none:
        for path in new:
            all_or_none.enter_context(replacing(path)).write_text(files[path], encoding="utf-8")
    say(f"Wrote {', '.join(map(str, new))}.")
    for path in kept:
        say(f"Kept your own {path}.")
    say(f"Next: skyhaul simulate {quote(str(scenario))} --policy auto --report day.html")
