"""Deals trips to the real fleet, within its windows, trip limits and spare batteries."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...scenarios import Trip
from ...sim.jit.records import NONE, UNLIMITED, Ints, ints
from ...sim.state.world import World
from ..common.engine_eval import clear, has_queues, list_trip, new_listing, simulate_listing
from ..common.reach import depot_kinds
from .pricing import kind_cost, ready_s, thrifty_router
from .shifts import Flyer, cheapest_place, fly_shift

_MORE_DEALS = 5


@dataclass(frozen=True)
class Shift:
    """A drone's day."""

    spares: Ints  # by site, those that it takes
    tours: Sequence[Ints] = ()
    flights: list[tuple[Ints, bool]] = field(default_factory=list)  # the stops, and `recharge`
    cost: float = 0.0
    free_s: float = 0.0


class Roster:
    def __init__(self, world: World) -> None:
        sites, router = world.sites, thrifty_router(world)
        spares = np.where(sites["charge_w"] > 0, UNLIMITED, sites["spares"])
        self.world, self._listing, self._kinds = world, new_listing(world), depot_kinds(world)
        self._spares: Ints = np.where(sites["recharges"], spares, 0)
        self._stock = self._spares.copy()  # what no shift takes
        self._flyer = Flyer(
            router=router,
            stock=ints(len(sites)),
            trial=ints(2 * len(world.orders) + 1),
            listing=new_listing(world),
        )
        self._may_queue_past_limits = router.has_deadlines and has_queues(world)
        self.shifts = [Shift(ints(len(sites))) for _ in world.vehicles]

    def compile(self) -> None:
        """Run each kernel on nothing."""
        nothing = ints(0)
        cheapest_place(self._flyer, 0, nothing, 0)
        kind_cost(self._flyer.router, 0, nothing, math.inf)
        fly_shift(self._flyer, 0, nothing)
        ready_s(self.world, nothing)
        list_trip(self._listing, 0, nothing, 0.0, True)
        self.objective()

    def deal(self, tours: list[Ints]) -> list[int]:
        """Most urgent first, then longest. A trip that fits nowhere is dealt order by order.

        Gives the orders that are left.
        """
        infeasible = [tour for tour in sorted(tours, key=self._urgency) if not self._add_trip(tour)]
        return self.deal_orders([order for tour in infeasible for order in tour.tolist()])

    def deal_orders(self, orders: list[int]) -> list[int]:
        """Each in turn joins a trip, or else starts one. Gives those that are left."""
        return [
            order
            for order in orders
            if not (self._add_order(order) or self._add_trip(np.array([order])))
        ]

    def busy_s(self, drone: int, tour: Ints) -> float:
        """How long the trip keeps this drone, from its loading to the end of the next recharge."""
        self._flyer.stock[:] = self._spares
        fly_shift(self._flyer, drone, _joined([tour]))
        return self._flyer.free_s - ready_s(self.world, tour)

    def assign(self, drone: int, tours: Sequence[Ints]) -> bool:
        """Make these the drone's trips, if it can fly them."""
        flyer, old = self._flyer, self.shifts[drone]
        flyer.stock[:] = self._stock + old.spares
        cost = fly_shift(flyer, drone, _joined(tours))
        if cost == math.inf:
            return False
        spares, listing = ints(len(old.spares)), flyer.listing
        stations = self.world.places["site"][flyer.router.stations]
        spares[stations] = flyer.stock[stations] - flyer.router.swaps_left
        spares[self.world.home_sites[drone]] = flyer.home_swaps
        flights = [
            (listing.stops[trip.first : trip.end].copy(), bool(trip.recharge))
            for trip in listing.trips[: listing.trip_count]
        ]
        self.shifts[drone] = Shift(spares, tours, flights, cost, flyer.free_s)
        if self._may_queue_past_limits and self._misses_a_limit():
            self.shifts[drone] = old
            return False
        self._stock += old.spares - spares
        return True

    def reassign(self, tours: dict[int, list[Ints]]) -> bool:
        """Give these drones these trips instead, unless the day would be the worse for it."""
        shifts, stock, objective = self.shifts.copy(), self._stock.copy(), self.objective()
        is_done = all(self.assign(drone, []) for drone in tours) and all(
            self.assign(drone, sorted(own, key=self._urgency)) for drone, own in tours.items()
        )
        if is_done and self.objective() <= objective * (1 + 1e-9):
            return True
        self.shifts, self._stock = shifts, stock
        return False

    def objective(self) -> float:
        """As the simulator scores the day, with its queues."""
        clear(self._listing)
        for drone, shift in enumerate(self.shifts):
            for stops, recharge in shift.flights:
                list_trip(self._listing, drone, stops, 0.0, recharge)
        return simulate_listing(self._listing)

    def trips(self) -> dict[int, list[Trip]]:
        ids = self.world.place_ids
        return {
            drone: [
                Trip(stops=tuple(ids[place] for place in stops), recharge=recharge)
                for stops, recharge in shift.flights
            ]
            for drone, shift in enumerate(self.shifts)
        }

    def _misses_a_limit(self) -> bool:
        self.objective()
        return bool(self._listing.kpis[0].violations)

    def _costs(self, tour: Ints) -> dict[int, float]:
        """By kind of drone, with a day to itself."""
        router = self._flyer.router
        router.swaps_left[:] = UNLIMITED
        return {kind: kind_cost(router, kind, tour, math.inf) for kind in self._kinds}

    def _urgency(self, tour: Ints) -> tuple[float, float, float, float]:
        orders, costs = self.world.orders[tour], self._costs(tour)
        busy_s = self.busy_s(min(costs, key=costs.__getitem__), tour)
        return orders["latest_s"].min(), orders["release_s"].max(), orders["due_s"].min(), -busy_s

    def _add_trip(self, tour: Ints) -> bool:
        """To the cheapest kind, and of that the drone that is free first; as late in its day."""
        costs, kinds = self._costs(tour), self.world.vehicles["kind"].tolist()
        drones = [drone for drone, kind in enumerate(kinds) if costs[kind] < math.inf]
        drones.sort(key=lambda drone: (costs[kinds[drone]], self.shifts[drone].free_s))
        for back in range(max(len(shift.tours) for shift in self.shifts) + 1):
            for drone in drones:
                tours = self.shifts[drone].tours
                at = len(tours) - back
                if at >= 0 and self.assign(drone, [*tours[:at], tour, *tours[at:]]):
                    return True
        return False

    def _add_order(self, order: int) -> bool:
        """To the trip where it adds least."""
        options = []
        for drone, shift in enumerate(self.shifts):
            self._flyer.stock[:] = self._stock + shift.spares
            cost, position = cheapest_place(self._flyer, drone, _joined(shift.tours), order)
            if position != NONE:
                options.append((cost - shift.cost, drone, position))
        for _, drone, position in sorted(options):
            longer = np.insert(_joined(self.shifts[drone].tours), position, order)
            pieces = np.split(longer, np.flatnonzero(longer == NONE) + 1)[:-1]
            if self.assign(drone, [piece[:-1] for piece in pieces]):
                return True
        return False


def dealt(world: World, tours: list[Ints], is_over: Callable[[], bool]) -> Roster:
    """Routing took drones to be plenty. If that loses orders, deal again with those first."""
    best = Roster(world)
    fewest = left = best.deal(tours)
    rows = world.orders
    orders = sorted(
        (order for tour in tours for order in tour.tolist()),
        key=lambda order: (rows[order].latest_s, rows[order].release_s),
    )
    for attempt in range(_MORE_DEALS):
        if not fewest or is_over():
            break
        if attempt:
            orders.sort(key=set(left).__contains__, reverse=True)
        roster = Roster(world)
        if len(left := roster.deal_orders(orders)) < len(fewest):
            best, fewest = roster, left
    return best


def _joined(tours: Sequence[Ints]) -> Ints:
    end = np.array([NONE])
    return np.concatenate([ints(0), *(piece for tour in tours for piece in (tour, end))])
