"""The planners behind `replan`."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...scenarios import InputError, Plan
from ...scenarios.errors import show
from ...sim.build import build_world
from ...sim.jit.records import NONE
from ...sim.state.day import Day
from ...sim.state.world import World
from ..budget import Budget
from ..common.initial_state import InitialState, start_of_day
from ..common.rng import new_rng
from ..job import Job
from ..plugins import function_of, name_of
from ..registry import planner_named
from ..search.drones.convert import recall_drone_routes
from ..search.drones.profile import gather
from ..search.searcher import Searcher
from ..search.stages import cooled
from .policy import Advice, Adviser, ReplanDispatcher
from .remainder import remainder

_TEMPERATURES = 0.2, 0.02
_SLICES = 5
_ITERATIONS_AN_ORDER = 60  # where few orders wait, more would only repeat themselves
# Orders yet to come will want the drones too. This is what a second of a drone's time is worth
# to them, in seconds of one order's delay.
_FUTURE_PRICE = 0.5


@dataclass(frozen=True)
class Replan:
    """The policy `replan`, with a planner of your choice and its iterations for each decision."""

    planner: Any = "search"
    iterations: int = 500

    def __post_init__(self) -> None:
        if not isinstance(self.iterations, int) or self.iterations < 1:
            raise InputError(f"iterations: {show(self.iterations)} is not a whole number above 0.")
        if isinstance(self.planner, str):
            planner_named(self.planner)

    @property
    def name(self) -> str:
        planner = self.planner if isinstance(self.planner, str) else name_of(self.planner)
        return "replan" if planner == "search" else f"replan:{planner}"

    def dispatcher_for(self, day: Day) -> ReplanDispatcher:
        kind = WarmSearch if self.planner == "search" else AnyPlanner
        adviser: Adviser = kind(day.world, self)
        return ReplanDispatcher(day, adviser)


class WarmSearch:
    """`search`, from its last plan, with each busy drone free when it is expected back."""

    def __init__(self, world: World, policy: Replan) -> None:
        self.iterations = policy.iterations
        self.searcher = Searcher(world, start_of_day(world), new_rng(0))
        state = self.searcher.state
        state.end_price += _FUTURE_PRICE * (state.late_price + world.weights.waiting_s)
        state.ranks_by_search_objective = True
        # Set from all the day's orders, these would let the future show in today's decisions.
        state.has_deadlines = True
        if self.searcher.drone_routes is not None:
            self.searcher.drone_routes.is_timed = True

    def restart(self) -> None:
        self.searcher.state.rng = new_rng(0)
        self.searcher.load(Plan())

    def advise(self, initial: InitialState, drone: int, bay_wait_s: float) -> Advice:
        searcher, state, drone_routes = (
            self.searcher,
            self.searcher.state,
            self.searcher.drone_routes,
        )
        assert drone_routes is not None
        searcher.begin_at(initial)
        drone_routes.bay_wait_s = bay_wait_s
        listed = drone_routes.best[: drone_routes.best_ends[-1]]
        is_kept = (listed < 0) | np.isin(listed, initial.orders)
        # A trip that has lost all its orders loses its end mark too.
        kept = np.flatnonzero(is_kept)
        is_kept[kept[(listed[kept] < 0) & (np.append(-1, listed[kept[:-1]]) < 0)[: len(kept)]]] = (
            False
        )
        drone_routes.best_ends[:] = np.append(0, np.cumsum(is_kept))[drone_routes.best_ends]
        drone_routes.best[: is_kept.sum()] = listed[is_kept]
        recall_drone_routes(state, drone_routes, initial.free_s, initial.used_wh)
        searcher.restart()
        iterations = min(self.iterations, _ITERATIONS_AN_ORDER * len(initial.orders))
        for part in range(_SLICES):
            state.relative_temperature = cooled(_TEMPERATURES, part / (_SLICES - 1))
            searcher.run(math.ceil(iterations / _SLICES))
        searcher.recall(searcher)
        first, has_trips = drone_routes.trips[drone].after, drone_routes.totals[0].trips > 0
        count = 0 if first == drone else gather(drone_routes, first, NONE, NONE)
        return Advice(
            drone_routes.trial[:count].copy(), drone_routes.trips[first].start_wh == 0, has_trips
        )


class AnyPlanner:
    """Any planner, given a fresh day of the waiting orders and the drones that are free now."""

    def __init__(self, world: World, policy: Replan) -> None:
        self.world, self.policy = world, policy

    def restart(self) -> None:
        """It remembers nothing."""

    def advise(self, initial: InitialState, drone: int, bay_wait_s: float) -> Advice:
        world, planner = self.world, self.policy.planner
        free = np.flatnonzero(initial.free_s <= initial.now_s).tolist()
        flown = {at: int(initial.trips_done[at]) for at in free}
        scenario = remainder(world, initial.now_s, initial.orders.tolist(), flown)
        if isinstance(planner, str):
            job = Job(planner, build_world(scenario), Budget(None, self.policy.iterations))
            plan = planner_named(planner)(job).plan
        else:
            plan = function_of(planner, "planner", "plan")(scenario)
        trips = {entry.drone: [t for t in entry.trips if t.stops] for entry in plan.drones}
        stops = next((trip.stops for trip in trips.get(world.vehicle_ids[drone], ())), ())
        places = np.array([world.place_index[stop] for stop in stops], np.int64)
        return Advice(places[np.isin(places, initial.orders)], True, any(trips.values()))
