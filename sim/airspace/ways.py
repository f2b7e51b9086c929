"""The way that a leg takes among the zones, its length and its risk."""

import math

from ..jit.kernel import kernel
from ..jit.records import NONE, Floats
from .legs import LENGTH, arc_m
from .sky import NO_WAY_M, Borders, Sky, Spot


@kernel
def apart_m(sky: Sky, a: Spot, b: Spot) -> float:
    return arc_m(sky.radius_m, a.x_m - b.x_m, a.y_m - b.y_m, a.z_m - b.z_m)


@kernel
def mean_along(borders: Borders, values: Floats, a: Spot, b: Spot) -> float:
    """The mean of a value by layer, from a to b.

    The line comes from far behind a, in layer 0. Each edge that it crosses changes the value for
    the share of the leg that lies beyond, so the crossings need no sorting.
    """
    east_m, north_m, change = b.east_m - a.east_m, b.north_m - a.north_m, 0.0
    square = east_m * east_m + north_m * north_m
    for stretch in borders.stretches:
        aside = east_m * (stretch.north_m - a.north_m) - north_m * (stretch.east_m - a.east_m)
        if aside * aside > square * stretch.radius_m * stretch.radius_m:
            continue
        for index in range(stretch.first, stretch.end):
            edge = borders.edges[index]
            x0, y0 = edge.from_east_m - a.east_m, edge.from_north_m - a.north_m
            x1, y1 = edge.to_east_m - a.east_m, edge.to_north_m - a.north_m
            left0, left1 = east_m * y0 - north_m * x0, east_m * y1 - north_m * x1
            if (left0 > 0) != (left1 > 0):
                beyond = 1 - min(max((x0 * y1 - y0 * x1) / (left1 - left0), 0.0), 1.0)
                change += (beyond if left0 > 0 else -beyond) * (values[edge.layer] - values[0])
    mean: float = max(values[0] + change, 0.0)
    return mean


@kernel
def toll_m(sky: Sky, a: Spot, b: Spot) -> float:
    """What a straight line counts as. It is infinite through a no-fly zone."""
    if mean_along(sky.walls, sky.is_closed, a, b) > 0:
        return math.inf
    return apart_m(sky, a, b) * (mean_along(sky.zones, sky.tolls, a, b) if sky.caution else 1.0)


@kernel
def in_sequence(sky: Sky, origin: int, place: int) -> tuple[int, int]:
    """West first, so that a tie falls the same way there and back, whatever the rows' order."""
    a, b = sky.spots[origin], sky.spots[place]
    is_back = a.east_m > b.east_m or (a.east_m == b.east_m and a.north_m > b.north_m)
    return (place, origin) if is_back else (origin, place)


@kernel
def best_way(sky: Sky, origin: int, place: int) -> tuple[float, int, int]:
    """Its length, and its first and last corners or NONE. The places must be `in_sequence`."""
    a, b = sky.spots[origin], sky.spots[place]
    length_m, first, last = apart_m(sky, a, b), NONE, NONE
    if length_m > 0 and (a.is_sealed or b.is_sealed):
        return NO_WAY_M, first, last
    least_m = toll_m(sky, a, b) * (1 - 1e-12)
    if least_m <= length_m:
        return length_m, first, last
    for out in range(sky.first_exit[origin], sky.first_exit[origin + 1]):
        start = sky.exits[out]
        if start.toll_m + apart_m(sky, sky.spots[sky.places + start.corner], b) >= least_m:
            continue
        for back in range(sky.first_exit[place], sky.first_exit[place + 1]):
            end = sky.exits[back]
            total_m = start.toll_m + sky.between_toll_m[start.corner, end.corner] + end.toll_m
            if total_m < least_m:
                least_m, first, last = total_m, start.corner, end.corner
                length_m = start.length_m + sky.between_m[first, last] + end.length_m
    return length_m if least_m < math.inf else NO_WAY_M, first, last


@kernel
def way_m(sky: Sky, origin: int, place: int) -> float:
    if len(sky.known_m):
        length_m: float = sky.known_m[origin, place]
        return length_m
    origin, place = in_sequence(sky, origin, place)
    return best_way(sky, origin, place)[0]


@kernel
def way_risk(sky: Sky, risk_class: int, origin: int, place: int) -> float:
    """The sum, over the zones that the leg crosses, of its length there times their rate."""
    if len(sky.known_risk):
        known: float = sky.known_risk[risk_class * sky.places + origin, place]
        return known
    origin, place = in_sequence(sky, origin, place)
    _, corner, last = best_way(sky, origin, place)
    risk, a = 0.0, sky.spots[origin]
    while True:
        b = sky.spots[place if corner == NONE else sky.places + corner]
        risk += apart_m(sky, a, b) * mean_along(sky.zones, sky.rates[risk_class], a, b)
        if corner == NONE:
            return risk
        a, corner = b, NONE if corner == last else int(sky.towards[last, corner])


@kernel
def measure(sky: Sky, asked: int, origin: int, place: int) -> float:
    """A leg's LENGTH, or its risk for a class of drone."""
    return way_m(sky, origin, place) if asked == LENGTH else way_risk(sky, asked, origin, place)
