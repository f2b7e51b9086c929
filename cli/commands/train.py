"""`skyhaul train`: trains a dispatch agent."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ...scenarios import load
from .. import options
from ..console import progress_bar, show_json
from ..days import tell_written
from ..outputs import as_output, default_output, will_write
from ..outputs.kinds import AGENT, REPORT

if TYPE_CHECKING:
    from ...planners.policies.learned.agent import Agent

Minutes = Annotated[float | None, Option(metavar="M", help="Training time. Left out, 2.")]
Generations = Annotated[
    int | None, Option(metavar="N", help="In place of a time: the same agent on every run.")
]
Out = Annotated[Path | None, Option(metavar="FILE", help="The agent. Left out, agent.npz.")]


def command(
    scenario: options.ScenarioName,
    minutes: Minutes = None,
    generations: Generations = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    orders: options.Orders = None,
    out: Out = None,
    report: options.Report = None,
    as_json: options.AsJson = False,
) -> None:
    """Train a dispatch agent, whose file is then a --policy. Ctrl-C keeps the best so far."""
    from ...envs.training import train
    from ...reports.html.training_page import save_training
    from ...reports.summaries.training import training_summary

    out = out or default_output("agent.npz")
    outputs = as_output(out, AGENT), as_output(report, REPORT)
    with will_write(*outputs), progress_bar("Training") as update:

        def progress(share: float, agent: "Agent") -> None:
            best = agent.curve[-1]["best"]
            update(share, f"best {best:,.0f}, against the rules' {agent.baseline:,.0f}")

        agent = train(
            load(scenario, orders),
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
        show_json({"format": 1, "agent": str(out), **baselines, "curve": agent.curve})
    else:
        print(training_summary(agent), flush=True)
