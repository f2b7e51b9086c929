"""Plots each drone's state of charge through a day."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...sim.results.result import Result
from .style import BLUE, INK, RED, SKY, clock_axis, day_span, label, legend_below, new_figure, tidy

_MOST_PANELS = 8
_SLICES, _SAMPLES_PER_SLICE = 120, 10  # of the day, in a panel of several drones


@dataclass(frozen=True)
class _Curve:
    drone: str
    row: str  # the id of the scenario's row that the drone belongs to
    reserve: float  # per cent, as is `charge`
    times_s: Any
    charge: Any


def battery_curves(result: Result) -> Figure:
    """A panel for each drone or, for a large fleet, for each kind of drone."""
    scenario, span = result.scenario, day_span(result.events)
    panels = _panels(_curves(result, span[1]))
    height = 1.3 + max(len(panels) * (2.2 if len(panels) < 4 else 1.2), 1)
    figure = new_figure(f"Batteries: {scenario.name}", height)
    if not panels:
        figure.text(0.5, 0.45, "No drone with a battery_wh flew on this day.", ha="center")
        return figure
    column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (name, curves) in zip(column, panels.items(), strict=True):
        if len(curves) == 1:
            axes.plot(curves[0].times_s, curves[0].charge, color=BLUE, lw=1.3, label="charge")
        else:
            _band(axes, curves, span)
        reserve = min(curve.reserve for curve in curves)
        axes.axhline(reserve, color=RED, linewidth=1, linestyle="--", label="reserve")
        lowest = min(curve.charge.min() for curve in curves)
        axes.set_title(f"{name}, lowest {max(lowest, 0):.0f}%", loc="left", fontsize=10, pad=3)
        axes.set(ylim=(-3, 105), yticks=(0, 50, 100), ylabel="% full")
        clock_axis(axes, scenario, span)
        tidy(axes)
    legend_below(figure, max(column, key=lambda axes: len(axes.lines)))
    return figure


def _curves(result: Result, end_s: float) -> list[_Curve]:
    rows = {name: row for row in result.scenario.drones for name in row.ids}
    logs = dict(iter(result.events.groupby("vehicle")))
    curves = []
    for name, row in rows.items():
        if row.battery_wh is None or name not in logs:
            continue
        log = logs[name]
        after = 100 * log["battery_wh"].to_numpy() / row.battery_wh
        before = np.append(100.0, after[:-1])
        times_s = np.column_stack((log["start_s"], log["end_s"])).ravel()
        charge = np.column_stack((before, after)).ravel()
        # Extend the curve to both ends of the day.
        times_s = np.r_[0.0, times_s, max(end_s, times_s[-1])]
        charge = np.r_[100.0, charge, after[-1]]
        curves.append(_Curve(name, row.id, 100 * row.reserve, times_s, charge))
    return curves


def _panels(curves: list[_Curve]) -> dict[str, list[_Curve]]:
    if len(curves) <= _MOST_PANELS:
        return {f"drone {label(curve.drone, 60)}": [curve] for curve in curves}
    kinds: dict[str, list[_Curve]] = {}
    for curve in curves:
        kinds.setdefault(curve.row, []).append(curve)
    if len(kinds) > _MOST_PANELS:
        return {f"{len(curves)} drones": curves}
    return {f"drone {label(row, 60)} x {len(own)}": own for row, own in kinds.items()}


def _band(axes: Axes, curves: list[_Curve], span: tuple[float, float]) -> None:
    """Draw the quartiles of several drones' charge, and the lowest, in each slice of the day."""
    edges_s = np.linspace(*span, _SLICES + 1)
    times_s = np.linspace(*span, _SLICES * _SAMPLES_PER_SLICE)
    samples = np.array([np.interp(times_s, curve.times_s, curve.charge) for curve in curves])
    by_drone = samples.reshape(len(curves), _SLICES, _SAMPLES_PER_SLICE)
    slices = by_drone.transpose(1, 0, 2).reshape(_SLICES, -1)
    lowest, low, median, high = np.percentile(slices, (0, 25, 50, 75), axis=1)
    # The samples may miss the true minimum, which is at one of a curve's own points.
    for curve in curves:
        at = np.clip(np.searchsorted(edges_s, curve.times_s) - 1, 0, _SLICES - 1)
        np.minimum.at(lowest, at, curve.charge)
    middles_s = (edges_s[1:] + edges_s[:-1]) / 2
    axes.fill_between(middles_s, low, high, color=SKY, alpha=0.4, lw=0, label="middle half")
    axes.plot(middles_s, median, color=BLUE, linewidth=1.5, label="median")
    axes.plot(middles_s, lowest, color=INK, linewidth=0.9, label="lowest of any drone")
