"""Plots the distribution of KPIs over the days of a stress test."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ...studies.stress.result import StressResult
from .style import SERIES, label, legend_below, new_figure, tidy

_KPIS = {"objective": "objective", "on_time_share": "orders on time", "energy_wh": "energy (Wh)"}
_DASHES = ("-", "--", ":")


def spread(result: StressResult) -> Figure:
    """For three KPIs, the share of each run's days at or below each value."""
    figure = new_figure(f"Spread over the days: {result.to_dict()['scenario']}", 4.2)
    row = figure.subplots(1, len(_KPIS), sharey=True)
    for axes, kpi in zip(row, _KPIS, strict=True):
        for at, name in enumerate(result.names):
            values = np.sort(result.days[kpi][result.days["run"] == name].to_numpy())
            axes.step(
                np.append(values[0], values),
                np.linspace(0, 1, len(values) + 1),
                where="post",
                color=SERIES[at % len(SERIES)],
                linestyle=_DASHES[at % len(_DASHES)],
                label=f"{at + 1}. {label(name, 40)}",
            )
        axes.set_xlabel(_KPIS[kpi])
        axes.ticklabel_format(axis="x", useOffset=False)
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.grid(color="#e8e8e8")
        tidy(axes)
    row[0].set_ylabel("days at or below")
    row[0].yaxis.set_major_formatter(PercentFormatter(1))
    row[1].xaxis.set_major_formatter(PercentFormatter(1))
    legend_below(figure, row[0], 4)
    return figure
