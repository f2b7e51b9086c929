"""Fits the trips that have begun on a noisy day into a plan, which must fly at nominal times.

A drone may have had more charge than the nominal day gives it: a leg was cheap, an order was
cancelled at the door, or it diverted to a station.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ...scenarios import Trip
from ...sim.plans.load import battery_faults, listed_day
from ...sim.state.day import Day, OrderStatus
from .finalize import offenders, plan_with, without_orders

NOT_NOMINAL = "its trip has begun, but could not be flown at nominal times"


def flyable_trips(
    day: Day, begun: Mapping[int, Sequence[Trip]]
) -> tuple[dict[int, list[Trip]], set[str]]:
    """The trips, by drone, and the ids of the orders that had to go. `day` has flown them.

    A drone that falls short first recharges before every trip. Then it loses the orders that it did
    not serve, and only then those that it did.
    """
    world, trips, dropped = day.world, {at: list(own) for at, own in begun.items()}, set[str]()
    while True:
        nominal = listed_day(world, plan_with(world, trips))
        if not battery_faults(nominal):
            return trips, dropped
        drone = int(np.flatnonzero(nominal.vehicles["shortfall"])[0])
        if not all(trip.recharge is True for trip in trips[drone]):
            trips[drone] = [trip.model_copy(update={"recharge": True}) for trip in trips[drone]]
            continue
        own = np.flatnonzero(nominal.outcomes["vehicle"] == drone).tolist()
        unserved = [at for at in own if day.outcomes[at].status != OrderStatus.SERVED]
        worst = unserved[:1] or [at for at in offenders(nominal) if at in own]
        if not worst:  # Only trips to stations are left.
            trips[drone] = [trip for trip in trips[drone] if not trip.stops]
        dropped |= {world.place_ids[order] for order in worst}
        trips[drone] = without_orders(world, trips[drone], dropped)
