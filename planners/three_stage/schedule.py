"""Gives tours to the real fleet, within its windows, trip limits and spare batteries."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...scenarios import Trip
from ...sim.jit.records import NONE, UNLIMITED, Ints, ints
from ...sim.state.world import World
from ..budget import OutOfTime
from ..common.engine_eval import clear, has_queues, list_trip, new_listing, simulate_listing
from ..common.reach import depot_kinds
from .pricing import kind_cost, least_cost_router, ready_s
from .shifts import ShiftEvaluator, cheapest_insertion, evaluate_shift

_RETRIES = 5


@dataclass(frozen=True)
class Shift:
    """A drone's day: its tours, and the trips that they become once stations are added."""

    spares: Ints  # by site, those that it takes
    tours: Sequence[Ints] = ()
    trips: list[tuple[Ints, bool]] = field(default_factory=list)  # the stops, and `recharge`
    cost: float = 0.0
    free_s: float = 0.0  # when it is ready for another trip


class FleetSchedule:
    """Every drone's shift. A change is made only if the shift stays feasible."""

    def __init__(self, world: World, check: Callable[[], None] = lambda: None) -> None:
        """`check` is called often while tours and orders are added, and may raise."""
        self._check = check
        sites, router = world.sites, least_cost_router(world)
        spares = np.where(sites["charge_w"] > 0, UNLIMITED, sites["spares"])
        self.world, self._listing, self._kinds = world, new_listing(world), depot_kinds(world)
        self._spares: Ints = np.where(sites["recharges"], spares, 0)
        self._stock = self._spares.copy()  # what no shift takes
        self._evaluator = ShiftEvaluator(
            router=router,
            stock=ints(len(sites)),
            trial=ints(2 * len(world.orders) + 1),
            listing=new_listing(world),
        )
        self._may_queue_past_limits = router.has_deadlines and has_queues(world)
        self.shifts = [Shift(ints(len(sites))) for _ in world.vehicles]

    def add_tours(self, tours: list[Ints]) -> list[int]:
        """Add the tours, most urgent first and then longest. Return the orders left unserved.

        A tour that no drone can take is broken up, and its orders are added one by one.
        """
        left_over: list[int] = []
        for tour in sorted(tours, key=self._urgency):
            if not self._add_trip(tour):
                left_over += tour.tolist()
        return self.add_orders(left_over)

    def add_orders(self, orders: list[int]) -> list[int]:
        """Insert each order into a trip, or else start one for it. Return those left unserved."""
        unserved = []
        for order in orders:
            if not self._insert_order(order) and not self._add_trip(np.array([order])):
                unserved.append(order)
        return unserved

    def busy_s(self, drone: int, tour: Ints) -> float:
        """How long the trip keeps this drone, from its loading to the end of the next recharge."""
        self._evaluator.stock[:] = self._spares
        evaluate_shift(self._evaluator, drone, _joined([tour]))
        return self._evaluator.free_s - ready_s(self.world, tour)

    def assign(self, drone: int, tours: Sequence[Ints]) -> bool:
        """Make these the drone's tours, if they are feasible. Return whether they are."""
        evaluator, old = self._evaluator, self.shifts[drone]
        evaluator.stock[:] = self._stock + old.spares
        cost = evaluate_shift(evaluator, drone, _joined(tours))
        if cost == math.inf:
            return False
        spares, listing = ints(len(old.spares)), evaluator.listing
        stations = self.world.places["site"][evaluator.router.stations]
        spares[stations] = evaluator.stock[stations] - evaluator.router.swaps_left
        spares[self.world.home_sites[drone]] = evaluator.home_swaps
        trips = [
            (listing.stops[trip.first : trip.end].copy(), bool(trip.recharge))
            for trip in listing.trips[: listing.trip_count]
        ]
        self.shifts[drone] = Shift(spares, tours, trips, cost, evaluator.free_s)
        if self._may_queue_past_limits and self._misses_a_limit():
            self.shifts[drone] = old
            return False
        self._stock += old.spares - spares
        return True

    def reassign(self, tours: dict[int, list[Ints]]) -> bool:
        """Replace these drones' tours, unless the day would get worse. Return whether it did."""
        shifts, stock, objective = self.shifts.copy(), self._stock.copy(), self.objective()
        is_done = all(self.assign(drone, []) for drone in tours) and all(
            self.assign(drone, sorted(own, key=self._urgency)) for drone, own in tours.items()
        )
        if is_done and self.objective() <= objective * (1 + 1e-9):
            return True
        self.shifts, self._stock = shifts, stock
        return False

    def objective(self) -> float:
        """The simulator's objective for the day, with its queues."""
        clear(self._listing)
        for drone, shift in enumerate(self.shifts):
            for stops, recharge in shift.trips:
                list_trip(self._listing, drone, stops, 0.0, recharge)
        return simulate_listing(self._listing)

    def trips(self) -> dict[int, list[Trip]]:
        ids = self.world.place_ids
        return {
            drone: [
                Trip(stops=tuple(ids[place] for place in stops), recharge=recharge)
                for stops, recharge in shift.trips
            ]
            for drone, shift in enumerate(self.shifts)
        }

    def _misses_a_limit(self) -> bool:
        self.objective()
        return bool(self._listing.kpis[0].violations)

    def _costs(self, tour: Ints) -> dict[int, float]:
        """The tour's cost by kind of drone, if no other trip were flown."""
        self._check()
        router = self._evaluator.router
        router.swaps_left[:] = UNLIMITED
        return {kind: kind_cost(router, kind, tour, math.inf) for kind in self._kinds}

    def _urgency(self, tour: Ints) -> tuple[float, float, float, float]:
        orders, costs = self.world.orders[tour], self._costs(tour)
        busy_s = self.busy_s(min(costs, key=costs.__getitem__), tour)
        return orders["latest_s"].min(), orders["release_s"].max(), orders["due_s"].min(), -busy_s

    def _add_trip(self, tour: Ints) -> bool:
        """Give the tour to a drone, as late in its shift as is feasible. Return whether any can.

        The cheapest kind is tried first, and within a kind the drone that is free first.
        """
        costs, kinds = self._costs(tour), self.world.vehicles["kind"].tolist()
        drones = [drone for drone, kind in enumerate(kinds) if costs[kind] < math.inf]
        drones.sort(key=lambda drone: (costs[kinds[drone]], self.shifts[drone].free_s))
        for back in range(max(len(shift.tours) for shift in self.shifts) + 1):
            for drone in drones:
                tours = self.shifts[drone].tours
                at = len(tours) - back
                self._check()
                if at >= 0 and self.assign(drone, [*tours[:at], tour, *tours[at:]]):
                    return True
        return False

    def _insert_order(self, order: int) -> bool:
        """Insert the order into the trip where it adds least. Return whether any can take it."""
        self._check()
        options = []
        for drone, shift in enumerate(self.shifts):
            self._evaluator.stock[:] = self._stock + shift.spares
            cost, position = cheapest_insertion(self._evaluator, drone, _joined(shift.tours), order)
            if position != NONE:
                options.append((cost - shift.cost, drone, position))
        for _, drone, position in sorted(options):
            longer = np.insert(_joined(self.shifts[drone].tours), position, order)
            pieces = np.split(longer, np.flatnonzero(longer == NONE) + 1)[:-1]
            if self.assign(drone, [piece[:-1] for piece in pieces]):
                return True
        return False


def schedule_tours(
    world: World,
    tours: list[Ints],
    is_over: Callable[[], bool],
    check: Callable[[], None] = lambda: None,
) -> FleetSchedule:
    """The schedule that serves the most of these tours' orders.

    Routing assumed an unlimited fleet. If the real one leaves orders unserved, start again order
    by order: first by deadline, and then with those that were last left out at the front.
    """
    best = FleetSchedule(world, check)
    best_unserved = unserved = best.add_tours(tours)
    rows = world.orders
    orders = sorted(
        (order for tour in tours for order in tour.tolist()),
        key=lambda order: (rows[order].latest_s, rows[order].release_s),
    )
    for attempt in range(_RETRIES):
        if not best_unserved or is_over():
            break
        if attempt > 0:
            left_out = set(unserved)
            orders.sort(key=lambda order: order not in left_out)
        schedule = FleetSchedule(world, check)
        try:
            unserved = schedule.add_orders(orders)
        except OutOfTime:
            break
        if len(unserved) < len(best_unserved):
            best, best_unserved = schedule, unserved
    return best


def _joined(tours: Sequence[Ints]) -> Ints:
    """The tours as one array, with NONE after each: the form that `evaluate_shift` takes."""
    end = np.array([NONE])
    return np.concatenate([ints(0), *(piece for tour in tours for piece in (tour, end))])
