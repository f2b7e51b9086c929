"""Puts one day of random demand after another into the same `Day`, without building a world.

The world is built once, for more orders than any day has had, so its depots and stations keep their
numbers. Each day's orders are written over the first rows, and the tables whose length counts
them are shortened. Such a day is for kernels: its world's scenario and ids are not that day's.
"""

import copy
import math
from itertools import cycle, islice
from typing import Any

import numpy as np

from ..scenarios import Scenario
from ..scenarios.model.globe import on_sphere_m
from .build import build_world, keys_of
from .jit.kernel import kernel
from .jit.records import Ints, Table, ints
from .jit.struct import Bundle
from .state.day import Day
from .state.order_pool import refill_pool
from .state.world import Order, Visit, World
from .uncertainty.arrivals import Arrivals, ample, models_of, new_arrivals
from .uncertainty.demand import name_of_copy, with_orders
from .uncertainty.parameters import fit_to_run

Keys = np.ndarray[tuple[int, int], np.dtype[np.uint64]]


def can_redraw(world: World) -> bool:
    """Whether it has random demand, and nothing is built from its orders but their own rows."""
    scenario = world.scenario
    return scenario.uncertainty.demand is not None and not (
        scenario.trucks
        or scenario.places
        or scenario.facilities
        or world.has_pickup_rules
        or world.has_risk
        or world.weighs_operation
        or any(order.origin_earliest_s is not None for order in scenario.orders)
    )


class _Originals(Bundle):
    """By model, the rows of which a day's orders are copies."""

    orders: Table[Order]
    visits: Table[Visit]
    keys: Keys  # and by the number of the copy
    rows: Ints  # in the scenario's orders
    copied_rows: Ints  # the same, by order of the latest day


class Redrawer:
    """Call `draw`, and then `fill` a day that `fits`. It serves many days, but one thread."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._models = scenario, models_of(scenario)
        self._arrivals, self._count = new_arrivals(scenario), 0
        self._template: World | None = None
        self._has_disruptions, self._is_geographic = False, scenario.geographic
        given = scenario.uncertainty
        self._depends_on_length = scenario.end_s is None and bool(given.weather or given.outages)
        row_of = {order.id: row for row, order in enumerate(scenario.orders)}
        self._originals = _Originals(
            orders=Order.table(0),
            visits=Visit.table(0),
            keys=np.zeros((len(self._models), 1), np.uint64),
            rows=np.array([row_of[model.id] for model in self._models], np.int64),
            copied_rows=ints(0),
        )

    @property
    def model_rows(self) -> Ints:
        """For each order of the day that was filled last, the row of its model in the scenario."""
        return self._originals.copied_rows

    def draw(self, seed: int, replication: int) -> None:
        arrivals, originals = self._arrivals, self._originals
        self._count = arrivals.draw(seed, replication)
        if self._template is None or self._count > len(self._template.orders):
            room = ample(max(self._count, arrivals.edges[-1]))
            self._build_template(max(room, len(self._models)))
        if (known := originals.keys.shape[1]) <= (most := arrivals.most_copies):
            numbers = range(known, most + most // 8 + 2)
            names = [name_of_copy(model.id, number) for model in self._models for number in numbers]
            more = keys_of(names, b"place").reshape(-1, len(numbers))
            originals.keys = np.hstack([originals.keys, more])

    def fits(self, day: Day) -> bool:
        """Whether a day that was made on a `new_world` is still of the size for what is drawn."""
        return self._template is not None and day.world.scenario is self._template.scenario

    def new_world(self) -> World:
        """One with room for the orders just drawn, and its own copy of all that `fill` changes."""
        assert self._template is not None
        world = copy.copy(self._template)
        world.orders, world.visits = world.orders.copy(), world.visits.copy()
        world.places, world.tariff = world.places.copy(), copy.copy(world.tariff)
        world.uncertainty = copy.copy(world.uncertainty)
        world.uncertainty.outages = world.uncertainty.outages.copy()
        return world

    def fill(self, day: Day) -> None:
        world, count = day.world, self._count
        world.shorten("orders", count)
        day.shorten("outcomes", count)
        if self._has_disruptions:
            day.shorten("disruptions", count)
        working_s = _copy_orders(world, self._originals, self._arrivals)
        if self._depends_on_length:
            fit_to_run(world.uncertainty, world.scenario, working_s)
        if self._is_geographic:
            places: Any = world.places[:count]
            lat, lon = np.radians(places["y_m"]), np.radians(places["x_m"])
            places["x_m"], places["y_m"], places["z_m"] = on_sphere_m(lat, lon, world.radius_m)
        refill_pool(world, day.pool, self._arrivals.sorting)

    def _build_template(self, room: int) -> None:
        """Its first orders are the models, and the rest repeat them."""
        orders = [
            model.model_copy(update={"id": name_of_copy(model.id, row + 1)})
            for row, model in enumerate(islice(cycle(self._models), room))
        ]
        self._template = world = build_world(with_orders(self._scenario, orders))
        self._originals.orders, self._originals.visits = world.orders, world.visits
        self._originals.copied_rows = ints(room)
        self._has_disruptions = world.uncertainty.has_disruptions


@kernel
def _copy_orders(world: World, originals: _Originals, arrivals: Arrivals) -> float:
    """Gives the day's `Scenario.working_s`, were it to have no `end_s`."""
    working_s, last_release_s = 0.0, 0.0
    for index in range(arrivals.count):
        arrival, place = arrivals.drawn[index], world.places[index]
        place.x_m, place.y_m = arrival.east, arrival.north
        place.key = originals.keys[arrival.model, arrival.number]
        originals.copied_rows[index] = originals.rows[arrival.model]
        world.orders[index] = originals.orders[arrival.model]
        world.visits[index] = originals.visits[arrival.model]
        order, visit = world.orders[index], world.visits[index]
        order.release_s = order.ready_s = last_release_s = arrival.release_s
        order.due_s += arrival.later_s
        order.from_s += arrival.later_s
        order.earliest_s += arrival.later_s
        order.latest_s += arrival.later_s
        visit.place = visit.order = index
        visit.earliest_s, visit.latest_s = order.earliest_s, order.latest_s
        working_s = max(working_s, order.release_s, order.due_s if order.due_s < math.inf else 0.0)
    if world.tariff.is_priced and world.end_s == math.inf:
        world.tariff.least_run_s = last_release_s
    return working_s
