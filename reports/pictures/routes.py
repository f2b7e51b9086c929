"""Plots a day's routes on a map."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.path import Path

from ...scenarios.model.origins import pickups
from ...scenarios.model.pads import pads_at
from ...sim.results.paths import flown_path
from ...sim.results.result import Result
from ..sorties import sorties
from .maps import Points, project, projection, scatter_places, write_names
from .style import BLUE, GREEN, INK, ORANGE, PINK, RED, SKY, label, legend_below, new_figure, tidy
from .zones import draw_zones

_MOST_NAMED, _MOST_ARROWS = 40, 120
# Green and red are kept for the orders.
_DRONE_COLOURS = (BLUE, ORANGE, PINK, SKY, "#7b52ab", "#8c6d31")
_TRUCK_COLOURS = (INK, "#777777", "#4b2e83", "#6b4423")
# Arrowheads above and below their place, which leave the order's own mark in sight.
_LAUNCH = Path([(-0.36, 0.42), (0.36, 0.42), (0, 1), (0, 0)], closed=True)
_RECOVERY = Path([(-0.36, -0.42), (0.36, -0.42), (0, -1), (0, 0)], closed=True)


def route_map(result: Result) -> Figure:
    """Every leg flown or driven, and how each order fared."""
    scenario = result.scenario
    figure = new_figure(f"Routes: {scenario.name}", 9, 10)
    axes = figure.add_subplot()
    points = project(axes, scenario)
    draw_zones(axes, result._day.world, projection(scenario))
    _legs(axes, result, points)
    _orders(axes, result, points)
    _launches_and_recoveries(axes, result, points)
    _incidents(axes, result, points)
    _origins(axes, result, points)
    _sites(axes, result, points)
    axes.margins(0.06)
    axes.ticklabel_format(useOffset=False)
    tidy(axes)
    legend_below(figure, axes, 5)
    return figure


def _legs(axes: Axes, result: Result, points: Points) -> None:
    scenario, events = result.scenario, result.events
    legs = events[events["activity"].isin(("fly", "divert", "drive"))]
    opacity = min(max(len(legs) / 150, 1) ** -0.55, 0.9)

    world, to_map = result._day.world, projection(scenario)

    def line(activity: str, origin: str, place: str) -> Any:
        if world.has_detours and activity != "drive":
            return to_map(flown_path(world, origin, place))
        return np.array([points[origin], points[place]])

    def draw(ids: Iterable[str], name: str, colour: str, **style: Any) -> None:
        own = legs[legs["vehicle"].isin(list(ids))]
        if lines := list(map(line, own["activity"], own["origin"], own["place"])):
            axes.add_collection(LineCollection(lines, colors=colour, **style))
            axes.plot([], [], color=colour, label=name, **style)[0].set_alpha(1)
            if len(legs) <= _MOST_ARROWS:
                _arrows(axes, lines, colour)

    carried = scenario.carriers()
    for at, (name, ids) in enumerate(_groups(scenario.drones, "drone", len(_DRONE_COLOURS), legs)):
        colour, sorties = _DRONE_COLOURS[at], [drone for drone in ids if drone in carried]
        width = max(1.4 * opacity, 0.4)
        draw(set(ids) - set(sorties), name, colour, linewidth=width, alpha=opacity)
        draw(sorties, f"{name}, sorties", colour, linewidth=1.3, linestyle="--")
    for at, (name, ids) in enumerate(
        _groups(scenario.couriers, "courier", len(_TRUCK_COLOURS), legs)
    ):
        draw(
            ids,
            name,
            _TRUCK_COLOURS[at],
            linewidth=max(1.4 * opacity, 0.4),
            alpha=opacity,
            linestyle=":",
        )
    for at, (name, ids) in enumerate(_groups(scenario.trucks, "truck", len(_TRUCK_COLOURS), legs)):
        draw(ids, name, _TRUCK_COLOURS[at], linewidth=1 + 1.4 * opacity)


def _groups(rows: Any, noun: str, most: int, legs: Any) -> list[tuple[str, list[str]]]:
    """Return a legend entry and the vehicles' ids for each of at most `most` colours.

    Each vehicle that moved has its own colour if there are enough. Otherwise each row of the
    scenario has one, or all share one.
    """
    moving = set(legs["vehicle"])
    ids = [vehicle for row in rows for vehicle in row.ids if vehicle in moving]
    if len(ids) <= most:
        return [(f"{noun} {label(vehicle)}", [vehicle]) for vehicle in ids]
    if len(rows) <= most:
        return [(f"{noun} {label(row.id)} x {len(row.ids)}", list(row.ids)) for row in rows]
    return [(f"{len(ids)} {noun}s", ids)]


def _arrows(axes: Axes, lines: Any, colour: str) -> None:
    head = {"arrowstyle": "-|>", "color": colour, "linewidth": 0, "shrinkA": 0, "shrinkB": 0}
    for line in lines:
        longest = np.linalg.norm(np.diff(line, axis=0), axis=1).argmax()
        start, end = line[longest : longest + 2]
        tail, tip = start + 0.55 * (end - start), start + 0.6 * (end - start)
        axes.annotate("", tip, tail, arrowprops=head | {"mutation_scale": 14}, zorder=2)


def _orders(axes: Axes, result: Result, points: Points) -> None:
    orders = result.orders
    size = float(np.clip(6000 / max(len(orders), 1), 7, 45))
    is_served = orders["served_s"].notna()
    on_time, late = orders["id"][orders["on_time"]], orders["id"][is_served & ~orders["on_time"]]
    # A few failures must stand out, but many must not bury the rest.
    extra_size = min(2000 / max(len(orders) - len(on_time), 1), 25)
    scatter_places(axes, points, on_time, "on time", s=size, color=GREEN, linewidths=0)
    scatter_places(
        axes,
        points,
        late,
        "late",
        s=size + extra_size,
        color=RED,
        marker="^",
        edgecolors=INK,
        lw=0.3,
    )
    scatter_places(
        axes, points, result.unserved, "unserved", s=size + extra_size, color=INK, marker="x"
    )
    if len(orders) <= _MOST_NAMED:
        at_doors = [order.id for order in result.scenario.orders if order.destination is None]
        write_names(axes, points, at_doors, fontsize=8)


def _launches_and_recoveries(axes: Axes, result: Result, points: Points) -> None:
    flown = sorties(result._day)
    launches = [sortie.launch_place for sortie in flown]
    recoveries = [sortie.recovery_place for sortie in flown if sortie.recovery_place]
    size = float(np.clip(20_000 / max(len(flown), 1), 100, 700))
    style: dict[str, Any] = {"s": size, "edgecolors": INK, "lw": 0.8, "zorder": 5}
    scatter_places(axes, points, launches, "launch", marker=_LAUNCH, facecolors=INK, **style)
    scatter_places(
        axes, points, recoveries, "recovery", marker=_RECOVERY, facecolors="white", **style
    )


def _origins(axes: Axes, result: Result, points: Points) -> None:
    scenario = result.scenario
    named = [place.id for place in scenario.places]
    unnamed = [at.id for index, at in pickups(scenario) if scenario.orders[index].origin is None]
    size = float(np.clip(6000 / max(len(named) + len(unnamed), 1), 15, 130))
    style: dict[str, Any] = {
        "s": size,
        "facecolors": "none",
        "edgecolors": INK,
        "lw": 1,
        "zorder": 4,
    }
    scatter_places(axes, points, named, "place", marker="s", **style)
    scatter_places(axes, points, unnamed, "origin", marker="p", **style)
    if len(named) <= _MOST_NAMED:
        write_names(axes, points, named, fontsize=8, fontstyle="italic")


def _incidents(axes: Axes, result: Result, points: Points) -> None:
    events = result.events
    hovers = events["place"][events["activity"] == "hover"]
    scatter_places(
        axes, points, hovers, "hovering", s=170, facecolors="none", edgecolors=PINK, lw=1.5
    )
    lost = events["place"][events["activity"].isin(("forced_landing", "grounded", "broken"))]
    scatter_places(axes, points, lost, "drone down, at or bound for", s=200, color=RED, marker="*")


def _sites(axes: Axes, result: Result, points: Points) -> None:
    scenario, opened = result.scenario, set(result.plan.open)
    closed = {at.id for at in (*scenario.depots, *scenario.stations) if at.candidate} - opened
    depots = [at.id for at in scenario.depots if at.id not in closed]
    pads = [at.id for at in pads_at(scenario.orders)]
    scatter_places(
        axes, points, pads, "pad", marker="D", s=90, facecolors="none", edgecolors=INK, lw=0.8
    )
    drawn = {*closed, *pads}
    stations = [at.id for at in scenario.stations if at.id not in drawn]
    style: dict[str, Any] = {"s": 90, "edgecolors": INK, "zorder": 5}
    scatter_places(axes, points, depots, "depot", marker="s", facecolors="gold", **style)
    scatter_places(axes, points, stations, "station", marker="D", facecolors="white", **style)
    scatter_places(axes, points, sorted(closed), "not opened", marker="D", s=30, color="#aaaaaa")
    if len(depots) + len(stations) <= _MOST_NAMED:
        write_names(axes, points, depots + stations, fontsize=9, fontweight="bold")
