"""An agent's learning curve."""

from matplotlib.figure import Figure

from ...planners.policies.learned.agent import Agent
from ..summaries.training import compared_policies
from .style import BLUE, GREEN, INK, ORANGE, SKY, legend_below, new_figure, tidy

_LOG_FROM = 10  # times the lowest value


def learning_curve(agent: Agent) -> Figure:
    figure, curve = new_figure("Learning curve", 4.2, 8), agent.curve
    axes, days = figure.subplots(), [row["days"] for row in curve]
    axes.plot(days, [row["objective"] for row in curve], ".", color=SKY, label="at each check")
    axes.step(days, [row["best"] for row in curve], where="post", color=BLUE, label="best, kept")
    styles = (INK, "--"), (ORANGE, ":"), (GREEN, "-."), (INK, ":")
    for (name, value), (color, dash) in zip(compared_policies(agent).items(), styles, strict=False):
        axes.axhline(value, color=color, linestyle=dash, linewidth=1, label=name)
    axes.set(xlabel="days flown in training", ylabel="mean objective on the check days")
    values = [*compared_policies(agent).values(), *(row["objective"] for row in curve)]
    if 0 < _LOG_FROM * min(values, default=0) < max(values, default=0):
        axes.set_yscale("log")
    axes.grid(color="#e8e8e8")
    tidy(axes)
    legend_below(figure, axes, columns=3)
    return figure
