"""Keeps each small change to a plan that does better on the sampled days."""

from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np

from ...planners.budget import Budget
from ...planners.common.engine_eval import (
    clear,
    list_trip,
    new_listing,
    simulate_listing,
    trips_by_drone,
)
from ...planners.common.finalize import finished_plan
from ...planners.common.trip.router import Feasibility, depart_home, new_router
from ...planners.common.trip.stations import route_trip
from ...scenarios import Plan
from ...sim.plans.load import visits_of
from ...sim.plans.network import capacity_faults, has_tight_capacities
from ...sim.results.kpis import Kpis
from ...sim.state.world import World
from ..stress.tally import new_tally
from ..stress.trial import replay
from .moves import Route, Routes, changed

Measure = Callable[[Any], float]

_SCREENS = (6, 24, 96)  # A change must gain on this many days before it is flown on more.
_NEARBY = 12  # places in the order of service


class Descent:
    """`days` are replications of `seed`. With `is_tail`, the worst of them screen a change."""

    def __init__(
        self, world: World, plan: Plan, seed: int, days: range, measure: Measure, is_tail: bool
    ) -> None:
        self._world, self._seed, self._days = world, seed, days
        self._measure, self._is_tail, self._rng = measure, is_tail, Random(seed)
        self._routes, self._may_overrun = _routes_of(world, plan), has_tight_capacities(world)
        spare_trips = sum(map(len, self._routes.values()))
        self._listing, self._router = new_listing(world, spare_trips=spare_trips), new_router(world)
        self._router.keeps_time = False  # The engine judges that, since it knows the queues.
        self._tally, self._kpis = new_tally(world), Kpis.table(len(days))
        self._is_sound = self._list(self._routes)
        self._keep(self._routes, self._objectives(np.arange(len(days))))

    def run(self, budget: Budget) -> Plan:
        steps = 0
        while self._is_sound and len(self._served) > 1 and not budget.is_over(steps):
            self._try_change()
            steps += 1
            if steps % 20 == 0:
                budget.report(steps, None)
        self._list(self._routes)
        return finished_plan(self._world, trips_by_drone(self._listing))

    def _try_change(self) -> None:
        served, rng = self._served, self._rng
        at = rng.randrange(len(served))
        nearby = range(max(at - _NEARBY, 0), min(at + _NEARBY + 1, len(served)))
        other = rng.choice([position for position in nearby if position != at])
        routes = changed(self._routes, served[at], served[other], rng)
        if not self._list(routes):
            return
        found, done = self._found.copy(), 0
        for count in (*_SCREENS, len(found)):
            days, done = self._turn[done:count], min(count, len(found))
            found[days] = self._objectives(days)
            if done < len(found) and found.sum() >= self._found.sum():
                return
        if self._measure(found) < self._measure(self._found):
            self._keep(routes, found)

    def _keep(self, routes: Routes, found: Any) -> None:
        """The routes must be the ones that were flown last."""
        self._routes, self._found = routes, found
        shuffled = np.random.default_rng(self._rng.getrandbits(32)).permutation(len(found))
        self._turn = np.argsort(-found, kind="stable") if self._is_tail else shuffled
        served_s = self._listing.engine.day.outcomes["served_s"]
        orders = [order for listed in routes.values() for each in listed for order in each.orders]
        self._served = sorted(orders, key=lambda order: np.nan_to_num(served_s[order]))

    def _list(self, routes: Routes) -> bool:
        """Give the engine these routes. Gives whether they keep every rule on the nominal day."""
        listing, day = self._listing, self._listing.engine.day
        clear(listing)
        for drone, listed in routes.items():
            if sum(bool(route.orders) for route in listed) > self._world.vehicles[drone].max_trips:
                return False
            for index, route in enumerate(listed):
                if (stops := route.stops) is None:
                    if (stops := self._with_stations(drone, route)) is None:
                        return False
                    listed[index] = route._replace(stops=stops)
                places = np.array(stops, np.int64)
                if not list_trip(listing, drone, places, route.not_before_s, route.recharge):
                    return False
        day.is_check, day.is_noisy = True, False
        simulate_listing(listing)
        day.is_check, day.is_noisy = False, True
        return listing.broken == 0 and not (self._may_overrun and any(capacity_faults(day)))

    def _with_stations(self, drone: int, route: Route) -> tuple[int, ...] | None:
        router = self._router
        depart_home(router, drone, 0.0, 0.0)
        if route_trip(router, np.array(route.orders, np.int64)) != Feasibility.OK:
            return None
        return tuple(router.stops[: router.stop_count].tolist())

    def _objectives(self, days: Any) -> Any:
        engine, kpis = self._listing.engine, self._kpis
        for row, day in enumerate(days.tolist()):
            replay(engine, self._seed, self._days[day], kpis[row : row + 1], self._tally)
        return kpis["objective"][: len(days)].copy()


def _routes_of(world: World, plan: Plan) -> Routes:
    based = world.sites["is_open"][world.home_sites]
    routes: Routes = {drone: [] for drone in np.flatnonzero(based).tolist()}
    for entry in plan.drones:
        for trip in entry.trips:
            stops = tuple(visits_of(world, trip.stops).tolist())
            orders = tuple(visit for visit in stops if world.has_order(visit))
            route = Route(orders, stops, trip.not_before_s, trip.recharge)
            routes.setdefault(world.vehicle_index[entry.drone], []).append(route)
    return routes
