"""Routes that may miss windows, and changes to them that can be kept or undone.

A vehicle that comes late is taken back to the window's end, and that *time warp* is paid for
(Nagata, Bräysy and Dullaert 2010). Indices are unsigned, which spares the test for a negative one.
"""

import math

import numpy as np
from numpy import uint64 as unsigned

from ....sim.jit.kernel import inline_kernel, kernel, shared_kernel
from ....sim.jit.records import IntGrid, Ints, Row, Singles, Table, ints
from ....sim.jit.struct import Bundle
from ...common.rng import Rng
from .problem import Problem


class Route(Row):
    length: int  # with the depot at both ends
    cost: float
    warp_s: float
    is_changed: bool  # since the last `keep`
    kept_length: int


class Routes(Bundle):
    problem: Problem
    rng: Rng
    routes: Table[Route]
    tasks: IntGrid  # by route and position
    cost: float
    warp_s: float
    warp_price: float
    # By task. Each has an array of its own, so that all legs are priced with vector instructions.
    route_of: Ints
    following: Ints
    start_s: Singles  # of its service
    warp_before_s: Singles  # by then
    # The leg that leaves it
    leg_s: Singles
    leg_cost: Singles
    load_kg: Singles  # infinite if the task is on no route
    latest_s: Singles  # the arrival beyond which the rest of the route warps more
    saved_warp_s: Singles  # if the leg ended by then
    # For `undo`
    kept_tasks: IntGrid
    changed: Ints  # routes
    changed_count: int


def new_routes(problem: Problem, rng: Rng) -> Routes:
    """Empty routes."""
    fleet, count = problem.vehicles, len(problem.tasks)
    columns = "start_s", "warp_before_s", "leg_s", "leg_cost", "latest_s", "saved_warp_s"
    routes = Routes(
        problem=problem,
        rng=rng,
        routes=Route.table(fleet),
        tasks=np.zeros((fleet, count + 1), np.int64),
        route_of=ints(count),
        following=ints(count),
        load_kg=np.full(count, math.inf, np.float32),
        kept_tasks=np.zeros((fleet, count + 1), np.int64),
        changed=ints(fleet),
        **{name: np.zeros(count, np.float32) for name in columns},
    )
    for route in range(fleet):
        set_route(routes, route, ints(0))
    keep(routes)
    return routes


@inline_kernel
def penalised_cost(routes: Routes) -> float:
    return routes.cost + routes.warp_price * routes.warp_s


@kernel
def _time_forward(routes: Routes, index: int) -> None:
    problem, route, sequence = routes.problem, routes.routes[index], routes.tasks[index]
    tasks, times_s, costs = problem.tasks, problem.times_s, problem.costs
    route_of, following, starts_s = routes.route_of, routes.following, routes.start_s
    warps_s, legs_s, leg_costs = routes.warp_before_s, routes.leg_s, routes.leg_cost
    loads_kg = routes.load_kg
    arrival_s, warp_s, load_kg, cost = 0.0, 0.0, 0.0, 0.0
    for position in range(route.length - 1):
        here, there = unsigned(sequence[position]), unsigned(sequence[position + 1])
        task = tasks[here]
        start_s = min(max(arrival_s, task.earliest_s), task.latest_s)
        warp_s += max(arrival_s - task.latest_s, 0.0)
        load_kg += task.change_kg
        cost += costs[here, there]
        arrival_s = start_s + times_s[here, there]
        legs_s[here], leg_costs[here] = times_s[here, there], costs[here, there]
        route_of[here], following[here] = index, there
        starts_s[here], warps_s[here], loads_kg[here] = start_s, warp_s, load_kg
    warp_s += max(arrival_s - tasks[sequence[0]].latest_s, 0.0)
    routes.cost += cost - route.cost
    routes.warp_s += warp_s - route.warp_s
    route.cost, route.warp_s = cost, warp_s


@kernel
def _time_backward(routes: Routes, index: int) -> None:
    route, sequence, tasks = routes.routes[index], routes.tasks[index], routes.problem.tasks
    legs_s, warps_s = routes.leg_s, routes.warp_before_s
    latests_s, saved_s = routes.latest_s, routes.saved_warp_s
    latest_s, unexplained_s = tasks[sequence[0]].latest_s, route.warp_s
    for position in range(route.length - 2, -1, -1):
        here = unsigned(sequence[unsigned(position)])
        task = tasks[here]
        latests_s[here], saved_s[here] = latest_s, unexplained_s - warps_s[here]
        latest_s = min(latest_s - legs_s[here], task.latest_s)
        unexplained_s -= max(task.earliest_s - latest_s, 0.0)
        latest_s = max(latest_s, task.earliest_s)


@shared_kernel
def time_route(routes: Routes, index: int) -> None:
    _time_forward(routes, index)
    _time_backward(routes, index)


@inline_kernel
def _copy(target: Ints, source: Ints, count: int) -> None:
    for position in range(count):
        target[position] = source[position]


@kernel
def note_change(routes: Routes, index: int) -> None:
    route = routes.routes[index]
    if not route.is_changed:
        route.is_changed, route.kept_length = True, route.length
        _copy(routes.kept_tasks[index], routes.tasks[index], route.length)
        routes.changed[routes.changed_count] = index
        routes.changed_count += 1


@shared_kernel
def set_route(routes: Routes, index: int, tasks: Ints) -> None:
    note_change(routes, index)
    sequence = routes.tasks[index]
    sequence[0] = sequence[len(tasks) + 1] = 2 * routes.problem.orders + index
    _copy(sequence[1:], tasks, len(tasks))
    routes.routes[index].length = len(tasks) + 2
    time_route(routes, index)


@kernel
def keep(routes: Routes) -> None:
    """Make the routes as they are those that `undo` goes back to."""
    cost, warp_s = 0.0, 0.0
    for route in routes.routes:
        route.is_changed = False
        cost += route.cost
        warp_s += route.warp_s
    routes.changed_count, routes.cost, routes.warp_s = 0, cost, warp_s


@kernel
def undo(routes: Routes) -> None:
    for index in routes.changed[: routes.changed_count]:
        route = routes.routes[index]
        route.length = route.kept_length
        _copy(routes.tasks[index], routes.kept_tasks[index], route.length)
        time_route(routes, index)
    keep(routes)
