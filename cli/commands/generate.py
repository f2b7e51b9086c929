"""`skyhaul generate`: writes a random scenario."""

from typing import Annotated

from typer import Argument, Option

from ...scenarios.generators import KINDS, generate
from .. import options
from ..console import tell
from ..outputs import as_output, default_output, will_write
from ..outputs.kinds import SCENARIO


def command(
    kind: Annotated[str, Argument(metavar="KIND", help=f"One of: {', '.join(KINDS)}.")],
    orders: Annotated[int | None, Option(metavar="N", help="The number of orders.")] = None,
    drones: options.Drones = None,
    seed: options.Seed = 0,
    out: options.ScenarioOut = None,
) -> None:
    """Write a made-up scenario."""
    with will_write(as_output(out, SCENARIO)):
        scenario = generate(kind, orders, drones, seed)
    out = out or default_output(f"{kind}.json")
    scenario.save(out)
    tell(f"Wrote {out}: {scenario.name}")
