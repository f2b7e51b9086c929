"""Why a plan with trucks leaves an order out. A truck can stop anywhere, so none is a proof."""

import math

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, Floats
from ...sim.physics.distance import distance_m
from ...sim.physics.driving import through_traffic
from ...sim.physics.energy import leg_wh
from ...sim.physics.leg import leg_s
from ...sim.physics.road_graph import depot_ways_s, soonest_arrival_s
from ...sim.state.world import TOLERANCE, By, World


class TruckReach:
    """Bounds on how soon a vehicle can be at an order, and home again, by any way.

    Each kind of truck's quickest ways are found once, when they are first needed.
    """

    def __init__(self, world: World) -> None:
        self.world = world
        self._free_flow_s: dict[int, tuple[Floats, Floats]] = {}

    def round_trip_s(self, kind: int, index: int) -> tuple[float, float]:
        """The soonest that this vehicle can serve the order, and the soonest that it is home."""
        world, vehicle, order = self.world, self.world.vehicles[kind], self.world.orders[index]
        start_s = order.release_s + order.setup_s
        if vehicle.is_truck:
            out_s, back_s = (each[index] for each in self._ways_s(kind))
            there_s = soonest_arrival_s(world, vehicle, start_s, out_s)
            served_s = max(there_s, order.earliest_s)
            return served_s, through_traffic(world, served_s, back_s)
        out_s = back_s = leg_s(vehicle, distance_m(world, vehicle.home, index))
        has_limit = min(order.latest_s, world.end_s) < math.inf
        if vehicle.carrier != NONE and has_limit:
            # A ride on its truck may be quicker. The bound takes the lightest traffic.
            outs_s, backs_s = self._ways_s(int(world.vehicles[vehicle.carrier].kind))
            factor = min((world.scenario.traffic or {"": 1.0}).values())
            out_s = _least_with_flight_s(world, kind, index, factor * outs_s)
            back_s = _least_with_flight_s(world, kind, index, factor * backs_s)
        served_s = max(start_s + out_s, order.earliest_s)
        return served_s, served_s + back_s

    def _ways_s(self, kind: int) -> tuple[Floats, Floats]:
        if kind not in self._free_flow_s:
            self._free_flow_s[kind] = depot_ways_s(self.world, kind)
        return self._free_flow_s[kind]


@kernel
def _least_with_flight_s(world: World, drone: int, index: int, rides_s: Floats) -> float:
    """The least time of a ride between the depot and any place, and a flight from there."""
    vehicle = world.vehicles[drone]
    least_s = leg_s(vehicle, distance_m(world, vehicle.home, index))
    for place, ride_s in enumerate(rides_s):
        if ride_s < least_s:
            least_s = min(least_s, ride_s + leg_s(vehicle, distance_m(world, place, index)))
    return least_s


def beyond_the_trucks(reach: TruckReach, index: int) -> str | None:
    """None if the order may simply have lost to the others."""
    world = reach.world
    order, vehicles, clock = world.orders[index], world.vehicles, world.scenario.clock
    heaviest_kg = max(order.weight_kg, order.pickup_kg)
    is_able = (vehicles["payload_kg"] + TOLERANCE >= heaviest_kg) & (
        vehicles["is_truck"] != (order.by == By.DRONE) if order.by != By.ANY else True
    )
    if order.depot != NONE:
        is_able &= vehicles["home"] == order.depot
    able = vehicles[np.flatnonzero(is_able)]
    trips_s = [reach.round_trip_s(kind, index) for kind in np.unique(able["kind"]).tolist()]
    served_s, home_s = np.min([(math.inf, math.inf), *trips_s], axis=0).tolist()
    if len(able) and home_s == math.inf:
        way = "to it from the depot" if served_s == math.inf else "from it back to the depot"
        return f"no road leads {way}, and no drone can take it"
    if order.latest_s + TOLERANCE < served_s < math.inf:
        return (
            f"no vehicle can be there before {clock(served_s)}; latest is {clock(order.latest_s)}"
        )
    if world.end_s + TOLERANCE < home_s < math.inf:
        return f"no vehicle can serve it and be home by the day's end, {clock(world.end_s)}"
    if not len(able) or able["is_truck"].any():
        return None
    if not any(_is_in_range(world, drone, index) for drone in np.flatnonzero(is_able).tolist()):
        return "out of range: it must go by drone, and none can reach it from a depot or a stop"
    if (able["carrier"] != NONE).all():
        return (
            "no vehicle had room for it: it must go by drone, and no sortie to it fits a truck's "
            "route within the day's limits"
        )
    return None


def _is_in_range(world: World, drone: int, index: int) -> bool:
    vehicle, order, stops = world.vehicles[drone], world.orders[index], [world.vehicles[drone].home]
    if vehicle.carrier != NONE:
        stops += np.flatnonzero(world.orders["by"] != By.DRONE).tolist()
    length_m = min(distance_m(world, stop, index) for stop in stops if stop != index)
    there_wh = leg_wh(vehicle, length_m, order.weight_kg)
    has_relays = not world.sites["is_depot"].all()
    return has_relays or there_wh + leg_wh(vehicle, length_m, order.pickup_kg) <= vehicle.usable_wh
