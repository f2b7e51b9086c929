"""`skyhaul train`: trains an agent to dispatch or to re-plan."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ...scenarios import InputError, load
from ...scenarios.generators.suite import benchmark_days
from .. import options
from ..console import progress_bar, show_json
from ..days import tell_written
from ..outputs import as_output, default_output, will_write
from ..outputs.kinds import AGENT, REPORT

if TYPE_CHECKING:
    from ...planners.policies.learned.agent import Agent

Scenarios = Annotated[
    list[str] | None, Argument(metavar="SCENARIO...", help="Scenario files, or bundled names.")
]
Split = Annotated[
    str | None, Option(metavar="NAME", help="Also the days of this split of the benchmark.")
]
Env = Annotated[
    str | None,
    Option(
        metavar="ID",
        help="Dispatch-v0, Dispatch-v1, Replan-v0 or Replan-v1. Left out, Dispatch-v0 for one "
        "scenario that it can run, and else Dispatch-v1.",
    ),
]
Prices = Annotated[
    list[str] | None,
    Option("--price", metavar="ACTION=S", help="What a way to re-plan takes. Repeatable."),
]
Minutes = Annotated[float | None, Option(metavar="M", help="Training time. Left out, 2.")]
Generations = Annotated[
    int | None, Option(metavar="N", help="In place of a time: the same agent on every run.")
]
Out = Annotated[Path | None, Option(metavar="FILE", help="The agent. Left out, agent.npz.")]


def command(
    scenarios: Scenarios = None,
    split: Split = None,
    env: Env = None,
    prices: Prices = None,
    minutes: Minutes = None,
    generations: Generations = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    orders: options.Orders = None,
    out: Out = None,
    report: options.Report = None,
    as_json: options.AsJson = False,
) -> None:
    """Train an agent, whose file is then a --policy. Ctrl-C keeps the best so far."""
    from ...envs.training.study import train
    from ...reports.html.training_page import save_training
    from ...reports.summaries.training import training_summary

    if orders is not None and len(scenarios or ()) != 1:
        raise InputError("--orders replaces the orders of one scenario, so give just one.")
    days = [load(name, orders) for name in scenarios or ()] + (
        benchmark_days(split) if split else []
    )
    out = out or default_output("agent.npz")
    outputs = as_output(out, AGENT), as_output(report, REPORT)
    with will_write(*outputs), progress_bar("Training") as update:

        def progress(share: float, agent: "Agent") -> None:
            best, rival = (
                agent.curve[-1]["best"],
                min(agent.baselines, key=agent.baselines.__getitem__),
            )
            standing = f"best {best:,.0f}; {rival} has {agent.baselines[rival]:,.0f}"
            update(share, standing if share < 1 else "testing on other days")

        agent = train(
            days,
            env=env,
            env_options={"prices_s": options.parsed_settings(prices, "--price")}
            if prices
            else None,
            minutes=minutes,
            generations=generations,
            seed=seed,
            workers=workers,
            out=out,
            progress=progress,
        )
    if report is not None:
        save_training(agent, report)
    tell_written(out, report)
    if as_json:
        baselines = {"baseline": agent.baseline, "baselines": agent.baselines}
        results = {"curve": agent.curve, "held_out": agent.held_out}
        show_json({"format": 1, "agent": str(out), "env": agent.env, **baselines, **results})
    else:
        print(training_summary(agent), flush=True)
