"""`skyhaul stress`: compares plans and policies on the same random days."""

from pathlib import Path
from shlex import join
from typing import Annotated

from typer import Context, Option

from ...scenarios import load
from .. import options
from ..console import show
from ..days import tell_written
from ..outputs import will_write, with_suffix
from ..own_code import running_own_code
from ..runs import runs_in_order
from ..studying import journal_and_progress


def command(
    context: Context,
    scenario: options.ScenarioName,
    plans: options.PlanFiles = None,
    policies: options.Policies = None,
    rescue: options.Rescue = None,
    replications: Annotated[
        int | None, Option(metavar="N", help="Random days: 200, or the most for --precision.")
    ] = None,
    precision: Annotated[
        float | None, Option(metavar="SHARE", help="Add days until each mean is known this well.")
    ] = None,
    kpi: Annotated[
        str, Option("--kpi", metavar="NAME", help="The KPI of --precision.")
    ] = "objective",
    seed: options.Seed = 0,
    engine: options.Engine = "fast",
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    journal: options.JournalFile = None,
    orders: options.Orders = None,
    out: Annotated[
        Path | None, Option(metavar="FILE.csv", help="Write the KPIs of each run on each day.")
    ] = None,
    report: options.Report = None,
    as_json: options.AsJson = False,
) -> None:
    """Fly plans and policies on the same random days, and compare each with the first."""
    from ...reports import save
    from ...studies.stress.study import stress

    outputs = with_suffix(out, ".csv", "a table"), with_suffix(report, ".html", "a report")
    with journal_and_progress(journal, *outputs) as study_options:
        with will_write(*outputs), running_own_code(*policies or (), rescue):
            day = load(scenario, orders)
            names, runs = runs_in_order(context, plans, policies)
            result = stress(
                day,
                runs,
                names=names,
                rescue=rescue,
                replications=replications,
                precision=precision,
                kpi=kpi,
                seed=seed,
                engine=engine,
                workers=workers,
                scheduler=scheduler,
                **study_options,
            )
        # The summary shows, for each run, the command that simulates its worst day again.
        for name, given in zip(result.names, names, strict=True):
            is_plan = given in (plans or ())
            words = ["skyhaul", "simulate", scenario, "--plan" if is_plan else "--policy", given]
            if rescue and is_plan:
                words += ["--rescue", rescue]
            if orders:
                words += ["--orders", orders]
            result._commands[name] = join([*words, "--seed", str(seed)])
        if any(outputs):
            with running_own_code(*policies or (), rescue):  # A report flies the worst days again.
                save(result, out, report=report)
            tell_written(out, report)
    show(result, as_json)
