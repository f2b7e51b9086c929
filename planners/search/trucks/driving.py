"""A drive of a route under road rules: along a way, through traffic, and perhaps held.

A way that passes the depot is a return to it. The truck loads there for the steps that follow.
"""

from typing import NamedTuple

from ....sim.jit.kernel import inline_kernel, kernel
from ....sim.physics.driving import arrival_s, drive_m, latest_departure_s
from ....sim.state.world import World
from .roads import DIRECT, list_way
from .state import StepType, TruckRoute, TruckRoutes


class Pauses(NamedTuple):
    """What may interrupt a drive."""

    release_s: float  # At the depot, the truck waits for this time
    loading_s: float  # and then loads.
    target_s: float  # Its last road is held so that it ends no sooner.


class Drive(NamedTuple):
    end_s: float
    idle_s: float  # its waits, for a release and for its target
    held_until_s: float  # when its last road starts, if that is held; else 0
    length_m: float  # 0 unless the objective weighs it
    reloads: bool  # it passes the depot, or ends there


@inline_kernel
def list_hops(
    world: World, routes: TruckRoutes, route: TruckRoute, way: int, origin: int, place: int
) -> int:
    """Put the places that a way drives to in `routes.hops`. Return how many there are."""
    return list_way(world, routes.roads, route.road, way, origin, place, routes.hops)


@kernel
def passes_depot(
    world: World, routes: TruckRoutes, route: TruckRoute, way: int, origin: int, place: int
) -> bool:
    passes = False
    for hop in routes.hops[: list_hops(world, routes, route, way, origin, place)]:
        passes |= hop == world.vehicles[route.truck].home
    return passes


@kernel
def follow(
    world: World,
    routes: TruckRoutes,
    route: TruckRoute,
    way: int,
    origin: int,
    place: int,
    start_s: float,
    pauses: Pauses,
) -> Drive:
    """Time a drive along a way."""
    release_s, loading_s, target_s = pauses
    truck = world.vehicles[route.truck]
    now_s, idle_s, held_until_s, length_m, reloads = start_s, 0.0, 0.0, 0.0, False
    for hop in routes.hops[: list_hops(world, routes, route, way, origin, place)]:
        if hop == place and target_s > now_s:
            departure_s = latest_departure_s(world, truck, origin, hop, target_s)
            if departure_s > now_s:
                idle_s += departure_s - now_s
                now_s = held_until_s = departure_s
        now_s = arrival_s(world, truck, origin, hop, now_s, 1.0)
        if world.weights.driven_m > 0:
            length_m += drive_m(world, truck, origin, hop)
        if hop == truck.home and hop != origin:
            reloads = True
            idle_s += max(release_s - now_s, 0.0)
            now_s = max(now_s, release_s) + loading_s
        origin = hop
    return Drive(now_s, idle_s, held_until_s, length_m, reloads)


@kernel
def latest_start_s(
    world: World, routes: TruckRoutes, route: TruckRoute, at: int, end_s: float
) -> float:
    """When the timed drive at step `at` must start so as to end at `end_s`, with no waiting."""
    truck, times = world.vehicles[route.truck], routes.step_times[at]
    origin = routes.step_times[at - 1].place
    hops = routes.hops[: list_hops(world, routes, route, times.way, origin, times.place)]
    for index in range(len(hops) - 1, -1, -1):
        if hops[index] == truck.home:
            end_s -= times.loading_s
        before = hops[index - 1] if index > 0 else origin
        end_s = latest_departure_s(world, truck, before, hops[index], end_s)
    return end_s


@kernel
def claim_stops(routes: TruckRoutes, route: TruckRoute) -> bool:
    """Start to note the places of a truck that may not revisit any. Return whether it does not."""
    routes.claim += 1
    for place in routes.visited[route.first_visited : route.end_visited]:
        routes.claims[place] = routes.claim
    is_feasible = True
    has_left = route.first_visited == route.end_visited  # Until then, a drive may go nowhere.
    for step in routes.steps[route.first + 1 : route.first + route.count]:
        if step.step_type == StepType.DRIVE and (has_left or step.place != route.origin):
            has_left = True
            is_feasible &= routes.claims[step.place] != routes.claim
            routes.claims[step.place] = routes.claim
    return is_feasible


@kernel
def claim_way(
    world: World, routes: TruckRoutes, route: TruckRoute, way: int, origin: int, place: int
) -> int:
    """The way, if the truck is at none of the places that it passes at another time, or DIRECT."""
    passed = routes.hops[: list_hops(world, routes, route, way, origin, place) - 1]
    for hop in passed:
        if routes.claims[hop] == routes.claim:
            return DIRECT
    for hop in passed:
        routes.claims[hop] = routes.claim
    return way
