"""From a scenario's zones to its Sky.

A shortest way round polygons turns only at their convex corners, along lines that touch them
there and do not enter. A safer way is sought among the same lines round the riskier zones.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from ...scenarios import InputError, Scenario
from ...scenarios.errors import show
from ...scenarios.model.risk.model import ZONE, Risk
from ..jit.kernel import kernel
from ..jit.records import FloatGrid, Floats, Table, grown
from ..risk.rates import zone_rate
from .chart import Chart, Points, polygons_of, rings_of
from .legs import LENGTH, ask
from .sky import Borders, Edge, Exit, Sky, Spot, Stretch, open_sky
from .ways import apart_m, toll_m

MOST_TABLED_PLACES = 300
_MOST_CORNERS = 2_500  # of no-fly zones
_MOST_SAFER_CORNERS = 400
_MOST_LEVELS = 4  # of risk, whose outlines a safer way may follow
_STRETCH = 12  # edges


def build_sky(scenario: Scenario, places: Any) -> Sky:
    """`places` are the world's."""
    chart, rows = Chart(scenario), scenario.stops()
    written = [(row.lon, row.lat) if scenario.geographic else (row.x_m, row.y_m) for row in rows]
    flat = chart.flat(np.array(written, float), "a place")
    spots = _spots(np.column_stack([places[axis] for axis in ("x_m", "y_m", "z_m")]), flat)
    spots["is_sealed"] = _sealed(scenario, chart, flat)
    sky = open_sky(
        radius_m=chart.radius_m,
        places=len(rows),
        spots=spots,
        walls=_borders([[chart.closed]]),
        zones=_borders(list(chart.layers.values())),
        rates=_rates_per_km(scenario, chart) / 1000,
        chart=chart,
    )
    return with_caution(sky, scenario.airspace.caution if scenario.airspace else 0.0)


def with_caution(sky: Sky, caution: float) -> Sky:
    """A metre in the riskiest zone counts as 1 + `caution`, and one in the safest as 1."""
    if caution not in sky.cautious:
        rates = sky.rates.mean(axis=0) - sky.rates.mean(axis=0).min()
        kept = ("radius_m", "places", "walls", "zones", "rates", "chart", "cautious")
        new = open_sky(
            **{name: getattr(sky, name) for name in kept},
            spots=sky.spots[: sky.places],
            caution=caution,
            tolls=1 + caution * rates / (rates.max() or 1.0),
        )
        _find_ways(new)
        if sky.places <= MOST_TABLED_PLACES:
            known = np.zeros((1 + len(sky.rates), sky.places, sky.places))
            for asked, table in zip((LENGTH, *range(len(sky.rates))), known, strict=True):
                _fill_legs(new, asked, table)
            new.known_m, new.known_risk = known[0], known[1:].reshape(-1, sky.places)
        sky.cautious[caution] = new
    return sky.cautious[caution]


def _spots(in_space: Points, flat: Points) -> Table[Spot]:
    names = ("x_m", "y_m", "z_m", "east_m", "north_m")
    return Spot.table(len(flat), **dict(zip(names, (*in_space.T, *flat.T), strict=True)))


def _sealed(scenario: Scenario, chart: Chart, flat: Points) -> Any:
    """By place, whether no drone can get there from the first depot."""
    if chart.closed.is_empty:
        return False
    closed, first = chart.widened(chart.closed), len(scenario.orders)
    frame = shapely.GeometryCollection([closed, shapely.multipoints(flat)]).envelope.buffer(1)
    regions = polygons_of(frame.difference(closed))
    home = next((part for part in regions if shapely.contains_xy(part, *flat[first])), None)
    is_sealed = ~shapely.contains_xy(home, *flat.T)
    for at, depot in enumerate(scenario.depots, first):
        if is_sealed[at]:
            is_inside = shapely.intersects_xy(closed, *flat[at])
            where = "in a no-fly zone" if is_inside else "cut off from the first by a no-fly zone"
            raise InputError(f"{scenario.name}: the depot {show(depot.id)} is {where}. Move it.")
    return is_sealed


def _rates_per_km(scenario: Scenario, chart: Chart) -> FloatGrid:
    risk = scenario.risk or Risk()
    background = scenario.airspace.background if scenario.airspace else None
    usual = risk.evidence.get(ZONE) or next(iter(risk.states_of(ZONE)), None)
    written = risk.model_dump_json(exclude_unset=True)
    return np.array(
        [
            [
                _rate(written, kind, risk_class) if isinstance(kind, str | None) else kind
                for kind in (background or usual, *chart.layers)
            ]
            for risk_class in scenario.risk_classes()
        ],
        float,
    )


@lru_cache(maxsize=1024)
def _rate(risk: str, kind: str | None, risk_class: str | None) -> float:
    """A study builds many worlds with one network."""
    return zone_rate(Risk.model_validate_json(risk), kind, risk_class)


def _borders(layers: list[list[Any]]) -> Borders:
    edges, stretches = list[tuple[Any, ...]](), []
    for layer, shapes in enumerate(layers, 1):
        for ring in (ring for shape in shapes for ring in rings_of(shape)):
            for first in range(0, len(ring) - 1, _STRETCH):
                points = ring[first : first + _STRETCH + 1]
                centre = (points.min(axis=0) + points.max(axis=0)) / 2
                radius_m = 1.000001 * np.linalg.norm(points - centre, axis=1).max()
                stretches.append((*centre, radius_m, len(edges), len(edges) + len(points) - 1))
                edges += [(*ends, layer) for ends in np.hstack([points[:-1], points[1:]]).tolist()]
    return Borders(edges=np.array(edges, Edge.dtype), stretches=np.array(stretches, Stretch.dtype))


def _convex_corners(shape: Any) -> Points:
    """A row for each: its position, then the steps to the points before and after it."""
    found = [np.zeros((0, 6))]
    for ring in rings_of(shape):
        before, after = (np.roll(ring[:-1], step, axis=0) - ring[:-1] for step in (1, -1))
        is_convex = after[:, 0] * before[:, 1] > after[:, 1] * before[:, 0]
        found.append(np.hstack([ring[:-1], before, after])[is_convex])
    return np.vstack(found)


def _corners(sky: Sky) -> Points:
    chart, closed = sky.chart, sky.chart.widened(sky.chart.closed)
    corners = _convex_corners(closed)
    if len(corners) > _MOST_CORNERS:
        raise InputError(
            f"airspace: the no-fly zones have {len(corners):,} corners, which is over the limit of "
            f"{_MOST_CORNERS:,}. Simplify their outlines, or leave out those that are far away."
        )
    if not np.ptp(sky.tolls):
        return corners
    levels, safer = np.unique(sky.tolls)[1:], []
    for level in levels[:: math.ceil(len(levels) / _MOST_LEVELS)]:
        # Where the background is among the riskier, the riskier area is all but the safer zones.
        is_inverted = sky.tolls[0] >= level
        layers = zip(chart.layers.values(), sky.tolls[1:], strict=True)
        area = shapely.union_all(
            [part for parts, toll in layers if (toll >= level) != is_inverted for part in parts]
        )
        area = area.envelope.buffer(1e6, quad_segs=1).difference(area) if is_inverted else area
        safer.append(_convex_corners(chart.widened(area)))
    others = np.unique(np.vstack(safer), axis=0)
    others = others[~shapely.intersects_xy(closed, *others[:, :2].T)]
    return np.vstack([corners, others[:: len(others) // _MOST_SAFER_CORNERS + 1]])


def _find_ways(sky: Sky) -> None:
    corners = _corners(sky)
    count, sides = len(corners), np.ascontiguousarray(corners[:, 2:])
    spots = _spots(sky.chart.in_space(corners[:, :2]), corners[:, :2])
    sky.spots = grown(sky.spots, sky.places + count)
    sky.spots[sky.places :] = spots
    lengths_m, tolls_m = np.zeros((2, count + 1, count))
    for corner in range(count):
        _find_exits(sky, sky.places + corner, sides, lengths_m[corner], tolls_m[corner])
    if count:
        _join_corners(sky, lengths_m[:-1], tolls_m[:-1])
    exits, first_exit = list[tuple[Any, ...]](), [0]
    for place in range(sky.places):
        if count and not sky.spots[place].is_sealed:
            _find_exits(sky, place, sides, lengths_m[-1], tolls_m[-1])
            seen = np.flatnonzero(tolls_m[-1] < math.inf)
            exits += zip(seen.tolist(), lengths_m[-1, seen], tolls_m[-1, seen], strict=True)
        first_exit.append(len(exits))
    sky.exits, sky.first_exit = np.array(exits, Exit.dtype), np.array(first_exit)  # type: ignore[assignment]


def _join_corners(sky: Sky, lengths_m: FloatGrid, tolls_m: FloatGrid) -> None:
    links_m = np.maximum(tolls_m, tolls_m.T)  # It must touch at both ends.
    links_m = np.where(links_m < math.inf, np.maximum(links_m, 1e-6), 0.0)
    sky.between_toll_m, before = dijkstra(links_m, return_predecessors=True)
    sky.towards, sky.between_m = before.astype(np.int64), np.zeros_like(lengths_m)
    goals = np.arange(len(before))
    for corners in np.argsort(sky.between_toll_m, axis=1, kind="stable").T[1:]:
        nearer = np.maximum(before[goals, corners], 0)
        sky.between_m[goals, corners] = sky.between_m[goals, nearer] + lengths_m[nearer, corners]


@kernel
def _find_exits(sky: Sky, spot: int, sides: FloatGrid, lengths_m: Floats, tolls_m: Floats) -> None:
    """The line to each corner. Its toll is infinite unless it only touches the outline there."""
    a = sky.spots[spot]
    for corner in range(len(sides)):
        b = sky.spots[sky.places + corner]
        east_m, north_m = a.east_m - b.east_m, a.north_m - b.north_m
        before = east_m * sides[corner, 1] - north_m * sides[corner, 0]
        after = east_m * sides[corner, 3] - north_m * sides[corner, 2]
        is_touching = before * after >= 0 or min(abs(before), abs(after)) < 1e-9 * abs(
            before - after
        )
        lengths_m[corner] = apart_m(sky, a, b)
        tolls_m[corner] = toll_m(sky, a, b) if is_touching else math.inf


@kernel
def _fill_legs(sky: Sky, asked: int, known: FloatGrid) -> None:
    for a in range(sky.places):
        for b in range(a):
            known[a, b] = known[b, a] = ask(sky.address, sky, asked, a, b)
