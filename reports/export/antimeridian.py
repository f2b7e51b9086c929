"""Cuts lines and polygons at 180 degrees of longitude, as RFC 7946 asks in its section 3.1.9."""

import math
from itertools import pairwise

import numpy as np

from ..tracks import Points


def crosses(points: Points) -> bool:
    longitudes = points[:, 0]
    return bool(np.abs(longitudes).max() > 180 or np.abs(np.diff(longitudes)).max(initial=0) > 180)


def _unwrapped(points: Points, near: float) -> Points:
    """With no jump in longitude, and starting within half a turn of the longitude `near`."""
    longitudes = np.unwrap(np.append(near, points[:, 0]), period=360)[1:]
    return np.column_stack([longitudes, points[:, 1]])


def _turn_of(longitude: float) -> int:
    return math.floor((longitude + 180) / 360)


def cut_line(points: Points) -> list[Points]:
    parts: list[tuple[int, list[Points]]] = []
    for start, end in pairwise(_unwrapped(points, 0.0)):
        stops = [start, end]
        edge = 360 * max(_turn_of(start[0]), _turn_of(end[0])) - 180
        if min(start[0], end[0]) < edge < max(start[0], end[0]):
            stops.insert(1, start + (end - start) * (edge - start[0]) / (end[0] - start[0]))
            stops[1][0] = edge
        for first, second in pairwise(stops):
            turn = _turn_of((first[0] + second[0]) / 2)
            if not parts or parts[-1][0] != turn:
                parts.append((turn, [first]))
            parts[-1][1].append(second)
    return [np.array(part) - (360 * turn, 0) for turn, part in parts]


def cut_polygon(rings: list[Points]) -> list[list[Points]]:
    """The parts of a polygon. Each is its outline, and then its holes."""
    import shapely  # Slow to import, and seldom needed.

    outline, *holes = (_unwrapped(ring, rings[0][0, 0]) for ring in rings)
    whole, parts = shapely.make_valid(shapely.Polygon(outline, holes)), []
    for turn in range(_turn_of(outline[:, 0].min()), _turn_of(outline[:, 0].max()) + 1):
        side = shapely.box(360 * turn - 180, -90, 360 * turn + 180, 90)
        for part in shapely.get_parts(whole.intersection(side)):
            if part.geom_type == "Polygon" and not part.is_empty:
                edges = shapely.get_rings(part)
                parts.append([np.array(ring.coords) - (360 * turn, 0) for ring in edges])
    return parts
