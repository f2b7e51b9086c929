"""`skyhaul stress`: compares plans and policies on the same random days."""

from shlex import join
from typing import Any

from typer import Context

from ...scenarios import load
from .. import options
from ..outputs.kinds import DAYS
from ..runs import runs_in_order
from ..studying import run_study


def command(
    context: Context,
    scenario: options.ScenarioName,
    plans: options.PlanFiles = None,
    policies: options.Policies = None,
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
    """Fly plans and policies on the same random days, and compare each with the first."""

    def study(**study_options: Any) -> Any:
        from ...studies.stress.study import stress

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
            by=by,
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
        return result

    run_study(study, DAYS, journal, out, report, as_json, *policies or (), rescue)
