"""Follows a trip stop by stop, as the engines would if it met no queue."""

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE, Ints
from ....sim.physics.charging import is_full, recharge_s
from ....sim.physics.distance import distance_m, refuge_m
from ....sim.physics.energy import leg_wh, service_wh
from ....sim.physics.leg import leg_s
from ....sim.state.objective import flying_cost, order_cost
from ....sim.state.visits import load_after, site_at, start_load_kg
from ....sim.state.world import TOLERANCE, By, Order, Vehicle, World
from .router import Feasibility, Router


@kernel
def may_carry(drone: Vehicle, order: Order) -> bool:
    return order.by != By.TRUCK and (order.depot == NONE or order.depot == drone.home)


@kernel
def check_load(world: World, drone: Vehicle, stops: Ints) -> Feasibility:
    load_kg, parcels = start_load_kg(world, stops), 0
    most_kg = load_kg
    for place in stops:
        if place < len(world.orders):
            order = world.orders[place]
            if not may_carry(drone, order):
                return Feasibility.BARRED
            load_kg = load_after(order, load_kg)
            most_kg, parcels = max(most_kg, load_kg), parcels + order.parcels
    is_feasible = most_kg <= drone.payload_kg + TOLERANCE and parcels <= drone.max_parcels
    return Feasibility.OK if is_feasible else Feasibility.LOAD


@kernel
def total_setup_s(world: World, stops: Ints) -> float:
    total_s = 0.0
    for place in stops:
        if place < len(world.orders):
            total_s += world.orders[place].setup_s
    return total_s


@kernel
def escape_wh(world: World, drone: Vehicle, order: int, load_kg: float) -> float:
    """What `safe_return` keeps in hand at an order, for the load that the drone leaves with."""
    return leg_wh(drone, refuge_m(world, order), load_kg) if drone.safe_return else 0.0


@shared_kernel
def evaluate_trip(router: Router, stops: Ints) -> Feasibility:
    """Try exactly these stops. The router then holds the trip's times and costs."""
    world = router.world
    drone = world.vehicles[router.drone]
    feasibility = check_load(world, drone, stops)
    if feasibility != Feasibility.OK:
        return feasibility
    router.takeoff_s = time_s = router.loading_s + total_setup_s(world, stops)
    load_kg, used_wh, origin = start_load_kg(world, stops), router.start_wh, drone.home
    most_wh, flown_m, spent_wh, cost, served, is_missed = 0.0, 0.0, 0.0, 0.0, 0, False
    for position in range(len(stops) + 1):
        place = stops[position] if position < len(stops) else drone.home
        length_m = distance_m(world, origin, place)
        energy_wh = leg_wh(drone, length_m, load_kg)
        time_s, flown_m, origin = time_s + leg_s(drone, length_m), flown_m + length_m, place
        used_wh, spent_wh = used_wh + energy_wh, spent_wh + energy_wh
        most_wh = max(most_wh, used_wh)
        if place < len(world.orders):
            order = world.orders[place]
            router.served_s[served] = time_s = max(time_s, order.earliest_s)
            is_missed |= time_s > order.latest_s + TOLERANCE
            cost += order_cost(world.weights, order, time_s)
            energy_wh = service_wh(drone, order.service_s, load_kg)
            used_wh, spent_wh = used_wh + energy_wh, spent_wh + energy_wh
            time_s, load_kg = time_s + order.service_s, load_after(order, load_kg)
            most_wh = max(most_wh, used_wh + escape_wh(world, drone, place, load_kg))
            served += 1
        elif position < len(stops) and not is_full(drone, used_wh):
            site = site_at(world, place)
            if site.recharges:
                time_s, used_wh = time_s + recharge_s(site, used_wh), 0.0
    router.back_s, router.back_wh, router.order_cost = time_s, used_wh, cost
    router.flying_cost = flying_cost(world.weights, flown_m, spent_wh)
    if router.keeps_time and (is_missed or time_s > world.end_s + TOLERANCE):
        return Feasibility.TIME
    return Feasibility.OK if most_wh <= drone.usable_wh + TOLERANCE else Feasibility.BATTERY
