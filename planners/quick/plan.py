"""The quick plan: each fleet by the greedy rule that suits it."""

import copy

import numpy as np

from ...scenarios import Plan
from ...sim.jit.records import NONE
from ...sim.plans.network import number_kinds
from ...sim.plans.record import trips_of
from ...sim.state.day import Day
from ...sim.state.world import World
from ..budget import Budget
from ..common.finalize import Trips, finished_plan
from ..common.unserved import OUT_OF_TIME
from ..job import Found
from ..policies.dispatcher import Rule
from ..policies.simple import SimpleDispatcher
from .dispatching import dispatched_day

# What a planner adds to its details when it has had to settle for this plan, or for a partial one
CUT_SHORT = {"cut_short": True}
_LARGE_DAY = 10_000  # orders
_MOST_FLAGS = 50_000_000


def quick_plan(world: World) -> Plan:
    """The drones from depots and the couriers take what they can, and the trucks the rest."""
    # A dispatcher keeps a flag for each kind of drone and each order.
    has_many_kinds = len(np.unique(world.vehicles["kind"])) * len(world.orders) > _MOST_FLAGS
    if world.has_pickup_rules or (has_many_kinds and not world.scenario.trucks):
        from .pickups import listed_trips

        trips: Trips = listed_trips(world)
    else:
        trips = _dispatched_trips(world)
    if not world.scenario.trucks:
        return finished_plan(world, trips, otherwise=OUT_OF_TIME)
    from .trucks import truck_rounds

    taken = [world.place_index[at] for own in trips.values() for trip in own for at in trip.stops]
    trucks = truck_rounds(world, np.setdiff1d(np.arange(len(world.orders)), taken))
    return finished_plan(world, trips, trucks, otherwise=OUT_OF_TIME)


def is_cut_short(found: Found) -> bool:
    return CUT_SHORT.items() <= found.details.items()


class Standby:
    """A search's quick plan. A large day's is made at once, so that Ctrl-C need not wait for it."""

    def __init__(self, world: World, budget: Budget, large_day: int = _LARGE_DAY) -> None:
        self._world = world
        self._plan: Plan | None = None
        if len(world.orders) >= large_day and budget.lacks_standby:
            started_s = budget.elapsed_s
            self._plan = quick_plan(world)
            budget.note_standby()
            budget.keep_back(
                budget.elapsed_s - started_s
            )  # Any plan takes about as long to finish.

    def plan(self) -> Plan:
        return self._plan or quick_plan(self._world)


def _quickest_dispatcher(day: Day) -> SimpleDispatcher:
    dispatcher = SimpleDispatcher(day, Rule.EARLIEST_DUE)
    dispatcher.dispatch.router.is_directed = True
    return dispatcher


def _without_closed_stations(world: World) -> World:
    """`safe_return` looks through all sites at every stop, and most may be candidates."""
    sites, fewer = world.sites, copy.copy(world)
    is_kept = sites["is_open"] | sites["is_depot"] | (sites["first_spare"] != NONE)
    fewer.sites, fewer.places = sites[is_kept], world.places.copy()
    fewer.sites["number"] = np.arange(len(fewer.sites))
    fewer.places["site"] = NONE
    fewer.places["site"][fewer.sites["place"]] = fewer.sites["number"]
    return fewer


def _dispatched_trips(world: World) -> Trips:
    vehicles = world.vehicles
    drones = np.flatnonzero(~vehicles["is_truck"] & (vehicles["carrier"] == NONE))
    if not len(drones):
        return {}
    alone = _without_closed_stations(world)
    alone.vehicles = vehicles[drones]
    number_kinds(alone.vehicles)
    day = dispatched_day(alone, _quickest_dispatcher)
    return {int(drones[at]): trips for at, trips in trips_of(day).items()}
