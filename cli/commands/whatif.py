"""`skyhaul whatif`: compares variants of a scenario on the same random days."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Context, Option

from ...scenarios import InputError, load
from ...scenarios.errors import show
from .. import options
from ..outputs.kinds import DAYS
from ..runs import runs_in_order
from ..studying import run_study

_CASE = '"NAME: KEY=VALUE, ...", with the keys of sweep, or a file of changes or a scenario.'
# A comma starts the next change only if a key follows, so a value may hold commas of its own.
_NEXT_CHANGE = re.compile(r""",\s*(?=[^,="'\[\]{}]+=)""")


def command(
    context: Context,
    scenario: options.ScenarioName,
    cases: Annotated[list[str] | None, Option("--case", metavar="CASE", help=_CASE)] = None,
    plans: options.PlanFiles = None,
    policies: options.Policies = None,
    planner: options.Planner = None,
    iterations: options.Iterations = None,
    robust: options.Robust = None,
    rescue: options.Rescue = None,
    replications: options.MostReplications = None,
    precision: options.Precision = None,
    kpi: options.PrecisionKpi = "objective",
    by: options.By = None,
    seed: options.Seed = 0,
    engine: options.Engine = "fast",
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    journal: options.JournalFile = None,
    orders: options.Orders = None,
    out: options.DaysOut = None,
    report: options.Report = None,
    as_json: options.AsJson = False,
) -> None:
    """Fly changes to a scenario on the same random days, and compare each with it as it is."""
    if not cases:
        raise InputError('Give at least one case, such as --case "more drones: drones=8".')

    def study(**study_options: Any) -> Any:
        from ...studies.questions.whatif import whatif

        names, runs = runs_in_order(context, plans, policies) if plans or policies else (None, None)
        planning: dict[str, Any] = {"planner": planner, "iterations": iterations, "robust": robust}
        days = {"replications": replications, "precision": precision, "kpi": kpi, "seed": seed}
        how = {
            "rescue": rescue,
            "by": by,
            "engine": engine,
            "workers": workers,
            "scheduler": scheduler,
        }
        given: dict[str, Any] = planning | days | how | study_options
        return whatif(load(scenario, orders), list(map(_parsed, cases)), runs, names=names, **given)

    run_study(study, DAYS, journal, out, report, as_json, *policies or (), planner, rescue)


def _parsed(text: str) -> tuple[str, Any]:
    """A case's name, and its changes or its file."""
    if "=" not in text or Path(text[:250]).is_file():
        name, colon, file = text.partition(": ")
        if not text.lower().endswith((".json", ".toml")):
            raise InputError(f'--case {show(text)}: write "NAME: KEY=VALUE, ..." or name a file.')
        return (name, file) if colon and not Path(text[:250]).is_file() else (Path(text).stem, text)
    name, _, key = text[: text.index("=")].rpartition(":")
    changes = (key + text[text.index("=") :]).strip()
    return name.strip() or changes, options.parsed_settings(_NEXT_CHANGE.split(changes), "--case")
