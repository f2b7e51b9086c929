"""The zones as arrays. Spots are numbered as the world's places are, and then come the corners."""

from typing import Any

import numpy as np

from ..jit.records import FloatGrid, Floats, IntGrid, Ints, Row, Table, floats, ints
from ..jit.struct import Bundle
from .legs import address_of_measure

# The length of a leg that cannot be flown. It is finite, so that planners can subtract it.
NO_WAY_M = 1e9


class Spot(Row):
    x_m: float
    y_m: float
    z_m: float
    # On the map, where every straight leg is a straight line
    east_m: float
    north_m: float
    is_sealed: bool  # in a no-fly zone, or ringed by one


class Edge(Row):
    """Part of an outline, with its layer on the left."""

    from_east_m: float
    from_north_m: float
    to_east_m: float
    to_north_m: float
    layer: int


class Stretch(Row):
    """Some edges in a row, and a circle that holds them."""

    east_m: float
    north_m: float
    radius_m: float
    first: int
    end: int


class Borders(Bundle):
    """The outlines of areas that do not overlap. All that is outside them is layer 0."""

    edges: Table[Edge]
    stretches: Table[Stretch]


class Exit(Row):
    """A corner that a way from some place may turn at first."""

    corner: int
    length_m: float
    toll_m: float  # its length, with risky stretches counted longer


class Sky(Bundle):
    """Memory is linear in the places, but for tables of all legs on days with few."""

    radius_m: float
    caution: float
    places: int
    address: int  # for `legs.ask`
    spots: Table[Spot]
    walls: Borders  # layer 1 is closed
    zones: Borders
    is_closed: Floats  # by layer of walls
    rates: FloatGrid  # risk per metre, by class of drone and layer of zones
    tolls: Floats  # what a metre counts as, by layer of zones
    # The best ways
    exits: Table[Exit]
    first_exit: Ints  # by place
    between_m: FloatGrid  # by corner and corner
    between_toll_m: FloatGrid
    towards: IntGrid  # by corner to reach and corner left: the next one
    known_m: FloatGrid  # by place and place
    known_risk: FloatGrid  # by class of drone and place, and place
    # For Python only
    chart: Any
    cautious: dict[float, "Sky"]  # the same zones at each caution so far

    def __setstate__(self, fields: dict[str, Any]) -> None:
        super().__setstate__(fields)
        self.address = address_of_measure(self) if self.places else 0

    @property
    def has_detours(self) -> bool:
        return bool(len(self.walls.edges) or (self.caution and np.ptp(self.tolls)))


def is_sealed(sky: Sky, place: int) -> bool:
    return place < sky.places and bool(sky.spots[place].is_sealed)


def open_sky(**fields: Any) -> Sky:
    """No zones and no risk, but for the given fields."""
    nothing = Borders(edges=Edge.table(0), stretches=Stretch.table(0))
    empty = {
        "spots": Spot.table(0),
        "walls": nothing,
        "zones": nothing,
        "is_closed": np.array([0.0, 1.0]),
        "tolls": floats(0),
        "exits": Exit.table(0),
        "first_exit": ints(0),
        "towards": np.zeros((0, 0), np.int64),
        "chart": None,
        "cautious": {},
    }
    grids = ("rates", "between_m", "between_toll_m", "known_m", "known_risk")
    return Sky(**empty | dict.fromkeys(grids, np.zeros((0, 0))) | fields)
