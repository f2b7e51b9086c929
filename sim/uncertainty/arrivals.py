"""Draws when and where the orders of a day of random demand come.

Arrivals are one Poisson process, laid along the hours' rates or along the scenario's orders. Each
is a copy of one of those orders, its *model*.
"""

import math

import numpy as np

from ...scenarios import InputError, Order, Scenario
from ...scenarios.model.rows import MOST_ORDERS
from ..jit.kernel import kernel
from ..jit.records import NONE, Floats, Row, Table, floats
from ..jit.struct import Bundle
from ..state.sorting import Keyed, sort_keyed, sorting_space
from ..state.uncertainty import Stream, UncertaintyParameters
from .parameters import build_uncertainty
from .variates import day_key, draw, factor, uniform

# The draws of each arrival
_GAP, _CHOICE, _RADIUS, _BEARING = range(4)  # `_CHOICE` picks its model, or else its jitter.


class Model(Row):
    release_s: float
    east: float  # x_m, or the longitude
    north: float  # y_m, or the latitude
    is_scattered: bool
    copies: int  # today


class Arrival(Row):
    model: int
    number: int  # among the copies of its model, from 1
    release_s: float
    later_s: float  # than its model
    is_moved: bool
    east: float
    north: float


class Arrivals(Bundle):
    """A scenario's random demand, and the latest day that was drawn from it."""

    name: str
    models: Table[Model]  # in the order of their ids
    rates: Floats  # by hour, or by model
    is_hourly: bool
    scale: float
    jitter_s: float
    scatter_m: float
    radius_m: float  # of the earth; zero on a plane
    uncertainty: UncertaintyParameters
    key: np.uint64  # of the day
    edges: Floats  # the orders that are expected before each rate
    unsorted: Table[Arrival]
    sorting: Table[Keyed]
    drawn: Table[Arrival]  # the first `count`, in order of release
    count: int
    most_copies: int  # of any model

    def draw(self, seed: int, replication: int) -> int:
        """Gives how many orders come."""
        while (count := _draw_day(self, seed, replication)) == NONE:
            expected = self.edges[-1]
            if expected > MOST_ORDERS:
                raise InputError(
                    f"{self.name}, uncertainty, demand: replication {replication} would have about "
                    f"{expected:,.0f} orders, over the limit of {MOST_ORDERS:,}. "
                    "Lower its cv or scale."
                )
            room = max(ample(expected), len(self.drawn) * 5 // 4)
            self.unsorted, self.drawn = Arrival.table(room), Arrival.table(room)
            self.sorting = sorting_space(room)
        return count


def ample(expected: float) -> int:
    """A count that a Poisson variate with about this mean seldom passes."""
    return math.ceil(expected + 5 * math.sqrt(expected)) + 5


def models_of(scenario: Scenario) -> list[Order]:
    return sorted(scenario.orders, key=lambda order: order.id)


def new_arrivals(scenario: Scenario) -> Arrivals:
    demand, models, on_globe = scenario.uncertainty.demand, models_of(scenario), scenario.geographic
    assert demand is not None
    rates = np.array(demand.per_hour or [1.0] * len(models), float)
    still = scenario.uncertainty.model_copy(update={"outages": (), "weather": None})
    return Arrivals(
        name=scenario.name,
        models=Model.table(
            len(models),
            release_s=[row.release_s for row in models],
            east=[(row.lon if on_globe else row.x_m) or 0.0 for row in models],
            north=[(row.lat if on_globe else row.y_m) or 0.0 for row in models],
            is_scattered=[demand.scatter_m > 0 and row.destination is None for row in models],
        ),
        rates=rates,
        is_hourly=bool(demand.per_hour),
        scale=demand.scale,
        jitter_s=demand.jitter_s,
        scatter_m=demand.scatter_m,
        radius_m=scenario.earth_radius_m if on_globe else 0.0,
        uncertainty=build_uncertainty(scenario.model_copy(update={"uncertainty": still}), {}),
        edges=floats(len(rates) + 1),
        unsorted=Arrival.table(0),
        sorting=sorting_space(0),
        drawn=Arrival.table(0),
    )


@kernel
def _share(arrivals: Arrivals, row: int, purpose: int) -> float:
    return uniform(draw(arrivals.key, np.uint64(row), Stream.ARRIVAL.value, purpose))


@kernel
def _lay_edges(arrivals: Arrivals) -> None:
    level, stream = arrivals.scale, Stream.DEMAND.value
    if arrivals.uncertainty.noise[stream].cv > 0:
        level *= factor(arrivals.uncertainty, stream, draw(arrivals.key, np.uint64(0), stream, 0))
    for slot, rate in enumerate(arrivals.rates):
        arrivals.edges[slot + 1] = arrivals.edges[slot] + level * rate


@kernel
def _time(arrivals: Arrivals, row: int, slot: int, along: float) -> None:
    """Choose the model and the release of the arrival that lies so far along the process."""
    arrival, edges, share = arrivals.unsorted[row], arrivals.edges, _share(arrivals, row, _CHOICE)
    arrival.model = int(share * len(arrivals.models)) if arrivals.is_hourly else slot
    usual_s = arrivals.models[arrival.model].release_s
    if arrivals.is_hourly:
        arrival.release_s = 3600 * (slot + (along - edges[slot]) / (edges[slot + 1] - edges[slot]))
    else:
        arrival.release_s = usual_s + min(arrivals.jitter_s, usual_s) * (2 * share - 1)
    arrival.later_s = arrival.release_s - usual_s


@kernel
def _scatter(arrivals: Arrivals, row: int) -> None:
    """Put it anywhere on a disc round its model."""
    arrival, radius_m = arrivals.unsorted[row], arrivals.radius_m
    model = arrivals.models[arrival.model]
    arrival.east, arrival.north, arrival.is_moved = model.east, model.north, model.is_scattered
    if not model.is_scattered:
        return
    off_m = arrivals.scatter_m * math.sqrt(_share(arrivals, row, _RADIUS))
    angle = 2 * math.pi * _share(arrivals, row, _BEARING)
    east_m, north_m = off_m * math.cos(angle), off_m * math.sin(angle)
    if radius_m == 0:
        arrival.east, arrival.north = model.east + east_m, model.north + north_m
    else:
        east_deg = math.degrees(east_m / radius_m) / math.cos(math.radians(model.north))
        arrival.east = (model.east + east_deg + 180) % 360 - 180
        arrival.north = min(max(model.north + math.degrees(north_m / radius_m), -90.0), 90.0)


@kernel
def _number_copies(arrivals: Arrivals) -> None:
    sort_keyed(arrivals.sorting, arrivals.count)
    arrivals.most_copies = 0
    for model in arrivals.models:
        model.copies = 0
    for rank in range(arrivals.count):
        arrivals.drawn[rank] = arrivals.unsorted[arrivals.sorting[rank].row]
        model = arrivals.models[arrivals.drawn[rank].model]
        model.copies += 1
        arrivals.drawn[rank].number = model.copies
        arrivals.most_copies = max(arrivals.most_copies, model.copies)


@kernel
def _draw_day(arrivals: Arrivals, seed: int, replication: int) -> int:
    """Gives the count, or NONE if there are too many orders for the tables."""
    arrivals.key = day_key(seed, replication)
    _lay_edges(arrivals)
    edges, count, slot = arrivals.edges, 0, 0
    if edges[-1] > MOST_ORDERS:
        return NONE
    along = -math.log(_share(arrivals, 0, _GAP))
    while along < edges[-1]:
        if count == len(arrivals.drawn):
            return NONE
        while edges[slot + 1] <= along:
            slot += 1
        _time(arrivals, count, slot, along)
        _scatter(arrivals, count)
        keyed = arrivals.sorting[count]
        keyed.key, keyed.row = arrivals.unsorted[count].release_s, count
        count += 1
        along -= math.log(_share(arrivals, count, _GAP))
    arrivals.count = count
    _number_copies(arrivals)
    return count
