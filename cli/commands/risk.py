"""`skyhaul risk`: queries a scenario's Bayesian network."""

from typing import Annotated

from typer import Option

from ...scenarios import InputError
from ...scenarios.errors import show
from .. import options
from ..console import show_json


def command(
    scenario: options.ScenarioName,
    given: Annotated[
        list[str] | None, Option(metavar="NODE=STATE", help="Something known. Repeatable.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Show the risk of a kilometre by zone and drone, and which causes matter most."""
    from ...reports.sections import as_text
    from ...reports.summaries.risk import risk_sections
    from ...studies.risk import assess_risk

    evidence: dict[str, str] = {}
    for pair in given or ():
        name, equals, state = (part.strip() for part in pair.partition("="))
        if not equals or evidence.setdefault(name, state) != state:
            raise InputError(f"--given {show(pair)}: write NODE=STATE, once for each node.")
    found = assess_risk(scenario, evidence)
    if as_json:
        show_json(found)
    else:
        print(as_text(risk_sections(found)), flush=True)
