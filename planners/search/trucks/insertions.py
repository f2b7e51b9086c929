"""The places in the trucks' rounds where an order might go, each costed in constant time."""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.state.visits import truck_service_s
from ....sim.state.world import By
from ...common.rng import below
from ..state import Core, add_offer
from .costing import How, loading_delay_s, own_cost
from .slack import delay_cost
from .sortie_insertions import offer_sorties
from .state import Act, Rounds, road_m, road_s

_FEW_TRUCKS = 3  # with more, an order is offered only to those that serve its neighbours
_NEAR_ORDERS = 30


@kernel
def offer_stops(core: Core, rounds: Rounds, number: int, index: int) -> None:
    world, route = core.world, rounds.routes[number]
    truck, order = world.vehicles[route.truck], world.orders[index]
    service_s, end = truck_service_s(truck, order), route.first + route.count
    for at in range(route.first + 1, end):
        if rounds.steps[at].act != Act.DRIVE:
            continue
        mark, after = rounds.marks[at - 1], rounds.steps[at].place
        there_s = road_s(world, rounds, route, mark.place, index)
        onward_s = road_s(world, rounds, route, index, after)
        onward_s -= road_s(world, rounds, route, mark.place, after)
        cost = rounds.busy_price * (there_s + service_s + onward_s)
        if not cost < core.ceiling:
            continue
        loading_s = loading_delay_s(core, rounds, route, mark, index)
        served_s = max(mark.end_s + loading_s + there_s, order.earliest_s)
        end_s = served_s + service_s + onward_s
        if end_s - mark.end_s - loading_s > mark.patience_s or loading_s == math.inf:
            continue
        if world.weights.driven_m > 0:
            detour_m = road_m(core, index, mark.place) + road_m(core, index, after)
            cost += world.weights.driven_m * (detour_m - road_m(core, mark.place, after))
        cost += own_cost(core, rounds, mark, index, served_s, loading_s)
        add_offer(core, cost + delay_cost(core, route, mark, end_s), How.STOP, number, at, 0, 0)
    if rounds.has_cargo_rules and truck.revisits:
        _offer_rounds(core, rounds, number, index)


@kernel
def _offer_rounds(core: Core, rounds: Rounds, number: int, index: int) -> None:
    world, route = core.world, rounds.routes[number]
    truck, order = world.vehicles[route.truck], world.orders[index]
    there_s = order.setup_s + road_s(world, rounds, route, truck.home, index)
    back_s = truck_service_s(truck, order) + road_s(world, rounds, route, index, truck.home)
    fixed = rounds.busy_price * (there_s + back_s)
    fixed += world.weights.driven_m * 2 * road_m(core, index, truck.home)
    end = route.first + route.count
    for at in range(route.first, end):
        mark = rounds.marks[at]
        if mark.loaded_at == at or at == end - 1:
            served_s = max(max(mark.end_s, order.release_s) + there_s, order.earliest_s)
            cost = fixed + own_cost(core, rounds, mark, index, served_s, 0.0)
            cost += delay_cost(core, route, mark, served_s + back_s)
            add_offer(core, cost, How.ROUND, number, at + 1, 0, 0)


@kernel
def _near_routes(core: Core, rounds: Rounds, index: int) -> int:
    """A bit for each route that serves a neighbour, and for one at random. Routes share bits."""
    near = 1 << (below(core.dice, len(rounds.routes)) & 63)
    for other in core.neighbours[index, :_NEAR_ORDERS]:
        if rounds.sorties[other].route != NONE:
            near |= 1 << (rounds.sorties[other].route & 63)
    return near


@kernel
def gather_offers(core: Core, rounds: Rounds, index: int) -> None:
    order, near = core.world.orders[index], -1
    if len(rounds.routes) > _FEW_TRUCKS and core.blink > 0:
        near = _near_routes(core, rounds, index)
    for number, route in enumerate(rounds.routes):
        if not near >> (number & 63) & 1 and route.count > 2:
            continue
        home = core.world.vehicles[route.truck].home
        if route.count + 4 > rounds.room or (order.depot != NONE and order.depot != home):
            continue
        if order.by != By.DRONE:
            offer_stops(core, rounds, number, index)
        for position in range(route.end_crew - route.first_crew):
            rider = rounds.crew[route.first_crew + position]
            if rider.alike & ((1 << position) - 1) == 0:
                offer_sorties(core, rounds, number, rider, index)
