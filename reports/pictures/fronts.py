"""Plots of a Pareto front, after Mahmoodi et al. `picked` is the number of a plan to highlight."""

from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from ...planners.network.hypervolume import MARGIN, hypervolume, scaled
from ...studies.pareto import Front
from ..wording import number
from .style import BLUE, INK, RED, SERIES, SKY, legend_below, new_figure, tidy

_NAMES = ("cost", "robust time (s)", "risk", "fleet cost")
_COST, _TIME, _RISK, _FLEET = range(4)
_PLAIN = FuncFormatter(lambda value, _: number(value))
_STAR: dict[str, Any] = {"marker": "*", "s": 260, "color": RED, "edgecolors": INK, "zorder": 5}


def trade_offs(front: Front, picked: int) -> Figure:
    """Robust time and risk against cost, coloured by the number of drones."""
    figure = new_figure(f"What money buys, by drones flown; the star is plan {picked}", 4.6)
    values, drones = front.values, [len(entry.plan.drones) for entry in front.entries]
    for axes, objective in zip(figure.subplots(1, 2), (_TIME, _RISK), strict=True):
        dots = axes.scatter(values[:, _COST], values[:, objective], c=drones, s=28)
        axes.scatter(*values[picked - 1, [_COST, objective]], **_STAR)
        _label(axes, _COST, objective)
        for axis, set_scale, column in (
            (axes.xaxis, axes.set_xscale, values[:, _COST]),
            (axes.yaxis, axes.set_yscale, values[:, objective]),
        ):
            if 0 < 5 * column.min() < column.max():
                set_scale("log")
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
                axis.set_major_formatter(_PLAIN)
                axis.set_minor_locator(NullLocator())
    figure.colorbar(dots, label="drones", ticks=MaxNLocator(integer=True))
    return figure


def front_3d(front: Front, picked: int) -> Figure:
    figure, values = new_figure("The front in three dimensions", 6.5, 9), front.values
    axes: Any = figure.add_subplot(projection="3d", computed_zorder=False)
    dots = axes.scatter(*values.T[:3], c=values[:, _FLEET], s=28, depthshade=False)
    axes.scatter(*values[picked - 1, :3], **_STAR)
    for axis, name in zip((axes.xaxis, axes.yaxis, axes.zaxis), _NAMES, strict=False):
        axis.set_label_text(name)
        axis.labelpad = 12
        _ticks(axis)
    axes.set_box_aspect(None, zoom=0.88)
    figure.colorbar(dots, label=_NAMES[_FLEET], shrink=0.6)
    return figure


def pair_plot(front: Front, picked: int) -> Figure:
    figure, values = new_figure("Each objective against each other", 8.5), front.values
    grid = figure.subplots(4, 4, sharex="col")
    for (row, column), axes in np.ndenumerate(grid):
        if row < column:
            axes.remove()
            continue
        if row == column:
            axes.hist(values[:, row], bins=12, color=SKY)
        else:
            axes.scatter(values[:, column], values[:, row], s=12, color=BLUE)
            axes.scatter(*values[picked - 1, [column, row]], **_STAR)
        _label(axes, column, row)
        is_bottom_row = row == len(_NAMES) - 1
        axes.set_xlabel(_NAMES[column] if is_bottom_row else "")
        axes.set_ylabel("plans" if row == column else _NAMES[row])
    return figure


def distributions(front: Front, picked: int) -> Figure:
    figure = new_figure("The spread of each objective; the line is the picked plan", 4)
    grid = figure.subplots(2, 4, sharex="col", height_ratios=(1, 3))
    for objective, (box, bars) in enumerate(grid.T):
        column = front.values[:, objective]
        box.boxplot(column, orientation="horizontal", widths=0.6, medianprops={"color": BLUE})
        box.set_axis_off()
        bars.hist(column, bins=12, color=SKY)
        bars.axvline(column[picked - 1], color=RED)
        _label(bars, objective, objective)
        bars.set_ylabel("plans" if objective == 0 else "")
    return figure


def densities(front: Front, picked: int) -> Figure:
    figure, points = new_figure("Where the plans lie thickest", 6), scaled(front.values)
    low = front.values.min(axis=0)
    span = np.ptp(front.values, axis=0)
    steps = np.linspace(-0.1, 1.1, 60)
    # An isotropic Gaussian kernel. An estimated covariance is singular if objectives are collinear.
    kernels = np.exp(-0.5 * ((steps[:, None, None] - points) / 0.08) ** 2)
    for axes, (x, y) in zip(figure.subplots(2, 3).flat, combinations(range(4), 2), strict=True):
        if span[x] and span[y]:
            density = kernels[:, :, y] @ kernels[:, :, x].T
            axes.contourf(low[x] + span[x] * steps, low[y] + span[y] * steps, density, cmap="Blues")
        axes.scatter(front.values[:, x], front.values[:, y], s=3, color=INK)
        axes.scatter(*front.values[picked - 1, [x, y]], **_STAR)
        _label(axes, x, y)
    return figure


def correlations(front: Front, picked: int) -> Figure:
    figure = new_figure("Correlation over the front: below zero, two objectives conflict", 4.8, 8)
    with np.errstate(invalid="ignore"):  # An objective that never varies has none.
        table = np.corrcoef(scaled(front.values).T)
    axes = figure.add_subplot()
    figure.colorbar(axes.imshow(table, cmap="RdBu", vmin=-1, vmax=1))
    for (row, column), value in np.ndenumerate(table):
        text = "" if np.isnan(value) else f"{value:.2f}"
        colour = "white" if abs(value) > 0.6 else INK
        axes.text(column, row, text, ha="center", va="center", color=colour)
    axes.set_xticks(range(4), _NAMES, fontsize=9)
    axes.set_yticks(range(4), _NAMES, fontsize=9)
    return figure


def bubbles(front: Front, picked: int) -> Figure:
    figure, values = new_figure("Cost and risk; a larger bubble is a longer time", 5), front.values
    axes, sizes = figure.add_subplot(), 20 + 500 * scaled(values)[:, _TIME]
    dots = axes.scatter(values[:, _COST], values[:, _RISK], sizes, values[:, _FLEET], alpha=0.6)
    axes.scatter(*values[picked - 1, [_COST, _RISK]], **_STAR)
    figure.colorbar(dots, label=_NAMES[_FLEET])
    _label(axes, _COST, _RISK)
    return figure


def areas(front: Front, picked: int) -> Figure:
    figure = new_figure("What each plan gives up: 0 is the front's best, and 1 its worst", 4)
    axes, numbers = figure.add_subplot(), np.arange(1, len(front.entries) + 1)
    axes.stackplot(numbers, scaled(front.values).T, labels=_NAMES, colors=SERIES, step="mid")
    axes.axvline(picked, color=INK, label="picked")
    axes.set(xlabel="plan, the cheapest first", ylabel="sum of the four", xlim=(1, numbers[-1]))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    tidy(axes)
    legend_below(figure, axes)
    return figure


def convergence(front: Front) -> Figure:
    """The hypervolume and each objective's best, by generation.

    It shows only the generations that serve as many orders as the last, as others do not compare.
    """
    figure = new_figure("Convergence: the hypervolume, and the best of each objective so far", 3.2)
    history = [
        at for at in front.history if at.unserved == front.history[-1].unserved and len(at.values)
    ]
    volumes = [hypervolume(scaled(at.values, front.values), np.full(4, MARGIN)) for at in history]
    curves = {"hypervolume": volumes}
    curves |= {name: [at.values[:, k].min() for at in history] for k, name in enumerate(_NAMES)}
    for axes, (name, curve) in zip(figure.subplots(1, 5), curves.items(), strict=True):
        axes.plot([at.generation for at in history], curve, color=BLUE)
        axes.set(title=name, xlabel="generation")
        _ticks(axes.xaxis, 3)
        _ticks(axes.yaxis)
        tidy(axes)
    return figure


def _label(axes: Axes, x: int, y: int) -> None:
    axes.set(xlabel=_NAMES[x], ylabel=_NAMES[y])
    _ticks(axes.xaxis)
    _ticks(axes.yaxis)
    tidy(axes)


def _ticks(axis: Any, most: int = 4) -> None:
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 2.5, 4, 5, 10]))
    axis.set_major_formatter(_PLAIN)


VIEWS = {
    "3D front": front_3d,
    "pair plot": pair_plot,
    "correlations": correlations,
    "box plots and histograms": distributions,
    "density contours": densities,
    "bubble chart": bubbles,
    "area chart": areas,
}
