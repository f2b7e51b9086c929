"""Whether a day is one of single trips, and its legs as tables.

Of n orders, node i is order i, and route r starts and ends with node n + r. The tables of legs have
a row for each order, then one for the depot, then one for each station.
"""

import numpy as np

from ...sim.jit.kernel import inline_kernel, kernel
from ...sim.jit.records import NONE, UNLIMITED, FloatGrid, Ints, Row, SingleGrid, Table
from ...sim.jit.struct import Bundle
from ...sim.physics.leg import flight_leg
from ...sim.physics.turnaround import recharge_s
from ...sim.state.objective import flying_cost
from ...sim.state.visits import site_at
from ...sim.state.world import By, EnergyModel, World
from ..common.engine_eval import has_queues
from ..features import unsupported

_MOST_ORDERS, _MOST_STATIONS = 1_000, 200
NEVER_S = 1e12  # finite, so that it can be subtracted from itself
_FEATURES = {"stations", "other_objectives", "hard_windows", "day_end", "order_penalties"}


class Node(Row):
    earliest_s: float
    latest_s: float
    service_s: float
    weight_kg: float


class Charger(Row):
    """A station takes `fixed_s`, and `s_per_wh` for all that was used."""

    fixed_s: float
    s_per_wh: float


class Problem(Bundle):
    nodes: Table[Node]
    chargers: Table[Charger]  # by row of the tables
    places: Ints  # the same
    times_s: FloatGrid
    costs: FloatGrid
    energies_wh: FloatGrid
    # Between each order and each node, for pricing all legs with vector instructions
    single_times_s: SingleGrid
    single_costs: SingleGrid
    orders: int
    vehicles: int
    payload_kg: float
    usable_wh: float
    has_battery: bool


def has_single_trips(world: World) -> bool:
    """Whether only travel costs anything, and only the payload, battery and windows limit it."""
    if len(world.vehicles) == 0:
        return False
    drone, weights, orders = world.vehicles[0], world.weights, world.orders
    is_due_early = (orders["due_s"] < orders["latest_s"]).any()
    has_time_cost = weights.waiting_s or ((weights.lateness_s or weights.late) and is_due_early)
    ignores_load = drone.model == EnergyModel.NONE or (
        drone.model == EnergyModel.LINEAR and drone.w_per_kg == 0
    )
    return bool(
        1 < len(orders) <= _MOST_ORDERS
        and len(world.sites) <= _MOST_STATIONS
        and ignores_load
        and not (has_time_cost or weights.trips or world.vehicles["kind"].any())
        and drone.max_trips == 1
        and drone.max_parcels >= len(orders)
        and not orders["setup_s"].any()
        and (orders["by"] & By.DRONE).all()
        and np.isin(orders["depot"], (NONE, drone.home)).all()
        and not ((world.sites["spares"] < UNLIMITED) & world.sites["swaps"]).any()
        and not has_queues(world)
        and not unsupported(_FEATURES, world)
    )


def new_problem(world: World, orders: Ints) -> Problem:
    drone, sites, count = world.vehicles[0], world.sites, len(orders)
    fleet, has_battery = min(len(world.vehicles), count), bool(drone.battery_wh < np.inf)
    stations = sites["place"][sites["recharges"] & ~sites["is_depot"] & has_battery]
    places = np.concatenate([orders, [drone.home], stations])
    nodes = Node.table(count + fleet, latest_s=min(drone.end_s, NEVER_S))
    own, rows = nodes[:count], world.orders[orders]
    own["earliest_s"] = np.maximum(rows["earliest_s"], 0.0)
    own["latest_s"] = np.minimum(rows["latest_s"], NEVER_S)
    own["service_s"], own["weight_kg"] = rows["service_s"], rows["weight_kg"]
    times_s, costs, energies_wh = np.zeros((3, len(places), len(places)))
    chargers = Charger.table(len(places))
    _fill_legs(world, places, times_s, costs, energies_wh)
    _fill_chargers(world, places[count + 1 :], chargers[count + 1 :])
    columns = np.minimum(np.arange(len(nodes)), count)
    return Problem(
        nodes=nodes,
        chargers=chargers,
        places=places,
        times_s=times_s,
        costs=costs,
        energies_wh=energies_wh,
        single_times_s=times_s[:count, columns].astype(np.float32),
        single_costs=costs[:count, columns].astype(np.float32),
        orders=count,
        vehicles=fleet,
        payload_kg=drone.payload_kg,
        usable_wh=drone.usable_wh,
        has_battery=has_battery,
    )


@kernel
def _fill_legs(
    world: World, places: Ints, times_s: FloatGrid, costs: FloatGrid, energies_wh: FloatGrid
) -> None:
    for row in range(len(places)):
        for column in range(len(places)):
            leg = flight_leg(world, world.vehicles[0], places[row], places[column], 0.0)
            times_s[row, column], energies_wh[row, column] = leg.time_s, leg.energy_wh
            costs[row, column] = flying_cost(world.weights, leg.length_m, leg.energy_wh)


@kernel
def _fill_chargers(world: World, places: Ints, chargers: Table[Charger]) -> None:
    drone = world.vehicles[0]
    for index in range(len(places)):
        site, charger = site_at(world, places[index]), chargers[index]
        charger.fixed_s = recharge_s(world, drone, site, 0.0, 0.0, 1.0)
        charger.s_per_wh = recharge_s(world, drone, site, 1.0, 0.0, 1.0) - charger.fixed_s


@inline_kernel
def row_of(problem: Problem, node: int) -> np.uint64:
    """In the tables of legs. An unsigned index spares the test for a negative one."""
    return np.uint64(min(node, problem.orders))
