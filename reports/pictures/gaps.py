"""How close the planners of a comparison come to the best, and how soon."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ...studies.compare.result import Comparison
from .style import INK, SERIES, label, legend_below, new_figure, tidy

_DASHES = ("-", "--", ":", "-.")
_SOONEST_S = 1e-3


def mean_gaps_pct(result: Comparison, planner: str, times_s: Any) -> Any:
    """A planner's mean gap at each time. A run counts as 100% until it has a plan."""
    history, runs = result.history, int((result.runs["planner"] == planner).sum())
    gains_pct = np.zeros(len(times_s))
    for _, own in history[history["planner"] == planner].groupby("run"):
        steps = np.searchsorted(own["seconds"].to_numpy(), times_s, side="right")
        gains_pct += 100 - np.append(100.0, own["gap_pct"].to_numpy())[steps]
    return 100 - gains_pct / runs


def convergence(result: Comparison) -> Figure:
    figure = new_figure("Mean gap by search time", 5.5)
    axes = figure.subplots()
    last_s = max(float(result.runs["seconds"].max()), 10 * _SOONEST_S)
    times_s = np.geomspace(_SOONEST_S, 1.1 * last_s, 400)
    for at, planner in enumerate(result.planners):
        axes.plot(
            times_s,
            mean_gaps_pct(result, planner, times_s),
            color=SERIES[at % len(SERIES)],
            linestyle=_DASHES[at // len(SERIES) % len(_DASHES)],
            label=label(planner, 36),
        )
    axes.set(xscale="log", xlabel="seconds of search", ylabel="mean gap")
    axes.set_ylim(bottom=min(axes.get_ylim()[0], -2))
    axes.yaxis.set_major_formatter(PercentFormatter())
    axes.grid(color="#e8e8e8")
    tidy(axes)
    legend_below(figure, axes, 4)
    return figure


def gap_boxes(result: Comparison) -> Figure:
    """The best planner is at the top."""
    height = min(1.8 + 0.35 * len(result.planners), 40)
    figure = new_figure("Gaps over all scenarios and seeds (a diamond is the mean)", height)
    axes, runs = figure.subplots(), result.runs
    axes.use_sticky_edges = False
    ranked = list(result.table.sort_values("mean_gap_pct", kind="stable").index)
    for row, planner in enumerate(ranked):
        gaps_pct = runs["gap_pct"][runs["planner"] == planner].to_numpy()
        low, first, middle, third, high = np.percentile(gaps_pct, [0, 25, 50, 75, 100])
        colour = SERIES[result.planners.index(planner) % len(SERIES)]
        axes.hlines(row, low, high, color=INK, linewidth=1, zorder=2)
        axes.barh(row, third - first, 0.6, first, color=colour, edgecolor=INK, zorder=3)
        axes.vlines(middle, row - 0.3, row + 0.3, color=INK, linewidth=2, zorder=4)
        axes.plot(gaps_pct.mean(), row, "D", color="white", markeredgecolor=INK, zorder=5)
    axes.set_yticks(range(len(ranked)), [label(planner, 36) for planner in ranked])
    axes.invert_yaxis()
    axes.set_xlabel("gap: least, quartiles and greatest")
    axes.xaxis.set_major_formatter(PercentFormatter())
    axes.grid(axis="x", color="#e8e8e8")
    tidy(axes)
    return figure
