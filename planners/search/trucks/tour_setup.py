"""Sets up the tour search for a lone truck, and turns its best tour into steps."""

import math

import numpy as np

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, FloatGrid, Table, ints
from ....sim.physics.energy import hover_w, leg_rates, service_wh
from ....sim.physics.leg import leg_s
from ....sim.state.visits import allows, truck_service_s
from ....sim.state.world import TOLERANCE, By, Vehicle, World
from ...common.trip.evaluate import may_carry
from ..state import SearchState
from .convert import StepList
from .split import Cell, Node, Splitter
from .state import StepType, TruckRoutes
from .tour import Piece, Tour, resplit

_NEAR = 12


def suits_a_tour(state: SearchState, routes: TruckRoutes) -> bool:
    """Whether the day is one truck's single round, to be done as soon as can be."""
    world, orders = state.world, state.world.orders
    if np.sum(world.vehicles["carrier"] == NONE) != 1 or len(state.orders) < 3:
        return False
    truck = world.vehicles[routes.by_truck[0].truck]
    return bool(
        world.weights.makespan_s > 0
        and not (state.has_time_cost or state.has_deadlines or (orders["earliest_s"] > 0).any())
        and routes.drives_s.size > 0
        and (orders["weight_kg"] + orders["pickup_kg"])[state.orders].sum() <= truck.payload_kg
        and np.isin(orders["depot"], (NONE, truck.home)).all()
    )


def new_tour(state: SearchState, routes: TruckRoutes) -> Tour:
    world, route = state.world, routes.by_truck[0]
    truck, places = world.vehicles[route.truck], len(world.places)
    stops = np.concatenate([[truck.home], state.orders])
    # What the truck cannot do gets a long time, so that the search can find its way out.
    drives_s = routes.drives_s[0]
    barred_s = 10 * drives_s[np.isfinite(drives_s)].max() + 1
    drives_s = np.minimum(drives_s, barred_s)
    nodes = Node.table(2 * places, place=np.tile(np.arange(places), 2), drone_s=math.inf)
    splitter = Splitter(
        nodes=nodes,
        drives_s=drives_s,
        flights_s=np.zeros((places, places)),
        handling_s=truck.launch_s + truck.recover_s,
    )
    _describe(world, splitter, route.truck, _drone_of(routes), world.distance_table_m, barred_s)
    distances_m = world.distance_table_m[:, stops] + np.where(
        np.arange(places)[:, None] == stops, np.inf, 0
    )
    most_count = len(stops) + 1 + (4 + len(stops) // 10) * (truck.loops and truck.revisits)
    tour = Tour(
        splitter=splitter,
        rng=state.rng,
        near=stops[np.argsort(distances_m, kind="stable")[:, : min(_NEAR, len(stops) - 1)]],
        places=places,
        is_symmetric=np.array_equal(drives_s, drives_s.T) and np.ptp(nodes["truck_s"]) == 0,
        count=len(stops) + 1,
        cells=Cell.table(most_count + 1),
        position=ints(places),
        met_before=ints(most_count),
        met_after=ints(most_count),
        pieces=Piece.table(6),
        window=Cell.table(most_count + 1),
        best=Cell.table(most_count),
        best_s=math.inf,
        most_count=most_count,
    )
    tour.cells["node"][: tour.count] = _nearest_first(drives_s, stops.tolist())
    resplit(tour)
    return tour


def tour_steps(state: SearchState, routes: TruckRoutes, tour: Tour) -> StepList:
    cells, end, backwards = tour.best, tour.best_count - 1, StepList()
    orders = state.world.orders
    kind = int(state.world.vehicles[max(_drone_of(routes), 0)].kind)
    while end > 0:
        start, flown = cells[end].parted_at, cells[end].flown_at
        steps = StepList()
        for at in range(start + 1, end + 1):
            if at != flown:
                steps.append((StepType.DRIVE, cells[at].place, 0))
                if _serves(state.world, cells[at]) and orders[cells[at].node].by & By.TRUCK:
                    steps.append((StepType.SERVE, cells[at].place, 0))
        if flown != NONE:
            launch, carry, recover = (
                (step_type, cells[flown].place, kind)
                for step_type in (StepType.LAUNCH, StepType.CARRY, StepType.RECOVER)
            )
            steps = [launch, carry, *steps, recover]
        backwards += reversed(steps)
        end = start
    return backwards[::-1]


def _serves(world: World, cell: Cell) -> bool:
    """Whether the cell is an order's own node, and no depot or repeat of a place."""
    return cell.node == cell.place and world.has_order(cell.place)


def _drone_of(routes: TruckRoutes) -> int:
    return int(routes.crew[0].drone) if len(routes.crew) else NONE


def _nearest_first(drives_s: FloatGrid, stops: list[int]) -> list[int]:
    order, left = [stops[0]], np.array(stops[1:])
    while len(left):
        nearest = np.argmin(drives_s[order[-1], left])
        order.append(int(left[nearest]))
        left = np.delete(left, nearest)
    return [*order, stops[0]]


@kernel
def _describe_flight(world: World, drone: Vehicle, nodes: Table[Node], index: int) -> None:
    """A leg's energy is linear in its length, and so in its time."""
    order, node = world.orders[index], nodes[index]
    heaviest_kg = max(order.weight_kg, order.pickup_kg)
    if not may_carry(drone, order) or heaviest_kg > drone.payload_kg + TOLERANCE:
        return
    out, back = leg_rates(drone, order.weight_kg), leg_rates(drone, order.pickup_kg)
    node.drone_s, fixed_s = order.service_s, leg_s(drone, 1.0) - 1 / drone.speed_mps
    node.out_wh_per_s, node.back_wh_per_s = out[1] * drone.speed_mps, back[1] * drone.speed_mps
    fixed_wh = out[0] + back[0] - fixed_s * (node.out_wh_per_s + node.back_wh_per_s)
    node.left_wh = drone.usable_wh - fixed_wh - service_wh(drone, order.service_s, order.weight_kg)
    node.hover_wh_per_s = hover_w(drone, order.pickup_kg) / 3600


@kernel
def _describe(
    world: World,
    splitter: Splitter,
    truck: int,
    drone: int,
    distances_m: FloatGrid,
    barred_s: float,
) -> None:
    for index, order in enumerate(world.orders):
        service_s = truck_service_s(world.vehicles[truck], order.service_s)
        splitter.nodes[index].truck_s = service_s if allows(order, By.TRUCK) else barred_s
        if drone != NONE:
            _describe_flight(world, world.vehicles[drone], splitter.nodes, index)
    if drone != NONE:
        splitter.has_battery = world.vehicles[drone].usable_wh < math.inf
        for origin in range(len(distances_m)):
            for place in range(len(distances_m)):
                length_m = distances_m[origin, place]
                splitter.flights_s[origin, place] = leg_s(world.vehicles[drone], length_m)
