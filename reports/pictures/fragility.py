"""Plots which orders are most often late or unserved in a stress test."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ...studies.stress.result import StressResult
from .style import MARKERS, SERIES, clock_axis, label, legend_below, new_figure, tidy

_MOST_NAMED, _MOST_RUNS = 15, 6


def fragile_orders(result: StressResult) -> Figure:
    """Each order's probability of being late or unserved: the worst by name, all by due time."""
    found, scenario = result.to_dict(), result.scenario
    runs = found["runs"][:_MOST_RUNS]
    risks = np.array(
        [[row["late_chance"] + row["unserved_chance"] for row in run["orders"]] for run in runs]
    )
    worst = np.argsort(-risks.mean(axis=0), kind="stable")[:_MOST_NAMED]
    worst = worst[risks[:, worst].any(axis=0)]
    due_s = [row.release_s if row.due_s is None else row.due_s for row in scenario.orders]
    is_timed = len(set(due_s)) > 1
    x_values = due_s if is_timed else list(range(1, len(due_s) + 1))
    first = f", the first {_MOST_RUNS} runs" * (len(found["runs"]) > _MOST_RUNS)
    figure = new_figure(f"Probability of being late or unserved: {found['scenario']}{first}", 4.8)
    named, timed = figure.subplots(1, 2, width_ratios=(1, 2))
    for at, (run, risk) in enumerate(zip(runs, risks, strict=True)):
        colour, marker, height = SERIES[at], MARKERS[at], 0.8 / len(runs)
        lanes = np.arange(len(worst)) + (at - (len(runs) - 1) / 2) * height
        named.barh(lanes, risk[worst], height, color=colour)
        name = f"{at + 1}. {label(run['name'], 40)}"
        timed.scatter(
            x_values, risk, s=14, color=colour, marker=marker, alpha=0.7, lw=0, label=name
        )
    named.set_yticks(range(len(worst)), [label(scenario.orders[at].id) for at in worst])
    named.invert_yaxis()
    named.set_title(_named_title(len(worst), int(risks.any(axis=0).sum())), fontsize=10)
    named.xaxis.set_major_formatter(PercentFormatter(1))
    timed.set_title(f"every order, by its {'due time' if is_timed else 'row'}", fontsize=10)
    timed.set_ylim(-0.03, 1.03)
    timed.yaxis.set_major_formatter(PercentFormatter(1))
    if is_timed:
        first_s, last_s = max(min(x_values), 0.0), max(*x_values, 0.0)
        margin_s = max((last_s - first_s) / 40, 30.0)
        clock_axis(timed, scenario, (max(first_s - margin_s, 0.0), last_s + margin_s))
    tidy(named)
    tidy(timed)
    legend_below(figure, timed, 4)
    return figure


def _named_title(named: int, at_risk: int) -> str:
    if named < at_risk:
        return f"the worst {named} of {at_risk:,} orders at risk"
    return "every order at risk" if named else "none is at risk"
