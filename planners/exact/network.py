"""The arcs that the integer programs choose from, and the bounds that keep each big M small.

The nodes are the orders, then the depot. The arrays are by drone, origin and destination.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.physics.distance import distance_m
from ...sim.physics.energy import leg_wh
from ...sim.physics.leg import leg_s
from ...sim.state.world import TOLERANCE, World
from ..common.trip.evaluate import may_carry


@dataclass(frozen=True)
class Network:
    world: World
    depot: int  # its node
    flight_s: Any
    empty_wh: Any
    wh_per_kg: Any  # of load
    is_arc: Any  # false where no tour could use it
    soonest_s: Any  # by order: the least and the greatest time of service
    latest_s: Any
    most_setup_s: Any  # by drone
    most_kg: Any

    def carries(self, drone: int, order: int) -> bool:
        return bool(self.is_arc[drone, self.depot, order])


def new_network(world: World) -> Network:
    orders, drones, depot = world.orders, world.vehicles, len(world.orders)
    flight_s, empty_wh, wh_per_kg = (np.zeros((len(drones), depot + 1, depot + 1)) for _ in "123")
    is_arc = np.zeros(flight_s.shape, bool)
    _measure(world, flight_s, empty_wh, wh_per_kg)
    _find_arcs(world, empty_wh, wh_per_kg, is_arc)
    most_setup_s, most_kg, last_s = np.zeros((3, len(drones)))
    for index, drone in enumerate(drones):
        own, count = orders[is_arc[index, depot, :depot]], drone.max_parcels
        inbound_s = np.where(is_arc[index], flight_s[index], 0.0).max(axis=0)[:depot]
        range_s = _range_s(drone.usable_wh, flight_s[index], empty_wh[index])
        most_setup_s[index] = _sum_of_top(own["setup_s"], count)
        most_kg[index] = min(drone.payload_kg, _sum_of_top(own["weight_kg"], count))
        last_s[index] = most_setup_s[index] + _sum_of_top(own["service_s"], count)
        last_s[index] += min(range_s, _sum_of_top(inbound_s, count))
    carries, first_s = is_arc[:, depot, :depot], flight_s[:, depot, :depot] + orders["setup_s"]
    latest_s = np.where(carries, last_s[:, None], 0.0).max(axis=0, initial=0.0)
    soonest_s = np.minimum(np.where(carries, first_s, np.inf).min(axis=0, initial=np.inf), latest_s)
    arcs = flight_s, empty_wh, wh_per_kg, is_arc
    return Network(world, depot, *arcs, soonest_s, latest_s, most_setup_s, most_kg)


def _sum_of_top(values: Any, count: int) -> float:
    return float(np.sort(values)[::-1][:count].sum())


def _range_s(usable_wh: float, flight_s: Any, empty_wh: Any) -> float:
    """No drone stays longer in the air than it would on its most frugal leg."""
    flown = flight_s > 0
    least_wh_per_s = (empty_wh[flown] / flight_s[flown]).min(initial=np.inf)
    return (
        float((usable_wh + TOLERANCE) / least_wh_per_s) if 0 < least_wh_per_s < np.inf else np.inf
    )


@kernel
def _measure(world: World, flight_s: Any, empty_wh: Any, wh_per_kg: Any) -> None:
    depot = len(world.orders)
    for index, drone in enumerate(world.vehicles):
        for a in range(depot + 1):
            for b in range(depot + 1):
                origin, place = a if a < depot else drone.home, b if b < depot else drone.home
                length_m = distance_m(world, origin, place)
                flight_s[index, a, b] = leg_s(drone, length_m)
                empty_wh[index, a, b] = leg_wh(drone, length_m, 0.0)
                wh_per_kg[index, a, b] = leg_wh(drone, length_m, 1.0) - empty_wh[index, a, b]


@kernel
def _find_arcs(world: World, empty_wh: Any, wh_per_kg: Any, is_arc: Any) -> None:
    """An arc stays if the tour of just its own orders can be flown."""
    depot = len(world.orders)
    for index, drone in enumerate(world.vehicles):
        for a in range(depot):
            for b in range(depot):
                first, last = world.orders[a], world.orders[b]
                load_kg = first.weight_kg + (a != b) * last.weight_kg
                used_wh = empty_wh[index, depot, a] + load_kg * wh_per_kg[index, depot, a]
                used_wh += empty_wh[index, a, b] + last.weight_kg * wh_per_kg[index, a, b]
                is_feasible = (
                    used_wh + empty_wh[index, b, depot] <= drone.usable_wh + TOLERANCE
                    and load_kg <= drone.payload_kg + TOLERANCE
                    and first.parcels + (a != b) * last.parcels <= drone.max_parcels
                    and may_carry(drone, first)
                    and may_carry(drone, last)
                )
                if a == b:
                    is_arc[index, depot, a] = is_arc[index, a, depot] = is_feasible
                else:
                    is_arc[index, a, b] = is_feasible
