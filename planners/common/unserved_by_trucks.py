"""Why a plan with trucks leaves an order out. A truck can stop anywhere, so none is a proof."""

import math

import numpy as np

from ...sim.jit.records import NONE
from ...sim.physics.distance import distance_m
from ...sim.physics.driving import drive_s
from ...sim.physics.energy import leg_wh
from ...sim.physics.leg import leg_s
from ...sim.state.world import TOLERANCE, By, World


def beyond_the_trucks(world: World, index: int) -> str | None:
    """None if the order may simply have lost to the others."""
    order, vehicles, clock = world.orders[index], world.vehicles, world.scenario.clock
    heaviest_kg = max(order.weight_kg, order.pickup_kg)
    is_able = (vehicles["payload_kg"] + TOLERANCE >= heaviest_kg) & (
        vehicles["is_truck"] != (order.by == By.DRONE) if order.by != By.ANY else True
    )
    if order.depot != NONE:
        is_able &= vehicles["home"] == order.depot
    able = vehicles[np.flatnonzero(is_able)]
    ways_s = [
        drive_s(world, each, each.home, index)
        if each.is_truck
        else leg_s(each, distance_m(world, each.home, index))
        for each in able
    ]
    way_s = min(ways_s, default=math.inf)
    soonest_s = max(order.release_s + order.setup_s + way_s, order.earliest_s)
    if order.latest_s + TOLERANCE < soonest_s < math.inf:
        return (
            f"no vehicle can be there before {clock(soonest_s)}; latest is {clock(order.latest_s)}"
        )
    if world.end_s + TOLERANCE < soonest_s + way_s < math.inf:
        return f"no vehicle can serve it and be home by the day's end, {clock(world.end_s)}"
    if not len(able) or able["is_truck"].any():
        return None
    if not any(_is_in_range(world, drone, index) for drone in np.flatnonzero(is_able).tolist()):
        return "out of range: it must go by drone, and none can reach it from a depot or a stop"
    if (able["carrier"] != NONE).all():
        return (
            "it must go by drone, and no sortie to it fits a truck's route within the day's limits"
        )
    return None


def _is_in_range(world: World, drone: int, index: int) -> bool:
    vehicle, order, stops = world.vehicles[drone], world.orders[index], [world.vehicles[drone].home]
    if vehicle.carrier != NONE:
        stops += np.flatnonzero(world.orders["by"] != By.DRONE).tolist()
    length_m = min(distance_m(world, stop, index) for stop in stops if stop != index)
    there_wh = leg_wh(vehicle, length_m, order.weight_kg)
    has_relays = vehicle.carrier == NONE and not world.sites["is_depot"].all()
    return has_relays or there_wh + leg_wh(vehicle, length_m, order.pickup_kg) <= vehicle.usable_wh
