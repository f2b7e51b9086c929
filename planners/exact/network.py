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
class ArcNetwork:
    """Arc times and energies, and bounds. Energy is affine: `empty_wh + wh_per_kg * load_kg`."""

    world: World
    depot: int  # the node that stands for each drone's own depot
    # By drone, origin and destination
    flight_s: Any
    empty_wh: Any
    wh_per_kg: Any
    is_arc: Any  # false where no feasible tour could use it
    # By order: bounds on the start of its service
    soonest_s: Any
    latest_s: Any
    # By drone: bounds on its tour's total setup time and load
    most_setup_s: Any
    most_kg: Any

    def carries(self, drone: int, order: int) -> bool:
        """Whether the drone can serve the order on a tour of its own."""
        return bool(self.is_arc[drone, self.depot, order])


def new_network(world: World) -> ArcNetwork:
    orders, drones, depot = world.orders, world.vehicles, len(world.orders)
    flight_s, empty_wh, wh_per_kg = np.zeros((3, len(drones), depot + 1, depot + 1))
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
    carries = is_arc[:, depot, :depot]
    first_s = flight_s[:, depot, :depot] + orders["setup_s"]
    latest_s = np.where(carries, last_s[:, None], 0.0).max(axis=0, initial=0.0)
    soonest_s = np.minimum(np.where(carries, first_s, np.inf).min(axis=0, initial=np.inf), latest_s)
    arcs = flight_s, empty_wh, wh_per_kg, is_arc
    return ArcNetwork(world, depot, *arcs, soonest_s, latest_s, most_setup_s, most_kg)


def _sum_of_top(values: Any, count: int) -> float:
    return float(np.sort(values)[::-1][:count].sum())


def _range_s(usable_wh: float, flight_s: Any, empty_wh: Any) -> float:
    """An upper bound on a drone's flying time: its battery at the lowest power of any leg."""
    flown = flight_s > 0
    least_wh_per_s = (empty_wh[flown] / flight_s[flown]).min(initial=np.inf)
    if 0 < least_wh_per_s < np.inf:
        return float((usable_wh + TOLERANCE) / least_wh_per_s)
    return np.inf


@kernel
def _measure(world: World, flight_s: Any, empty_wh: Any, wh_per_kg: Any) -> None:
    depot = len(world.orders)
    for index, drone in enumerate(world.vehicles):
        for a in range(depot + 1):
            for b in range(depot + 1):
                origin = a if a < depot else drone.home
                place = b if b < depot else drone.home
                length_m = distance_m(world, origin, place)
                flight_s[index, a, b] = leg_s(drone, length_m)
                empty_wh[index, a, b] = leg_wh(drone, length_m, 0.0)
                wh_per_kg[index, a, b] = leg_wh(drone, length_m, 1.0) - empty_wh[index, a, b]


@kernel
def _find_arcs(world: World, empty_wh: Any, wh_per_kg: Any, is_arc: Any) -> None:
    """Keep arc (a, b) if the tour depot, a, b, depot is feasible.

    With a == b that is the tour of one order, which decides its arcs from and to the depot.
    """
    depot = len(world.orders)
    for index, drone in enumerate(world.vehicles):
        for a in range(depot):
            for b in range(depot):
                first, last = world.orders[a], world.orders[b]
                load_kg, parcels = first.weight_kg, first.parcels
                if a != b:
                    load_kg += last.weight_kg
                    parcels += last.parcels
                used_wh = empty_wh[index, depot, a] + load_kg * wh_per_kg[index, depot, a]
                used_wh += empty_wh[index, a, b] + last.weight_kg * wh_per_kg[index, a, b]
                is_feasible = (
                    used_wh + empty_wh[index, b, depot] <= drone.usable_wh + TOLERANCE
                    and load_kg <= drone.payload_kg + TOLERANCE
                    and parcels <= drone.max_parcels
                    and may_carry(drone, first)
                    and may_carry(drone, last)
                )
                if a == b:
                    is_arc[index, depot, a] = is_arc[index, a, depot] = is_feasible
                else:
                    is_arc[index, a, b] = is_feasible
