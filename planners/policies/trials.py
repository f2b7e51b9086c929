"""How a user's policy tries and sends the trips of the vehicle that asks."""

from typing import NamedTuple

from ...sim.activities.turnaround import gains_from_recharge
from ...sim.jit.records import NONE, Ints
from ...sim.physics.turnaround import Start, turnaround_to
from ...sim.plans.trips import add_trip
from ...sim.state.visits import is_pickup
from ..common.alone import with_any_stations
from ..common.trip.router import Feasibility, claim_spares
from ..common.trip.stations import route_direct, route_trip
from ..common.trip.timing import new_trip_timer, time_trip
from .dispatcher import DispatchState, begin_decision, send_routed


class Attempt(NamedTuple):
    """One way to make a trip."""

    stops: Ints
    end: int  # NONE for a courier that stays out
    recharge: bool
    not_before_s: float = 0.0
    adds_stations: bool = True
    keeps_time: bool = True
    level: float | None = None  # of its recharge, if that is not the drone's `charge_to`


class Tried(NamedTuple):
    stops: list[int]
    served_s: dict[int, float]  # by order
    back_s: float
    cost: float


class DepotTrials:
    """For drones that load everything at their own depots. It allows for queues at their bays."""

    def __init__(self, dispatch: DispatchState, asks_before_recharge: bool) -> None:
        self.dispatch, self.asks_before_recharge = dispatch, asks_before_recharge

    def tried(self, drone: int, attempt: Attempt) -> Tried | None:
        router, world = self.dispatch.router, self.dispatch.day.world
        self._depart(drone, attempt)
        router.loading_s = max(router.loading_s, attempt.not_before_s)
        router.keeps_time = attempt.keeps_time
        feasibility = (route_trip if attempt.adds_stations else route_direct)(router, attempt.stops)
        router.keeps_time = True
        if feasibility != Feasibility.OK:
            return None
        orders = filter(world.has_order, attempt.stops.tolist())
        return Tried(
            router.stops[: router.stop_count].tolist(),
            dict(zip(orders, router.served_s.tolist(), strict=False)),
            router.back_s,
            router.order_cost + router.flying_cost + world.weights.trips,
        )

    def send(self, drone: int, attempt: Attempt) -> None:
        """The attempt must be the one that was tried last."""
        send_routed(self.dispatch, drone, attempt.not_before_s, attempt.recharge)

    def _depart(self, drone: int, attempt: Attempt) -> None:
        dispatch, router, day = self.dispatch, self.dispatch.router, self.dispatch.day
        used_wh, can_recharge = float(day.vehicles[drone].used_wh), gains_from_recharge(day, drone)
        begin_decision(dispatch, drone)
        if can_recharge and not attempt.recharge:
            router.start_wh = used_wh
        elif can_recharge and self.asks_before_recharge:
            landing, row = Start(router.origin, dispatch.now_s, used_wh), day.world.vehicles[drone]
            ready = turnaround_to(day.world, row, landing, attempt.level or row.charge_to)
            router.loading_s, router.start_wh = max(router.loading_s, ready.time_s), ready.used_wh


class PickupTrials:
    """For a day with origins, couriers, drones that roam, or limits on a trip or a transit."""

    def __init__(self, dispatch: DispatchState, asks_before_recharge: bool) -> None:
        self.dispatch, self.asks_before_recharge = dispatch, asks_before_recharge
        self._timer = new_trip_timer(dispatch.day.world, len(dispatch.router.stops))
        self._held_s = 0.0

    def tried(self, index: int, attempt: Attempt) -> Tried | None:
        day, router, timer = self.dispatch.day, self.dispatch.router, self._timer
        world, state, vehicle = day.world, day.vehicles[index], day.world.vehicles[index]
        start = Start(int(state.place), self.dispatch.now_s, float(state.used_wh))
        if attempt.recharge:
            start = turnaround_to(world, vehicle, start, attempt.level or vehicle.charge_to)
        start = start._replace(time_s=max(start.time_s, attempt.not_before_s))
        timer.keeps_time = router.keeps_time = attempt.keeps_time
        feasibility = with_any_stations(timer, router, index, start, attempt.stops, attempt.end)
        stops = router.stops[: router.stop_count]
        trip = time_trip(timer, vehicle, start, stops, attempt.end, 0.0)
        is_as_written = attempt.adds_stations or len(stops) == len(attempt.stops)
        if feasibility != Feasibility.OK or not is_as_written:
            return None
        self._held_s = trip.loading_s if trip.is_held else attempt.not_before_s
        served_s = {
            visit: float(timer.stops[at].served_s)
            for at, visit in enumerate(stops.tolist())
            if world.has_order(visit) and not is_pickup(world, visit)
        }
        return Tried(stops.tolist(), served_s, trip.end.time_s, trip.cost)

    def send(self, index: int, attempt: Attempt) -> None:
        dispatch, router = self.dispatch, self.dispatch.router
        claim_spares(router)
        stops = router.stops[: router.stop_count]
        add_trip(
            dispatch.day, index, stops, attempt.end, dispatch.now_s, self._held_s, attempt.recharge
        )


Trials = DepotTrials | PickupTrials


def trials_for(dispatch: DispatchState, asks_before_recharge: bool) -> Trials:
    kind = PickupTrials if dispatch.day.world.has_pickup_rules else DepotTrials
    return kind(dispatch, asks_before_recharge)


def usual_end(dispatch: DispatchState, index: int) -> int:
    vehicle = dispatch.day.world.vehicles[index]
    return NONE if vehicle.stays_out else int(vehicle.home)
