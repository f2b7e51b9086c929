"""Plots a day's timeline: the backlog of orders, above the vehicles' activities."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...sim.results.result import Result
from . import style
from .style import clock_axis, count_active, day_span, label, legend_below, new_figure, tidy

_MOST_LANES, _MOST_EVENTS = 40, 6000
_SLICES, _SAMPLES_PER_SLICE = 300, 20  # of the day, where vehicles are counted

# What the legend calls them, their colour, and the activities of the event log.
_ACTIVITIES = (
    ("flying", style.SKY, ("fly", "divert")),
    ("driving", "#555555", ("drive",)),
    ("serving", style.BLUE, ("serve", "failed")),
    ("loading", style.ORANGE, ("load", "pickup", "visit")),
    ("launch, recovery", style.YELLOW, ("launch", "recover")),
    ("recharging", style.GREEN, ("charge", "swap")),
    ("hovering", style.PINK, ("hover",)),
    ("bay queue", "#b2182b", ("bay_queue",)),
    ("pad queue", "#6a3d9a", ("pad_queue", "battery_wait")),
    ("pilot queue", "#8c510a", ("pilot_queue",)),
    ("closed", "#aaaaaa", ("closed",)),
    ("weather, outage, repair", style.INK, ("wind", "outage", "repair")),
    ("waiting", "#dddddd", ("wait",)),
)


def timeline(result: Result) -> Figure:
    """A lane for each vehicle or, on a large day, how many are doing each thing."""
    scenario, events = result.scenario, result.events
    vehicles = {
        name: f"{noun} {label(name)}"
        for noun, rows in (
            ("truck", scenario.trucks),
            ("drone", scenario.drones),
            ("courier", scenario.couriers),
        )
        for row in rows
        for name in row.ids
    }
    has_lanes = len(vehicles) <= _MOST_LANES and len(events) <= _MOST_EVENTS
    height = max(1.2, 0.6 + 0.2 * len(vehicles), min(0.5 * len(vehicles), 3)) if has_lanes else 4.5
    figure = new_figure(f"Timeline: {scenario.name}", height + 3)
    above, below = figure.subplots(2, sharex=True, height_ratios=(1.6, height))
    span = day_span(events)
    _backlog(above, result, span)
    if has_lanes:
        _lanes(below, events, vehicles)
    else:
        _counts(below, events, len(vehicles), span)
    for axes in (above, below):
        clock_axis(axes, scenario, span)
        tidy(axes)
    legend_below(figure, below)
    return figure


def _backlog(axes: Axes, result: Result, span: tuple[float, float]) -> None:
    served = result.orders.dropna(subset="served_s")
    late, times_s = served[~served["on_time"]], np.linspace(*span, 1500)
    waiting = count_active(served["release_s"], served["served_s"], times_s)
    overdue = count_active(np.maximum(late["due_s"], late["release_s"]), late["served_s"], times_s)
    axes.fill_between(times_s, waiting, color=style.GREY, lw=0, label="released, not yet served")
    axes.fill_between(times_s, overdue, color=style.RED, lw=0, label="of those, past due")
    axes.set(ylabel="orders", ylim=(0, 1.05 * max(waiting.max(), 1)))
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, frameon=False, fontsize=9)


def _lanes(axes: Axes, events: Any, vehicles: dict[str, str]) -> None:
    lanes = {name: at for at, name in enumerate(vehicles)}
    for name, colour, activities in _ACTIVITIES:
        own = events[events["activity"].isin(activities) & (events["end_s"] > events["start_s"])]
        spans = zip(own["vehicle"].map(lanes), own["start_s"], own["end_s"], strict=True)
        bars = [
            [(start, y - 0.38), (end, y - 0.38), (end, y + 0.38), (start, y + 0.38)]
            for y, start, end in spans
        ]
        if bars:
            axes.add_collection(PolyCollection(bars, facecolors=colour, linewidths=0, label=name))
    lost = events[events["activity"].isin(("forced_landing", "grounded", "broken"))]
    if len(lost):
        ys = lost["vehicle"].map(lanes)
        axes.scatter(lost["start_s"], ys, marker="*", s=120, color=style.RED, label="drone down")
    axes.set_yticks(range(len(vehicles)), list(vehicles.values()))
    axes.set_ylim(max(len(vehicles), 1) - 0.4, -0.6)


def _counts(axes: Axes, events: Any, fleet: int, span: tuple[float, float]) -> None:
    # Means over short slices: the count at an instant flickers too much to read.
    times_s = np.linspace(*span, _SLICES * _SAMPLES_PER_SLICE)
    below = np.zeros(_SLICES)
    middles_s = times_s.reshape(_SLICES, -1).mean(axis=1)
    for name, colour, activities in _ACTIVITIES:
        own = events[events["activity"].isin(activities)]
        count = (
            count_active(own["start_s"], own["end_s"], times_s).reshape(_SLICES, -1).mean(axis=1)
        )
        if count.any():
            axes.fill_between(middles_s, below, below + count, color=colour, lw=0, label=name)
            below = below + count
    axes.axhline(fleet, color=style.INK, linewidth=1, linestyle=":", label="whole fleet")
    axes.set(ylabel="vehicles", ylim=(0, 1.05 * fleet))
