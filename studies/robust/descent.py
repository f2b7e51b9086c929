"""A local search that keeps each small change to a plan that does better on sampled days."""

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
from .moves import EditableTrip, Routes, changed

Measure = Callable[[Any], float]

_SCREENS = (6, 24, 96)  # A change must gain on this many days before it is flown on more.
_NEARBY = 12  # places in the order of service


class Descent:
    """First-improvement descent on `measure` of the objective, with common random numbers.

    `days` are replications of `seed`. A change is screened on a few of them before it is flown on
    all: on the worst days with `is_tail`, and otherwise on random ones.
    """

    def __init__(
        self,
        world: World,
        plan: Plan,
        seed: int,
        days: range,
        measure: Measure,
        is_tail: bool,
        budget: Budget | None = None,
    ) -> None:
        """Once the `budget` is overdue, this and `run` raise `OutOfTime`."""
        self._check = (budget or Budget(None, None)).check
        self._world, self._seed, self._days = world, seed, days
        self._measure, self._is_tail, self._rng = measure, is_tail, Random(seed)
        self._routes = _routes_of(world, plan)
        self._may_overrun = has_tight_capacities(world)
        spare_trips = sum(map(len, self._routes.values()))
        self._listing, self._router = new_listing(world, spare_trips=spare_trips), new_router(world)
        self._router.keeps_time = False  # The engine checks that, since it knows the queues.
        self._tally, self._kpis = new_tally(world), Kpis.table(len(days))
        self._is_feasible = self._list(self._routes)
        self._keep(self._routes, self._objectives(np.arange(len(days))))

    def run(self, budget: Budget) -> Plan:
        steps = 0
        while self._is_feasible and len(self._served) > 1 and not budget.is_over(steps):
            self._try_change()
            steps += 1
            if steps % 20 == 0:
                budget.report(steps, None)
        self._list(self._routes)
        return finished_plan(self._world, trips_by_drone(self._listing))

    def _try_change(self) -> None:
        """Try one move on two orders that are served at about the same time."""
        served, rng = self._served, self._rng
        at = rng.randrange(len(served))
        nearby = range(max(at - _NEARBY, 0), min(at + _NEARBY + 1, len(served)))
        other = rng.choice([position for position in nearby if position != at])
        routes = changed(self._routes, served[at], served[other], rng)
        if not self._list(routes):
            return
        objectives, done = self._kept_objectives.copy(), 0
        for count in (*_SCREENS, len(objectives)):
            days = self._screening_order[done:count]
            done = min(count, len(objectives))
            objectives[days] = self._objectives(days)
            if done < len(objectives) and objectives.sum() >= self._kept_objectives.sum():
                return
        if self._measure(objectives) < self._measure(self._kept_objectives):
            self._keep(routes, objectives)

    def _keep(self, routes: Routes, objectives: Any) -> None:
        """Adopt the trips that were flown last, whose objective on each day is in `objectives`."""
        self._routes, self._kept_objectives = routes, objectives
        shuffled = np.random.default_rng(self._rng.getrandbits(32)).permutation(len(objectives))
        if self._is_tail:
            self._screening_order = np.argsort(-objectives, kind="stable")
        else:
            self._screening_order = shuffled
        served_s = self._listing.engine.day.outcomes["served_s"]
        orders = [order for listed in routes.values() for each in listed for order in each.orders]
        self._served = sorted(orders, key=np.nan_to_num(served_s).tolist().__getitem__)

    def _list(self, routes: Routes) -> bool:
        """Give the engine these trips. Return whether they are feasible on the nominal day."""
        listing, day = self._listing, self._listing.engine.day
        clear(listing)
        for drone, listed in routes.items():
            if sum(bool(trip.orders) for trip in listed) > self._world.vehicles[drone].max_trips:
                return False
            for index, trip in enumerate(listed):
                stops = trip.stops
                if stops is None:
                    stops = self._with_stations(drone, trip)
                    if stops is None:
                        return False
                    listed[index] = trip._replace(stops=stops)
                places = np.array(stops, np.int64)
                if not list_trip(listing, drone, places, trip.not_before_s, trip.recharge):
                    return False
        day.is_check, day.is_noisy = True, False
        simulate_listing(listing)
        day.is_check, day.is_noisy = False, True
        return listing.broken == 0 and not (self._may_overrun and any(capacity_faults(day)))

    def _with_stations(self, drone: int, trip: EditableTrip) -> tuple[int, ...] | None:
        router = self._router
        depart_home(router, drone, 0.0, 0.0)
        if route_trip(router, np.array(trip.orders, np.int64)) != Feasibility.OK:
            return None
        return tuple(router.stops[: router.stop_count].tolist())

    def _objectives(self, days: Any) -> Any:
        engine, kpis = self._listing.engine, self._kpis
        for row, day in enumerate(days.tolist()):
            self._check()
            replay(engine, self._seed, self._days[day], kpis[row : row + 1], self._tally)
        return kpis["objective"][: len(days)].copy()


def _routes_of(world: World, plan: Plan) -> Routes:
    based = world.sites["is_open"][world.home_sites]
    routes: Routes = {drone: [] for drone in np.flatnonzero(based).tolist()}
    for entry in plan.drones:
        for trip in entry.trips:
            stops = tuple(visits_of(world, trip.stops).tolist())
            orders = tuple(visit for visit in stops if visit < len(world.orders))
            listed = routes.setdefault(world.vehicle_index[entry.drone], [])
            listed.append(EditableTrip(orders, stops, trip.not_before_s, bool(trip.recharge)))
    return routes
