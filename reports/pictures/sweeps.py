"""Plots a sweep's results against the value that it varies."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ...studies.sweep.result import SweepResult
from ..summaries.sweep import described
from ..wording import number
from .style import INK, MARKERS, SERIES, label, legend_below, new_figure, tidy

_DASHES = ("-", "--", ":")


def sweep_curves(result: SweepResult) -> Figure:
    """A line for each run and combination of the other values, with 95% intervals."""
    found, key = result.to_dict(), result.sized or result.varied[0]
    points, target = [point for point in found["points"] if "kpis" in point], found["target"]
    values = list({repr(point["values"][key]): point["values"][key] for point in points}.values())
    are_numbers = all(type(value) in (int, float) for value in values)
    has_runs = len({point["run"] for point in points}) > 1
    lines: dict[str, list[Any]] = {}
    for point in sorted(points, key=lambda each: each["values"][key] if are_numbers else 0):
        others = {name: value for name, value in point["values"].items() if name != key}
        run = point["run"] if has_runs or not others else ""
        name = ", ".join(filter(None, [run, described(others)]))
        lines.setdefault(name, []).append(point)

    figure = new_figure(f"Sweep: {found['scenario']}", 4.6 + 0.22 * (len(lines) // 3))
    titles = f"days with {target['on_time']:.0%} on time", "orders on time", "objective"
    row = figure.subplots(1, len(titles))
    for axes, title, kpi in zip(row, titles, (None, "on_time_share", "objective"), strict=True):
        for at, (name, line) in enumerate(lines.items()):
            given = [point["values"][key] for point in line]
            x = given if are_numbers else [label(str(value)) for value in given]
            estimates = [point["kpis"][kpi] if kpi else point["good_days"] for point in line]
            # When the colours repeat, they come with other markers and dashes.
            repeat, place = divmod(at, len(SERIES))
            colour = SERIES[place]
            marker = MARKERS[(at + repeat) % len(MARKERS)]
            means = [each["mean" if kpi else "chance"] for each in estimates]
            look: dict[str, Any] = {
                "marker": marker,
                "markersize": 4,
                "linestyle": _DASHES[repeat % len(_DASHES)],
            }
            axes.plot(x, means, color=colour, label=label(name, 40), **look)
            low, high = np.transpose([each["ci95"] for each in estimates])
            axes.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0)
        if all(type(value) is int for value in values):
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_xlabel(label(key, 40))
        axes.set_title(title, fontsize=10)
        axes.grid(color="#e8e8e8")
        tidy(axes)
    row[0].axhline(target["on_days"], color=INK, linestyle="--", linewidth=1, label="target")
    for axes in row[:2]:
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    row[2].yaxis.set_major_formatter(lambda value, _: number(value))
    legend_below(figure, row[0], 3)
    return figure
