"""A scenario's zones as shapes on a flat map."""

import math
import re
from collections import defaultdict
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ...scenarios import InputError, Scenario
from ...scenarios.errors import show
from ...scenarios.model.risk.zones import NO_FLY, Airspace, Grid, Zone
from .sky import Spot

Points = NDArray[np.float64]  # a row for each
Meaning = str | float  # a kind, a risk per km, or NO_FLY

_STEP_DEG = 0.005  # A parallel this long is a great circle, to a few centimetres.
_LEAST_COSINE = 0.5  # of the angle from the map's centre


class Chart:
    """Positions in degrees are mapped gnomonically, which keeps great circles straight."""

    def __init__(self, scenario: Scenario) -> None:
        airspace, home = scenario.airspace or Airspace(), scenario.anchor
        self._name, self._lon = scenario.name, home.lon or 0.0
        self.radius_m = scenario.earth_radius_m if scenario.geographic else 0.0
        lon, lat = math.radians(self._lon), math.radians(home.lat or 0.0)
        up, east = _on_sphere(np.array([[lon, lat]]))[0], [-math.sin(lon), math.cos(lon), 0.0]
        self._axes = np.array([east, np.cross(up, east), up])
        # By this much a way stays off a zone, for rounding and for the map's own error.
        self.margin_m = 0.25 if self.radius_m else 0.001
        # Each area as the scenario draws it, with its name and meaning
        self.drawn = self._cells(airspace.grid) if airspace.grid else []
        self.drawn += [(zone.id, zone.meaning, self._outline(zone)) for zone in airspace.zones]
        areas = [(meaning, self._flattened(name, shape)) for name, meaning, shape in self.drawn]
        names, self._clearance_m = [name for name, _, _ in self.drawn], airspace.clearance_m
        self._closed = [
            (name, at[1]) for name, at in zip(names, areas, strict=True) if at[0] == NO_FLY
        ]
        closed = shapely.union_all([shape for _, shape in self._closed])
        self.closed = self.widened(closed, airspace.clearance_m)
        self.layers = _apart([area for area in areas if area[0] != NO_FLY])

    def widened(self, shape: Any, more_m: float = 0.0) -> Any:
        return shapely.buffer(shape, more_m + self.margin_m, join_style="mitre", mitre_limit=2)

    def why_sealed(self, spot: Spot) -> str:
        name, apart_m = min(
            (
                (name, shape.distance(shapely.Point(spot.east_m, spot.north_m)))
                for name, shape in self._closed
            ),
            key=lambda pair: pair[1],
        )
        if apart_m <= 3 * self.margin_m:
            return f"it is inside the no-fly zone {name}"
        if apart_m <= 2 * self._clearance_m:
            return f"it is within the clearance of the no-fly zone {name}"
        return f"no-fly zones cut it off from the depots; the nearest is {name}"

    def flat(self, points: Points, what: str) -> Points:
        """From the scenario's coordinates to the map."""
        if not self.radius_m:
            return points
        turned = _on_sphere(np.radians(points)) @ self._axes.T
        if (turned[:, 2] < _LEAST_COSINE).any():
            raise InputError(
                f"{self._name}, airspace: {what} is thousands of kilometres from the first depot. "
                "A zone's points are [lon, lat], in that order."
            )
        return np.asarray(self.radius_m * turned[:, :2] / turned[:, 2:])

    def in_space(self, flat: Points) -> Points:
        """From the map to the coordinates of the world's places."""
        lifted = np.column_stack([flat, np.full(len(flat), self.radius_m)])
        if not self.radius_m:
            return lifted
        return np.asarray(
            self.radius_m * lifted / np.linalg.norm(lifted, axis=1)[:, None] @ self._axes
        )

    def as_written(self, flat: Points) -> Points:
        """From the map to the scenario's coordinates."""
        if not self.radius_m:
            return flat
        x_m, y_m, z_m = self.in_space(flat).T
        return np.degrees([np.arctan2(y_m, x_m), np.arctan2(z_m, np.hypot(x_m, y_m))]).T

    def _outline(self, zone: Zone) -> Any:
        rings = [np.array(ring) for ring in (zone.polygon, *zone.holes)]
        for ring in rings if self.radius_m else ():  # One across the date line stays in one piece.
            ring[:, 0] -= 360 * np.round((ring[:, 0] - self._lon) / 360)
        shape = shapely.Polygon(rings[0], rings[1:])
        if not shape.is_valid:
            raise InputError(
                f"{self._name}, airspace, zone {show(zone.id)}: its outline is not that of an area "
                f"({shapely.is_valid_reason(shape)}). List its points in order, once round."
            )
        return shape

    def _cells(self, grid: Grid) -> list[tuple[str, Meaning, Any]]:
        size = np.full(2, grid.cell_m)
        if self.radius_m:
            size = np.degrees(size / self.radius_m) / [
                math.cos(math.radians(grid.south_west[1])),
                1,
            ]
        areas = []
        for letter, meaning in grid.legend.items():
            runs = [
                shapely.box(run.start(), up, run.end(), up + 1)
                for up, row in enumerate(reversed(grid.rows))
                for run in re.finditer(f"{re.escape(letter)}+", row)
            ]
            cells = shapely.simplify(shapely.union_all(runs), 0)
            shape = shapely.transform(cells, lambda corners: grid.south_west + size * corners)
            areas += [(f"grid {letter}", meaning, part) for part in polygons_of(shape)]
        return areas

    def _flattened(self, name: str, shape: Any) -> Any:
        if not self.radius_m:
            return shape
        what = f"zone {show(name)}"
        self.flat(shapely.get_coordinates(shape), what)
        fine = shapely.segmentize(shape, _STEP_DEG)
        mapped = shapely.transform(fine, lambda points: self.flat(points, what))
        return shapely.buffer(shapely.simplify(mapped, self.margin_m / 2), 0)


def polygons_of(shape: Any) -> list[Any]:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def rings_of(shape: Any) -> list[Points]:
    """Closed rings, each with the shape on its left."""
    polygons = shapely.orient_polygons(np.array(polygons_of(shape), object))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygons)]


def _on_sphere(radians: Points) -> Points:
    lon, lat = radians.T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _apart(areas: list[tuple[Meaning, Any]]) -> dict[Meaning, list[Any]]:
    """Each area, less the later ones that overlap it."""
    tree, layers = (
        shapely.STRtree([shape for _, shape in areas]),
        defaultdict[Meaning, list[Any]](list),
    )
    for index, (meaning, shape) in enumerate(areas):
        later = [areas[other][1] for other in sorted(tree.query(shape)) if other > index]
        layers[meaning] += polygons_of(
            shape.difference(shapely.union_all(later)) if later else shape
        )
    return dict(layers)
