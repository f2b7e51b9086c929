"""The running cost of an episode's trips: as expected while they are under way, then as flown."""

from ...planners.common.trip.timing import travel_cost
from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, Row, Table
from ...sim.jit.struct import Bundle
from ...sim.state.day import Day, OrderStatus
from ...sim.state.objective import order_cost
from ...sim.state.world import World


class VehicleCost(Row):
    trip: int  # under way, or NONE
    expected: float  # of that trip
    travelled: float  # the cost of its travel before that trip


class Ledger(Bundle):
    world: World  # whose weights it counts by
    vehicles: Table[VehicleCost]
    trips_cost: float
    back_s: float  # when the last of those trips should end
    rewarded_cost: float  # the whole cost so far, as of the latest reward


def new_ledger(world: World) -> Ledger:
    return Ledger(world=world, vehicles=VehicleCost.table(len(world.vehicles)))


@kernel
def reset_ledger(ledger: Ledger) -> None:
    ledger.trips_cost = ledger.back_s = ledger.rewarded_cost = 0.0
    for own in ledger.vehicles:
        own.trip, own.travelled = NONE, 0.0


@kernel
def record_launch(ledger: Ledger, day: Day, vehicle: int, expected: float, back_s: float) -> None:
    """Of the trip that was added last. `expected` is the cost of its orders and its travel."""
    own = ledger.vehicles[vehicle]
    own.trip, own.expected = day.trip_count - 1, expected
    ledger.trips_cost += expected + ledger.world.weights.trips
    ledger.back_s = max(ledger.back_s, back_s)


@kernel
def record_return(ledger: Ledger, day: Day, vehicle: int) -> None:
    """Replace what was expected of any trip of a vehicle that is now free with what happened."""
    own, state, world = ledger.vehicles[vehicle], day.vehicles[vehicle], ledger.world
    if own.trip == NONE:
        return
    travelled = travel_cost(world, world.vehicles[vehicle], state.distance_m, state.energy_wh)
    ledger.trips_cost += travelled - own.travelled - own.expected
    for stop in day.stops[day.trips[own.trip].first_stop : day.trips[own.trip].last_stop]:
        is_delivery = stop.order != NONE and stop.order == stop.visit
        if is_delivery and day.outcomes[stop.order].status == OrderStatus.SERVED:
            served_s = day.outcomes[stop.order].served_s
            ledger.trips_cost += order_cost(world.weights, world.orders[stop.order], served_s)
    own.trip, own.travelled = NONE, travelled
