"""The coverage map."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse

from ...planners.common.reach import depot_kinds, full_load_kg, radii, reach_of
from ...scenarios import Scenario
from ...sim.state.world import World
from ..summaries.coverage import covered, opened_world
from ..wording import length
from .maps import Points, project, scatter_places, write_names
from .style import BLUE, GREEN, INK, ORANGE, RED, legend_below, new_figure, tidy

_MOST_NAMED = 40


def coverage_map(scenario: Scenario, opened: Sequence[str] = ()) -> Figure:
    """What the depots cover, and what the stations add with these candidates open."""
    world = opened_world(scenario, opened)
    figure = new_figure(f"Coverage: {scenario.name}", 8, 9)
    axes = figure.add_subplot()
    points = project(axes, scenario)
    _circles(axes, world, points)
    _orders(axes, world, points)
    _sites(axes, world, points)
    axes.ticklabel_format(useOffset=False)
    tidy(axes)
    legend_below(figure, axes, 3)
    return figure


def _circles(axes: Axes, world: World, points: Points) -> None:
    """The radii of the drone that reaches farthest with a full load."""
    drones = [world.vehicles[kind] for kind in depot_kinds(world)]
    found = [radii(drone, full_load_kg(world, drone)) for drone in drones]
    hop_m, cover_m = max(found, default=(math.inf, math.inf))
    if hop_m == math.inf:
        return
    sites, ids = world.sites, world.place_ids
    homes = sorted({ids[drone.home] for drone in drones})
    stations = [ids[place] for place in sites["place"][sites["recharges"] & ~sites["is_depot"]]]

    def draw(centres: list[str], radius_m: float, name: str, **style: Any) -> None:
        for at, centre in enumerate(centres):
            width, height = _spans(world.scenario, axes, points[centre], 2 * radius_m)
            text = None if at else f"{name}, {length(radius_m)}"
            axes.add_patch(Ellipse(points[centre], width, height, label=text, **style))

    draw(homes, cover_m, "a depot's cover", color=BLUE, alpha=0.14, linewidth=0)
    draw(stations, cover_m, "a station's cover", color=GREEN, alpha=0.14, linewidth=0)
    draw(homes, hop_m, "one hop", fill=False, edgecolor=BLUE, linestyle="--")


def _spans(
    scenario: Scenario, axes: Axes, point: tuple[float, float], length_m: float
) -> tuple[float, float]:
    """A length in the units of each axis."""
    if scenario.geographic:
        degrees = math.degrees(length_m / scenario.earth_radius_m)
        return degrees / max(math.cos(math.radians(point[1])), 0.01), degrees
    span = length_m / 1000 if "km" in axes.get_xlabel() else length_m
    return span, span


def _orders(axes: Axes, world: World, points: Points) -> None:
    ids = np.array(world.place_ids[: len(world.orders)], object)
    is_near = reach_of(world, full_load=True, relays=True).is_near
    is_covered = covered(world, full_load=True, relays=True)
    is_light = covered(world, full_load=False, relays=True) & ~is_covered
    size = float(np.clip(4000 / max(len(ids), 1), 7, 40))
    scatter_places(axes, points, ids[is_near], "from a depot", s=size, color=BLUE)
    scatter_places(
        axes, points, ids[is_covered & ~is_near], "through stations", s=size, color=GREEN
    )
    scatter_places(
        axes, points, ids[is_light], "only below a full load", s=size, color=ORANGE, marker="^"
    )
    scatter_places(
        axes, points, ids[~is_covered & ~is_light], "not covered", s=size, color=RED, marker="x"
    )
    if len(ids) <= _MOST_NAMED:
        write_names(axes, points, {points[name]: name for name in ids[::-1]}.values(), fontsize=8)


def _sites(axes: Axes, world: World, points: Points) -> None:
    sites, ids = world.sites, np.array(world.site_ids, object)
    is_station, is_new = sites["is_open"] & ~sites["is_depot"], np.isin(ids, world.opened())
    depots = ids[sites["is_open"] & sites["is_depot"]]
    scatter_places(
        axes, points, depots, "depot", s=90, marker="s", facecolors="gold", edgecolors=INK
    )
    # Hollow, because a station often stands in a village.
    style: dict[str, Any] = {"s": 150, "marker": "D", "facecolors": "none", "linewidths": 1.5}
    scatter_places(axes, points, ids[is_station & is_new], "new station", edgecolors=INK, **style)
    scatter_places(
        axes, points, ids[is_station & ~is_new], "built station", edgecolors="#888888", **style
    )
