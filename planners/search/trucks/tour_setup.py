"""Sets up the giant tour of a single truck, and turns its best split into a route's steps."""

import math

import numpy as np

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, UNLIMITED, FloatGrid, Table, ints
from ....sim.physics.driving import free_flow_until_s
from ....sim.physics.energy import hover_w, leg_rates, service_wh
from ....sim.physics.leg import leg_s
from ....sim.state.visits import allows, truck_service_s
from ....sim.state.world import TOLERANCE, By, Vehicle, World
from ...common.trip.evaluate import may_carry
from ..state import SearchState
from .convert import StepList
from .split import SplitLabel, Splitter, TourNode
from .state import StepType, TruckRoutes
from .tour import GiantTour, TourSegment, resplit

_NEAR = 12  # neighbours of each place
_MOST_SEGMENTS = 6  # that a move cuts a tour into


def suits_a_tour(state: SearchState, routes: TruckRoutes) -> bool:
    """Whether the day is one trip of one truck, to minimise the makespan with no time windows."""
    world, orders = state.world, state.world.orders
    if np.sum(world.vehicles["carrier"] == NONE) != 1 or len(state.orders) < 3:
        return False
    truck = world.vehicles[routes.by_truck[0].truck]
    return bool(
        world.weights.makespan_s > 0
        and not (state.has_time_cost or state.has_deadlines or (orders["earliest_s"] > 0).any())
        and routes.drives_s.size > 0
        and (truck.spares == UNLIMITED or not len(routes.carried))
        and (orders["weight_kg"] + orders["pickup_kg"])[state.orders].sum() <= truck.payload_kg
        and np.isin(orders["depot"], (NONE, truck.home)).all()
    )


def new_tour(state: SearchState, routes: TruckRoutes) -> GiantTour:
    """A nearest-neighbour tour of the orders, already split, for the truck and its first drone."""
    world, route = state.world, routes.by_truck[0]
    truck = world.vehicles[route.truck]
    places = len(world.places)
    stops = np.concatenate([[truck.home], state.orders])
    # What the truck cannot do gets a long time, so that the search can find its way out.
    drives_s = routes.drives_s[0] * _mean_traffic(world, route.end_s)
    barred_s = 10 * drives_s[np.isfinite(drives_s)].max() + 1
    drives_s = np.minimum(drives_s, barred_s)
    nodes = TourNode.table(2 * places, place=np.tile(np.arange(places), 2), drone_s=math.inf)
    splitter = Splitter(
        nodes=nodes,
        drives_s=drives_s,
        flights_s=np.zeros((places, places)),
        handling_s=truck.launch_s + truck.recover_s,
    )
    _fill_splitter(
        world, splitter, route.truck, _drone_of(routes), world.distance_table_m, barred_s
    )
    is_itself = np.arange(places)[:, None] == stops
    distances_m = np.where(is_itself, np.inf, world.distance_table_m[:, stops])
    most_repeats = 4 + len(stops) // 10 if truck.loops and truck.revisits else 0
    most_count = len(stops) + 1 + most_repeats
    tour = GiantTour(
        splitter=splitter,
        rng=state.rng,
        near=stops[np.argsort(distances_m, kind="stable")[:, : min(_NEAR, len(stops) - 1)]],
        places=places,
        is_symmetric=np.array_equal(drives_s, drives_s.T) and np.ptp(nodes["truck_s"]) == 0,
        count=len(stops) + 1,
        labels=SplitLabel.table(most_count + 1),
        position=ints(places),
        met_before=ints(most_count),
        met_after=ints(most_count),
        segments=TourSegment.table(_MOST_SEGMENTS),
        window=SplitLabel.table(most_count + 1),
        best=SplitLabel.table(most_count),
        best_s=math.inf,
        most_count=most_count,
    )
    tour.labels["node"][: tour.count] = _nearest_neighbour_tour(drives_s, stops.tolist())
    resplit(tour)
    return tour


def _mean_traffic(world: World, end_s: float) -> float:
    """The one factor that stands for the traffic up to `end_s`, since the split knows no clock."""
    return end_s / free_flow_until_s(world, end_s) if end_s > 0 else 1.0


def tour_steps(state: SearchState, routes: TruckRoutes, tour: GiantTour) -> StepList:
    """The steps of the best tour, read from its split's operations from last to first."""
    labels = tour.best
    end = tour.best_count - 1
    backwards = StepList()
    orders = state.world.orders
    kind = int(state.world.vehicles[max(_drone_of(routes), 0)].kind)
    while end > 0:
        start, flown = labels[end].parted_at, labels[end].flown_at
        steps = StepList()
        for at in range(start + 1, end + 1):
            if at != flown:
                steps.append((StepType.DRIVE, labels[at].place, 0))
                if _serves(state.world, labels[at]) and orders[labels[at].node].by & By.TRUCK:
                    steps.append((StepType.SERVE, labels[at].place, 0))
        if flown != NONE:
            order = labels[flown].place
            launch = [(StepType.LAUNCH, order, kind), (StepType.CARRY, order, kind)]
            steps = [*launch, *steps, (StepType.RECOVER, order, kind)]
        backwards += reversed(steps)
        end = start
    return backwards[::-1]


def without_sorties(steps: StepList) -> StepList:
    return [step for step in steps if step[0] in (StepType.DRIVE, StepType.SERVE)]


def _serves(world: World, label: SplitLabel) -> bool:
    """Whether the label is at an order's own node, and not at the depot or a repeat."""
    return label.node == label.place and world.has_order(label.place)


def _drone_of(routes: TruckRoutes) -> int:
    """The one drone that the split uses, or NONE."""
    return int(routes.carried[0].drone) if len(routes.carried) else NONE


def _nearest_neighbour_tour(drives_s: FloatGrid, stops: list[int]) -> list[int]:
    order = [stops[0]]
    left = np.array(stops[1:])
    while len(left):
        nearest = np.argmin(drives_s[order[-1], left])
        order.append(int(left[nearest]))
        left = np.delete(left, nearest)
    return [*order, stops[0]]


@kernel
def _fill_flight(world: World, drone: Vehicle, nodes: Table[TourNode], index: int) -> None:
    """Fill in an order's node for the drone, if the drone may serve it.

    A leg's energy is linear in its length, and so in its time. The constant terms come off
    `left_wh`.
    """
    order, node = world.orders[index], nodes[index]
    heaviest_kg = max(order.weight_kg, order.pickup_kg)
    if not may_carry(drone, order) or heaviest_kg > drone.payload_kg + TOLERANCE:
        return
    out = leg_rates(drone, order.weight_kg)
    back = leg_rates(drone, order.pickup_kg)
    node.drone_s = order.service_s
    fixed_s = leg_s(drone, 1.0) - 1 / drone.speed_mps
    node.out_wh_per_s = out[1] * drone.speed_mps
    node.back_wh_per_s = back[1] * drone.speed_mps
    fixed_wh = out[0] + back[0] - fixed_s * (node.out_wh_per_s + node.back_wh_per_s)
    node.left_wh = drone.usable_wh - fixed_wh - service_wh(drone, order.service_s, order.weight_kg)
    node.hover_wh_per_s = hover_w(drone, order.pickup_kg) / 3600


@kernel
def _fill_splitter(
    world: World,
    splitter: Splitter,
    truck: int,
    drone: int,
    distances_m: FloatGrid,
    barred_s: float,
) -> None:
    """Fill in the nodes and the flying times. An order barred to trucks takes `barred_s`."""
    for index, order in enumerate(world.orders):
        service_s = truck_service_s(world.vehicles[truck], order.service_s)
        splitter.nodes[index].truck_s = service_s if allows(order, By.TRUCK) else barred_s
        if drone != NONE:
            _fill_flight(world, world.vehicles[drone], splitter.nodes, index)
    if drone != NONE:
        splitter.has_battery = world.vehicles[drone].usable_wh < math.inf
        for origin in range(len(distances_m)):
            for place in range(len(distances_m)):
                length_m = distances_m[origin, place]
                splitter.flights_s[origin, place] = leg_s(world.vehicles[drone], length_m)
