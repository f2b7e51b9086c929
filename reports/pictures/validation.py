"""Plots a real day's deliveries against the range that the model gives them."""

from matplotlib.figure import Figure

from ...studies.questions.validate import Validation
from .style import INK, SERIES, clock_axis, legend_below, new_figure, tidy


def logged_times(result: Validation) -> Figure:
    orders, figure = result.orders, new_figure(f"Log beside model: {result.scenario.name}", 4.6, 8)
    axes, mean_s = figure.subplots(), orders["mean_s"]
    low, high, logged = ((orders[key] - mean_s) / 60 for key in ("p5_s", "p95_s", "logged_s"))
    axes.vlines(mean_s, low, high, color="#cfcfcf", label="simulated, 5 to 95%")
    for name, is_own, colour, marker in (
        ("logged, inside", orders["is_inside"], SERIES[0], "o"),
        ("logged, outside", ~orders["is_inside"], SERIES[1], "x"),
    ):
        axes.scatter(
            mean_s[is_own], logged[is_own], s=12, color=colour, marker=marker, label=name, zorder=3
        )
    axes.axhline(0, color=INK, linewidth=0.8)
    axes.set_ylabel("minutes after the simulated mean")
    clock_axis(axes, result.scenario, (float(mean_s.min()) - 60, float(mean_s.max()) + 60))
    tidy(axes)
    legend_below(figure, axes, 3)
    return figure
