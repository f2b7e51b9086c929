"""`skyhaul schema`: prints the JSON Schema of a scenario or a plan."""

from typing import Annotated

from typer import Option


def command(
    plan: Annotated[bool, Option("--plan", help="The schema of a plan instead.")] = False,
) -> None:
    """Print the JSON Schema of a scenario, with which editors complete and check its keys."""
    from ...scenarios.io.schema import schema_text

    print(schema_text("plan" if plan else "scenario"), end="", flush=True)
