"""Routes that may break their limits, and changes to them that can be kept or undone."""

import math

import numpy as np
from numpy import uint64 as unsigned

from ...sim.jit.kernel import inline_kernel, kernel, shared_kernel
from ...sim.jit.records import FloatGrid, IntGrid, Ints, Row, Singles, Table, ints
from ...sim.jit.struct import Bundle
from ...sim.state.world import TOLERANCE
from ..common.rng import Rng
from .problem import Problem
from .progress import Progress, arrive, lack_wh, serve
from .remainder import Remainder, at_depot, before_leg, before_service, latest_s
from .ways import DIRECT, Ways, new_ways


class Route(Row):
    length: int  # with the depot at both ends
    cost: float
    warp_s: float
    lack_wh: float
    overload_kg: float
    is_changed: bool  # since the last `keep`
    kept_length: int


class Routes(Bundle):
    problem: Problem
    ways: Ways
    rng: Rng
    routes: Table[Route]
    nodes: IntGrid  # by route and position
    open_count: int  # of the routes that take orders. Unless that is all, the last is empty.
    # Over all routes, and the price of each
    cost: float
    warp_s: float
    lack_wh: float
    overload_kg: float
    warp_price: float
    lack_price: float
    overload_price: float
    # By node, for the leg that leaves it
    route_of: Ints
    following: Ints
    way_of: Ints
    before: FloatGrid  # the fields of a `Progress`
    after: FloatGrid  # and of a `Remainder`
    # The same in brief, an array for each field, for vector instructions
    leaving_s: Singles
    latest_s: Singles  # at its end
    load_kg: Singles  # of the whole route
    saving: Singles  # its cost and the penalties that depend on it; -inf on no route
    # For `undo`
    kept_nodes: IntGrid
    kept_ways: Ints  # by node
    changed: Ints  # routes
    changed_count: int


def new_routes(problem: Problem, rng: Rng) -> Routes:
    """Empty routes."""
    fleet, count = problem.vehicles, len(problem.nodes)
    routes = Routes(
        problem=problem,
        ways=new_ways(problem),
        rng=rng,
        routes=Route.table(fleet),
        nodes=np.zeros((fleet, problem.orders + 2), np.int64),
        open_count=1,
        route_of=ints(count),
        following=ints(count),
        way_of=np.full(count, DIRECT),
        before=np.zeros((count, len(Progress._fields))),
        after=np.zeros((count, len(Remainder._fields))),
        leaving_s=np.zeros(count, np.float32),
        latest_s=np.zeros(count, np.float32),
        load_kg=np.zeros(count, np.float32),
        saving=np.full(count, -math.inf, np.float32),
        kept_nodes=np.zeros((fleet, problem.orders + 2), np.int64),
        kept_ways=ints(count),
        changed=ints(fleet),
    )
    for route in range(fleet):
        set_route(routes, route, ints(0))
    keep(routes)
    return routes


@inline_kernel
def penalty(routes: Routes, warp_s: float, lacking_wh: float) -> float:
    return routes.warp_price * warp_s + routes.lack_price * lacking_wh


@inline_kernel
def penalised_cost(routes: Routes) -> float:
    overload_cost = routes.overload_price * routes.overload_kg
    return routes.cost + penalty(routes, routes.warp_s, routes.lack_wh) + overload_cost


@inline_kernel
def is_feasible(of: Route | Routes) -> bool:
    return max(of.warp_s, of.lack_wh, of.overload_kg) <= TOLERANCE


@inline_kernel
def progress_at(routes: Routes, node: int) -> Progress:
    """As the drone leaves it."""
    row = routes.before[unsigned(node)]
    return Progress(row[0], row[1], row[2], row[3], row[4])


@inline_kernel
def remainder_after(routes: Routes, node: int) -> Remainder:
    """From the arrival at the next node."""
    row = routes.after[unsigned(node)]
    return Remainder(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7])


@kernel
def _time_forward(routes: Routes, index: int) -> float:
    """Gives the route's load."""
    problem, ways, route, nodes = (
        routes.problem,
        routes.ways,
        routes.routes[index],
        routes.nodes[index],
    )
    state, load_kg = Progress(0.0, 0.0, 0.0, 0.0, 0.0), 0.0
    for position in range(route.length - 1):
        here, there = nodes[unsigned(position)], nodes[unsigned(position + 1)]
        at = unsigned(here)
        row = routes.before[at]
        row[0], row[1], row[2], row[3], row[4] = state
        routes.route_of[at], routes.following[at] = index, there
        state = serve(problem, arrive(ways, state, here, there, routes.way_of[at]), there)
        load_kg += problem.nodes[at].weight_kg
    lacking_wh = state.lack_wh + lack_wh(problem, state.used_wh)
    overload_kg = max(load_kg - problem.payload_kg, 0.0)
    routes.cost += state.cost - route.cost
    routes.warp_s += state.warp_s - route.warp_s
    routes.lack_wh += lacking_wh - route.lack_wh
    routes.overload_kg += overload_kg - route.overload_kg
    route.cost, route.warp_s = state.cost, state.warp_s
    route.lack_wh, route.overload_kg = lacking_wh, overload_kg
    return load_kg


@kernel
def _time_backward(routes: Routes, index: int, load_kg: float) -> None:
    problem, ways, route, nodes = (
        routes.problem,
        routes.ways,
        routes.routes[index],
        routes.nodes[index],
    )
    rest, cost_by_end = at_depot(problem), route.cost
    for position in range(route.length - 2, -1, -1):
        here, there = nodes[unsigned(position)], nodes[unsigned(position + 1)]
        at, left = unsigned(here), progress_at(routes, here)
        row = routes.after[at]
        row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7] = rest
        warp_s = route.warp_s - left.warp_s - rest.warp_s
        lacking_wh = route.lack_wh - left.lack_wh - rest.lack_wh
        routes.saving[at] = cost_by_end - left.cost + penalty(routes, warp_s, lacking_wh)
        routes.leaving_s[at], routes.load_kg[at] = left.time_s, load_kg
        routes.latest_s[at] = latest_s(rest, 0.0)
        rest = before_service(problem, before_leg(ways, rest, here, there, routes.way_of[at]), here)
        cost_by_end = left.cost


@shared_kernel
def time_route(routes: Routes, index: int) -> None:
    """Call it after any change to the route, or to the prices."""
    _time_backward(routes, index, _time_forward(routes, index))
    if routes.routes[index].length > 2:
        routes.open_count = max(routes.open_count, min(index + 2, len(routes.routes)))


@kernel
def note_change(routes: Routes, index: int) -> None:
    """Call it before any change to the route or to its ways."""
    route = routes.routes[index]
    if not route.is_changed:
        route.is_changed, route.kept_length = True, route.length
        nodes, kept = routes.nodes[index], routes.kept_nodes[index]
        for position in range(route.length):
            kept[position] = nodes[position]
            routes.kept_ways[unsigned(nodes[position])] = routes.way_of[unsigned(nodes[position])]
        routes.changed[routes.changed_count] = index
        routes.changed_count += 1


@kernel
def set_route(routes: Routes, index: int, orders: Ints) -> None:
    """With every leg direct."""
    note_change(routes, index)
    nodes, depot = routes.nodes[index], routes.problem.orders + index
    nodes[0], nodes[len(orders) + 1], routes.way_of[depot] = depot, depot, DIRECT
    for position in range(len(orders)):
        nodes[position + 1], routes.way_of[orders[position]] = orders[position], DIRECT
    routes.routes[index].length = len(orders) + 2
    time_route(routes, index)


@kernel
def keep(routes: Routes) -> None:
    """Make the routes as they are those that `undo` goes back to."""
    for index in routes.changed[: routes.changed_count]:
        routes.routes[index].is_changed = False
    routes.changed_count = 0
    # Summed anew, so that no rounding builds up.
    routes.cost = routes.warp_s = routes.lack_wh = routes.overload_kg = 0.0
    for route in routes.routes[: routes.open_count]:
        routes.cost += route.cost
        routes.warp_s += route.warp_s
        routes.lack_wh += route.lack_wh
        routes.overload_kg += route.overload_kg


@kernel
def undo(routes: Routes) -> None:
    for index in routes.changed[: routes.changed_count]:
        route, nodes, kept = routes.routes[index], routes.nodes[index], routes.kept_nodes[index]
        route.length = route.kept_length
        for position in range(route.length):
            nodes[position] = kept[position]
            routes.way_of[unsigned(kept[position])] = routes.kept_ways[unsigned(kept[position])]
        time_route(routes, index)
    keep(routes)
