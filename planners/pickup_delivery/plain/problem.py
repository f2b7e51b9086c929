"""Whether a day is a plain problem, and its legs and tasks as tables.

Of n orders, order i is delivered by task i and picked up by task n + i. Route r starts and ends
with task 2n + r, at the depot.
"""

import numpy as np

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, UNLIMITED, FloatGrid, Ints, Row, SingleGrid, Table
from ....sim.jit.struct import Bundle
from ....sim.state.world import EnergyModel, World
from ..legs import Legs, least_leg

_MOST_ORDERS = 1_000  # for the tables of legs, of 128 MB with a small fleet
_LONGEST_LEG_S = 1e6  # for single precision. A missing road is longer.


class Task(Row):
    visit: int
    earliest_s: float
    latest_s: float
    change_kg: float


class Problem(Bundle):
    tasks: Table[Task]
    # The legs from task to task. Each time includes the work at the leg's start.
    times_s: FloatGrid
    costs: FloatGrid
    # The same for pricing insertions, in single precision, both ways round
    from_s: SingleGrid
    from_cost: SingleGrid
    to_s: SingleGrid
    to_cost: SingleGrid
    orders: int
    vehicles: int
    payload_kg: float


def plain_problem(legs: Legs, orders: Ints) -> Problem | None:
    """None unless the day is a plain problem, in which it never pays to leave an order out."""
    if not _is_plain(legs.world, orders):
        return None
    problem = _tabled(legs, orders)
    most_cost = 4 * problem.costs.max()  # that a pickup and a delivery can add
    is_finite = problem.times_s.max() < _LONGEST_LEG_S
    is_worthwhile = 0 < most_cost < legs.world.orders["unserved_penalty"][orders].min()
    return problem if is_finite and is_worthwhile and problem.times_s.any() else None


def _is_plain(world: World, orders: Ints) -> bool:
    rows, vehicle, weights = world.orders[orders], world.vehicles[0], world.weights
    has_other_costs = any(
        (
            weights.waiting_s,
            weights.makespan_s,
            weights.trips,
            weights.early_s and rows["from_s"].any(),
            (weights.lateness_s or weights.late) and (rows["due_s"] < rows["latest_s"]).any(),
        )
    )
    has_other_limits = (
        np.isfinite([vehicle.max_trip_s, vehicle.max_trip_m, vehicle.battery_wh]).any()
        or min(vehicle.max_parcels, vehicle.max_origins) < UNLIMITED
        or np.isfinite(rows["max_transit_s"]).any()
        or (rows["ready_s"] > vehicle.start_s).any()
    )
    has_fixed_legs = vehicle.model == EnergyModel.NONE and len(world.traffic_clock_s) == 0
    return bool(
        1 < len(orders) <= _MOST_ORDERS
        and (rows["pickup"] != NONE).all()
        and not rows["pickup_kg"].any()
        and rows["weight_kg"].max() <= vehicle.payload_kg
        and not world.vehicles["kind"].any()
        and vehicle.max_trips > 0
        and has_fixed_legs
        and not (has_other_costs or has_other_limits or vehicle.roams or world.has_operating_rules)
    )


def _tabled(legs: Legs, orders: Ints) -> Problem:
    world, vehicle, count = legs.world, legs.world.vehicles[0], len(orders)
    fleet = min(len(world.vehicles), count)
    visits = np.concatenate([orders, world.orders["pickup"][orders], np.full(fleet, vehicle.home)])
    rows = world.visits[visits]
    tasks = Task.table(
        len(visits),
        visit=visits,
        earliest_s=rows["earliest_s"],
        latest_s=rows["latest_s"],
        change_kg=rows["collect_kg"] - rows["unload_kg"],
    )
    pickups, depots = tasks[count : 2 * count], tasks[2 * count :]
    pickups["latest_s"] = np.minimum(pickups["latest_s"], vehicle.last_pickup_s)
    depots["earliest_s"], depots["latest_s"] = vehicle.start_s, vehicle.end_s
    times_s, costs = np.zeros((2, len(visits), len(visits)))
    _fill(legs, visits, times_s, costs)
    return Problem(
        tasks=tasks,
        times_s=times_s,
        costs=costs,
        from_s=times_s.astype(np.float32),
        from_cost=costs.astype(np.float32),
        to_s=times_s.T.astype(np.float32),
        to_cost=costs.T.astype(np.float32),
        orders=count,
        vehicles=fleet,
        payload_kg=vehicle.payload_kg,
    )


@kernel
def _fill(legs: Legs, visits: Ints, times_s: FloatGrid, costs: FloatGrid) -> None:
    for row in range(len(visits)):
        service_s = legs.world.visits[visits[row]].service_s
        for column in range(len(visits)):
            leg = least_leg(legs, 0, visits[row], visits[column])
            times_s[row, column], costs[row, column] = service_s + leg.time_s, leg.cost
