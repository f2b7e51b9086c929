"""Helpers for the route and coverage maps: projecting, plotting and labelling places."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from ...scenarios import Scenario
from ..tracks import positions
from .style import label

Points = dict[str, tuple[float, float]]


def project(axes: Axes, scenario: Scenario) -> Points:
    """Set up the axes for a map of the scenario, and return each place's position on it by id."""
    if scenario.geographic:
        aspect = 1 / max(math.cos(math.radians(scenario.anchor.lat or 0.0)), 0.01)
        axes.set(xlabel="longitude", ylabel="latitude")
    else:
        aspect = 1
        unit = "km" if _is_wide(scenario) else "m"
        axes.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    axes.set_aspect(aspect, adjustable="datalim")
    places = (*scenario.stops(), *scenario.places)
    points = projection(scenario)(positions(scenario, places))
    return {place.id: tuple(point) for place, point in zip(places, points, strict=True)}


def projection(scenario: Scenario) -> Callable[[Any], Any]:
    """Return a function from rows of the scenario's coordinates to rows of the map's."""
    if (home := scenario.anchor.lon) is None:
        size = 1000 if _is_wide(scenario) else 1
        return lambda rows: np.array(rows) / size
    # Counted from the depot, so that a day across the date line stays in one piece.
    return lambda rows: rows - [360, 0] * np.round((np.array(rows) - home) / 360)


def _is_wide(scenario: Scenario) -> bool:
    return bool(np.ptp(positions(scenario), axis=0).max() >= 2000)


def scatter_places(axes: Axes, points: Points, ids: Iterable[str], name: str, **style: Any) -> None:
    """Scatter these places as one series, whose legend entry is `name` and their count."""
    if found := [points[place] for place in ids]:
        xs, ys = zip(*found, strict=True)
        style.setdefault("zorder", 3)
        axes.scatter(xs, ys, label=f"{name} ({len(found):,})", **style)


def write_names(axes: Axes, points: Points, ids: Iterable[str], **style: Any) -> None:
    style["path_effects"] = [withStroke(linewidth=3, foreground="white")]
    for place in ids:
        axes.annotate(
            label(place), points[place], (7, 7), textcoords="offset points", zorder=6, **style
        )
