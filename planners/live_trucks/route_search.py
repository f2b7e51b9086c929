"""The search of the planner `search`, for routes that start where a running day leaves them."""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...scenarios import DronePlan, Plan, Step, Trip, TruckPlan
from ...sim.dispatch.availability import expected_free
from ...sim.jit.records import NONE, Ints, floats, ints
from ...sim.state.day import Day
from ...sim.state.world import World
from ..common.finalize import truck_without, without_orders
from ..common.initial_state import InitialState
from ..common.rng import new_rng
from ..search.searcher import Searcher
from ..search.stages import cooled
from ..search.trucks.convert import load_truck, truck_plans
from ..search.trucks.state import TruckRoutes
from .depot_drones import depot_drones
from .outlook import Outlook, can_fly
from .steps import orders_of

_SLICES = 10  # of a search, each at one temperature
# Of two plans that are equally late, the one that serves sooner has more to spare. This is the
# price of an order's wait, as a share of that of its lateness.
_WAITING_TIE_SHARE = 1e-5


@dataclass
class Routes:
    """What is planned beyond the vehicles' fixed work."""

    steps: dict[int, Sequence[Step]] = field(default_factory=dict)  # by truck
    trips: Mapping[int, Sequence[Trip]] = field(default_factory=dict)  # by depot's drone


class RouteSearch:
    """Call `begin`, then anneal, then take the `best` routes.

    `world` is its own copy, whose orders and vehicles a caller may adjust before `begin`.
    """

    def __init__(self, world: World, unknown: Ints | None = None) -> None:
        """No way leads through the places of the orders that are `unknown`."""
        own = copy.copy(world)
        own.orders, own.vehicles = world.orders.copy(), world.vehicles.copy()
        own.weights = copy.deepcopy(world.weights)
        own.weights.waiting_s += _WAITING_TIE_SHARE * (own.weights.lateness_s + own.weights.late)
        if unknown is not None:
            own.road_node = world.road_node.copy()
            own.road_node.reshape(-1, len(world.places))[:, unknown] = NONE
        fleet = len(world.vehicles)
        nothing = InitialState(ints(0), floats(fleet), floats(fleet), ints(fleet))
        own.orders["from_s"] = 1.0  # So that trucks can be held, whichever orders come.
        self.searcher = Searcher(own, nothing, new_rng(0))
        own.orders["from_s"] = world.orders["from_s"]
        self.world, self.state = self.searcher.world, self.searcher.state
        assert self.searcher.truck_routes is not None
        self._routes: TruckRoutes = self.searcher.truck_routes
        # Only road rules keep a truck from the places where it has already been.
        self._routes.has_road_rules |= not all(row.revisits for row in world.scenario.trucks)
        # Set from all the day's orders, these would let the future show in a decision.
        self.state.has_deadlines = self._routes.has_cargo_rules = True
        if self.searcher.drone_routes is not None:
            self.searcher.drone_routes.is_timed = True

    def begin(
        self, day: Day, now_s: float, orders: Ints, holders: Ints, start: Routes, seed: int
    ) -> None:
        """Plan these orders from `start`, less what no longer fits, and insert the others."""
        searcher, state = self.searcher, self.state
        state.rng, state.holders[:] = new_rng(seed), holders
        self._routes.by_order["key"], self._routes.by_order["is_aboard"] = NONE, False
        self._routes.visited = ints(0)
        initial = self._drones_at(day, now_s, orders)
        for number, route in enumerate(self._routes.by_truck):
            self._start_route(day, now_s, number)
            initial.free_s[route.truck] = route.start_s
        searcher.begin_at(initial)
        state.sunk_cost += self.world.weights.makespan_s * now_s
        searcher.load(Plan(drones=self._drone_plans(start, holders)))
        for number, route in enumerate(self._routes.by_truck):
            self._load_what_fits(number, start.steps.get(route.truck, ()), orders)
        searcher.restart()

    def anneal(self, iterations: int, temperatures: tuple[float, float]) -> None:
        if iterations and len(self.state.orders):
            for part in range(_SLICES):
                self.state.relative_temperature = cooled(temperatures, part / (_SLICES - 1))
                self.searcher.run(math.ceil(iterations / _SLICES))

    def best(self) -> Routes:
        self.searcher.recall(self.searcher)
        index = self.world.vehicle_index
        plans = truck_plans(self.state, self._routes)
        return Routes({index[plan.truck]: plan.steps for plan in plans}, self.searcher.trips())

    def _drones_at(self, day: Day, now_s: float, orders: Ints) -> InitialState:
        fleet, trips = len(day.vehicles), day.trips[: day.trip_count]
        free_s, used_wh = floats(fleet), floats(fleet)
        done = np.bincount(trips["vehicle"][trips["last_stop"] > trips["first_stop"]], None, fleet)
        for drone in depot_drones(day.world).tolist():
            _, free_s[drone], used_wh[drone] = expected_free(day, drone, now_s)
            if not (can_fly(day, drone, now_s) and self._is_open(drone)):
                done[drone] = day.world.vehicles[drone].max_trips
        return InitialState(orders, free_s, used_wh, done, now_s)

    def _is_open(self, vehicle: int) -> bool:
        return bool(self.world.site_of(self.world.vehicles[vehicle].home).is_open)

    def _start_route(self, day: Day, now_s: float, number: int) -> None:
        routes, route = self._routes, self._routes.by_truck[number]
        outlook, truck = Outlook(day, route.truck, now_s), self.world.vehicles[route.truck]
        route.origin, route.start_s = outlook.place, outlook.free_s
        route.start_spares, route.first_visited = outlook.spares, len(routes.visited)
        routes.visited = np.append(routes.visited, outlook.visited)
        route.end_visited = len(routes.visited)
        route.aboard_kg = min(outlook.aboard_kg, truck.payload_kg)
        routes.start_shelves[number] = outlook.shelf
        routes.by_order["is_aboard"][list(outlook.aboard)] = True
        truck.end_s = day.world.vehicles[route.truck].end_s if self._is_open(route.truck) else 0.0
        route.crew = 0
        for bit, carried in enumerate(routes.carried[route.first_carried : route.end_carried]):
            drone = outlook.drones[carried.drone]
            carried.start_trips, carried.start_used_wh = drone.trips, drone.used_wh
            carried.start_charged_s = drone.charged_s
            route.crew |= can_fly(day, carried.drone, now_s) << bit
        if not load_truck(self.state, routes, number, ()):
            truck.end_s = max(truck.end_s, route.end_s)  # It is too late, and must still get home.

    def _drone_plans(self, start: Routes, holders: Ints) -> tuple[DronePlan, ...]:
        world = self.world
        barred = {world.place_ids[order] for order in np.flatnonzero(holders != NONE).tolist()}
        return tuple(
            DronePlan(drone=world.vehicle_ids[at], trips=tuple(without_orders(world, own, barred)))
            for at, own in start.trips.items()
        )

    def _load_what_fits(self, number: int, steps: Sequence[Step], orders: Ints) -> None:
        """Start from as many of the steps' orders as fit, found by halving. Sorties go first."""
        world, truck = self.world, self._routes.by_truck[number].truck
        entry = TruckPlan.model_construct(truck=world.vehicle_ids[truck], steps=tuple(steps))
        listed = orders_of(world, sorted(steps, key=lambda step: step.launch is not None))
        wanted, kept = set(orders.tolist()), set[int]()

        def load(chosen: set[int]) -> bool:
            dropped = {world.place_ids[order] for order in listed if order not in chosen}
            left = truck_without(world, entry, dropped).steps if dropped else steps
            return load_truck(self.state, self._routes, number, left)

        def keep(group: list[int]) -> bool:
            """Gives whether the route is now that of `kept`."""
            if load(kept.union(group)):
                kept.update(group)
                return True
            if len(group) <= 1:
                return False
            keep(group[: len(group) // 2])
            return keep(group[len(group) // 2 :])

        if not keep([order for order in listed if order in wanted]):
            load(kept)
