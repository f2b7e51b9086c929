"""One thread's search: its state, and the plans that go in and come out."""

import math
from collections.abc import Sequence

import numpy as np

from ...scenarios import Plan, Trip, TruckPlan
from ...sim.jit.records import NONE, UNLIMITED, Ints
from ...sim.physics.distance import with_distance_table
from ...sim.plans.load import visits_of
from ...sim.state.world import World
from ..budget import Budget, Slicer
from ..common.engine_eval import has_queues, list_trip, new_listing, trips_by_drone
from ..common.finalize import finished_plan
from ..common.initial_state import InitialState
from ..common.ranking import PlanRank
from ..common.rng import Rng
from .annealing import anneal
from .drones.convert import list_drone_routes, recall_drone_routes, set_best_trips
from .drones.state import new_drone_routes
from .neighbours import Neighbours
from .state import new_search_state, set_orders
from .trucks.convert import load_trucks, recall_truck_routes, truck_plans
from .trucks.roads import Roads, new_roads
from .trucks.state import new_truck_routes
from .unserved_penalty import reset_penalties

_FIRST_INSERTIONS = 16  # in one slice


class Searcher:
    """The Python side of one search. It owns the routes, and converts them from and to plans.

        searcher.load(plan)
        searcher.restart()
        searcher.run(iterations)
        plan = searcher.best_plan()

    `drone_routes` or `truck_routes` is None if there is no such fleet to plan. `meets_queues` says
    whether drones can delay each other, so that only an engine can time a plan.
    """

    def __init__(
        self,
        world: World,
        initial: InitialState,
        rng: Rng,
        sorties: bool = True,
        roads: Roads | None = None,
        budget: Budget | None = None,
        neighbours: Neighbours | None = None,
    ) -> None:
        """Start with empty routes. Without `sorties`, trucks do not use their drones.

        Searchers share a table of distances if the world has one already. They share the `roads`
        and `neighbours` of an earlier searcher of the same world, if those are given. With a
        `budget`, the caller makes any table, and long work ends early once it is overdue.
        """
        world = with_distance_table(world) if budget is None else world
        vehicles = world.vehicles
        has_trucks = vehicles["is_truck"].any()
        has_depot_drones = (~vehicles["is_truck"] & (vehicles["carrier"] == NONE)).any()
        self.world = world
        self.initial = initial
        self.budget = budget
        self.neighbours = neighbours or Neighbours(world, budget)
        self.state = new_search_state(world, rng)
        self.drone_routes = new_drone_routes(world) if has_depot_drones else None
        plans_trucks = has_trucks and initial.trucks is None
        self.roads = roads
        self.truck_routes = None
        if plans_trucks:
            self.roads = new_roads(world) if roads is None else roads
            self.truck_routes = new_truck_routes(world, self.roads, sorties)
        fixed_trips = sum(map(len, initial.trips.values()))
        self.listing = new_listing(world, spare_trips=fixed_trips, trucks=initial.trucks or ())
        self.meets_queues = bool(has_depot_drones and _shares_resources(world))
        self.begin_at(initial)
        for drone, trips in initial.trips.items():
            for trip in trips:
                stops = visits_of(world, trip.stops)
                list_trip(self.listing, drone, stops, trip.not_before_s, bool(trip.recharge))
        self.state.fixed_trips = self.listing.trip_count
        self.state.fixed_stops = self.listing.stop_count
        self.load(Plan())

    def begin_at(self, initial: InitialState) -> None:
        """Take the orders, the time and the drones' remaining trips from this initial state."""
        self.initial = initial
        self.state.now_s = initial.now_s
        self.state.sunk_cost = self.state.end_price * initial.free_s.sum()
        self.plan_only(initial.orders)
        if self.drone_routes is not None:
            self.drone_routes.trips_left = self.world.vehicles["max_trips"] - initial.trips_done

    def plan_only(self, orders: Ints) -> None:
        """Set the orders to plan. A restart inserts them by release, then urgency, then weight."""
        rows = self.world.orders[orders]
        urgency_s = np.minimum(rows["due_s"], rows["latest_s"])
        sequence = np.lexsort((-rows["weight_kg"], urgency_s, rows["release_s"]))
        set_orders(self.state, orders[sequence], self.neighbours.among(orders[sequence]))
        world = self.world
        fixed = [
            stop for trips in self.initial.trips.values() for trip in trips for stop in trip.stops
        ]
        visited = world.visits["order"][visits_of(world, fixed)]
        is_excluded = self.listing.outcomes["vehicle"] == NONE
        is_excluded[visited[visited != NONE]] = False
        is_excluded[orders] = False
        self.state.excluded_count = int(is_excluded.sum())
        self.state.excluded_penalty = world.orders["unserved_penalty"][is_excluded].sum()

    def run(self, iterations: int, *, evaluates_start: bool = False) -> None:
        """Anneal. With `evaluates_start`, first accept the routes as they are."""
        # The engine can evaluate changes only once the trucks' steps are fixed.
        listing = self.listing if self.truck_routes is None else None
        routes = self.drone_routes, self.truck_routes
        anneal(self.state, *routes, listing, evaluates_start, iterations)

    def restart(self, completes: bool = True) -> bool:
        """Forget the best solution, and make the present routes the current and the best one.

        With `completes`, first insert every pending order that can be inserted. Return False if the
        budget did not allow all to be tried.
        """
        reset_penalties(self.state)
        self.state.best["penalty"] = math.inf
        self.state.best["unserved"] = UNLIMITED
        self.state.best["objective"] = math.inf
        return self.accept_routes(completes)

    def accept_routes(self, completes: bool = True) -> bool:
        """Like `restart`, but the best solution stays unless the routes are better."""
        state = self.state
        state.first_tried = 0
        state.end_tried = len(state.orders) if completes else 0
        if self.budget is None or state.end_tried <= _FIRST_INSERTIONS:
            self.run(0, evaluates_start=True)
            return True
        for part in Slicer(_FIRST_INSERTIONS).slices(len(state.orders)):
            if part.start and self.budget.is_overdue():
                return False
            state.first_tried, state.end_tried = part.start, part.stop
            self.run(0, evaluates_start=True)
        return True

    def start_breaking_ties(self) -> None:
        """Go back to the best solution, to seek an equal one that leaves out lower priorities.

        It does nothing if there can be none.
        """
        state = self.state
        excluded_count = state.excluded_count if state.uses_engine else 0
        if state.best[0].unserved > excluded_count and self._has_priorities():
            state.breaks_ties = True
            self.recall(self)
            self.restart(completes=False)

    def _has_priorities(self) -> bool:
        return len(np.unique(self.world.orders["priority"][self.state.orders])) > 1

    def load(self, plan: Plan) -> None:
        """Set the routes to a plan's, less what is infeasible. `restart` must come next."""
        if self.drone_routes is not None:
            trips = {self.world.vehicle_index[entry.drone]: entry.trips for entry in plan.drones}
            set_best_trips(self.state, self.drone_routes, trips)
            recall_drone_routes(
                self.state, self.drone_routes, self.initial.free_s, self.initial.used_wh
            )
        if self.truck_routes is not None:
            load_trucks(self.state, self.truck_routes, plan.trucks)

    def recall(self, source: "Searcher") -> None:
        """Set the routes to the best solution of `source`, which may be this searcher."""
        if self.drone_routes is not None and source.drone_routes is not None:
            self.drone_routes.best[:] = source.drone_routes.best
            self.drone_routes.best_choices[:] = source.drone_routes.best_choices
            self.drone_routes.best_ends[:] = source.drone_routes.best_ends
            recall_drone_routes(
                self.state, self.drone_routes, self.initial.free_s, self.initial.used_wh
            )
        if self.truck_routes is not None and source.truck_routes is not None:
            recall_truck_routes(self.state, self.truck_routes, source.truck_routes)

    def trips(self) -> dict[int, list[Trip]]:
        """Each drone's fixed trips, followed by those of its present route."""
        listing, state = self.listing, self.state
        listing.trip_count = state.fixed_trips
        listing.stop_count = state.fixed_stops
        if self.drone_routes is not None:
            list_drone_routes(state, self.drone_routes, listing, state.now_s)
        return trips_by_drone(listing)

    def best_plan(self, otherwise: str | None = None) -> Plan:
        """The best solution as a plan. This also sets the routes to that solution.

        `otherwise` is as in `finished_plan`.
        """
        self.recall(self)
        trucks: Sequence[TruckPlan] = self.initial.trucks or ()
        if self.truck_routes is not None:
            trucks = truck_plans(self.state, self.truck_routes)
        return finished_plan(self.world, self.trips(), trucks, self.initial.trips, None, otherwise)

    @property
    def rank(self) -> PlanRank:
        """The quality of the best solution."""
        best = self.state.best[0]
        return PlanRank(
            violations=0,  # The score counts them as unserved orders.
            penalty=float(best.penalty),
            unserved=int(best.unserved),
            objective=float(best.objective),
            priority=float(best.priority),
            tie_break=float(best.search_objective),
        )


def _shares_resources(world: World) -> bool:
    """Whether drones compete for bays, for pads or for a limited stock of batteries."""
    sites = world.sites
    runs_out = sites["recharges"] & (sites["charge_w"] == 0) & (sites["spares"] < UNLIMITED)
    return has_queues(world) or bool(runs_out.any())
