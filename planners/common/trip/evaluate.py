"""Evaluates a given sequence of stops as one trip: its feasibility, times and costs."""

import numpy as np

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE, Ints
from ....sim.physics.energy import keeps_reserve
from ....sim.physics.trip import extend_flight, fly_to, is_in_time, take_off
from ....sim.physics.turnaround import Start
from ....sim.state.objective import flying_cost
from ....sim.state.visits import allows, load_after, order_of, start_load_kg
from ....sim.state.world import TOLERANCE, By, Order, Vehicle, World
from .router import Feasibility, Router


@kernel
def may_load(order: Order, depot: int) -> bool:
    """Whether the order may go on a drone that loads at this place."""
    return allows(order, By.DRONE) and (order.depot == NONE or order.depot == depot)


@kernel
def may_carry(drone: Vehicle, order: Order) -> bool:
    """Whether the order may go on this drone from its own depot."""
    return may_load(order, drone.home)


@kernel
def check_load(world: World, drone: Vehicle, depot: int, stops: Ints) -> Feasibility:
    """The checks that need no distances, for a trip that is loaded at this place."""
    load_kg, parcels = start_load_kg(world, stops), 0
    most_kg = load_kg
    for index in stops:
        visit = world.visits[np.uint64(index)]
        if visit.order != NONE:
            if not may_load(world.orders[visit.order], depot):
                return Feasibility.BARRED
            load_kg = load_after(visit, load_kg)
            most_kg = max(most_kg, load_kg)
            parcels += world.orders[visit.order].parcels
    if most_kg > drone.payload_kg + TOLERANCE or parcels > drone.max_parcels:
        return Feasibility.LOAD
    return Feasibility.OK


@kernel
def total_setup_s(world: World, stops: Ints) -> float:
    total_s = 0.0
    for visit in stops:
        total_s += world.visits[np.uint64(visit)].depot_setup_s
    return total_s


@shared_kernel
def evaluate_trip(router: Router, stops: Ints) -> Feasibility:
    """Try exactly these visits. The router then holds the trip's times and costs."""
    world = router.world
    drone = world.vehicles[router.drone]
    feasibility = check_load(world, drone, router.origin, stops)
    if feasibility != Feasibility.OK:
        return feasibility
    router.takeoff_s = max(router.loading_s + total_setup_s(world, stops), router.pilot_s)
    start = Start(router.origin, router.takeoff_s, router.start_wh)
    state, served = take_off(start, start_load_kg(world, stops), 0.0), 0
    for visit in stops:
        state = extend_flight(world, drone, state, int(visit))
        if order_of(world, int(visit)) != NONE:
            router.served_s[served] = state.served_s
            served += 1
    state = fly_to(world, drone, state, router.end)
    router.back_s, router.back_wh = state.time_s, state.used_wh
    router.order_cost = state.order_cost
    router.flying_cost = flying_cost(world.weights, state.distance_m, state.energy_wh)
    if router.keeps_time and not is_in_time(drone, state):
        return Feasibility.TIME
    return Feasibility.OK if keeps_reserve(drone, state.peak_wh) else Feasibility.BATTERY
