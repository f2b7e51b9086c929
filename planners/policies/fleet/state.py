"""The dispatcher's estimates for the whole fleet, which it updates at each decision."""

import math
from collections.abc import Mapping

import numpy as np

from ....sim.jit.records import Floats, Row, Table, floats
from ....sim.jit.struct import Bundle
from ....sim.state.day import Day
from ..dispatcher import DispatchState, Rule, new_dispatch_state, reset_dispatch_state


class SoloTrip(Row):
    """One kind of drone flying one order alone, on a full battery and with no waiting."""

    is_feasible: bool
    uses_stations: bool
    reach_s: float  # from the start of loading to the service
    trip_s: float  # and to the landing
    energy_wh: float  # used by then


class CostParameters(Bundle):
    """None has a unit: times are in mean trips, and costs in seconds of one order's lateness."""

    # The logarithm of the price of a drone's second is linear in these features.
    price_base: float
    price_per_load: float  # log of the work that arrives for each second of a drone
    price_per_backlog: float  # log of one plus the waiting orders for each drone
    price_per_idle: float  # the share of the fleet that is idle
    price_per_trend: float  # log of the recent arrival rate over the longer-run one
    # And these are added to it.
    price_per_capability: float
    price_per_exclusive: float  # for the load of orders that other drones cannot fly
    rate_memory: float  # of the arrival rate
    # The spread of an order's time of service
    spread_base: float
    spread_per_flight: float
    spread_per_noise: float  # more of that, for each unit of the flights' coefficient of variation
    spread_per_wait: float  # for each second until its trip leaves
    slip_per_wait: float  # and its expected delay
    waiting_cost: float  # of a second, even to an order that is not late
    # Hard windows
    window_margin: float  # in spreads
    window_risk: float  # the cost of having no margin left
    # Batteries
    battery_cost: float  # of energy that is used and not yet put back, in recharging time
    energy_margin: float  # in standard deviations of a trip's energy
    top_up_share: float  # of the battery, above which a drone with time to spare swaps it


class Kind(Row):
    """The drones that differ only by their ids. They share a depot."""

    drones: int
    capability: float  # from 0 to 1, by their rank in payload and in battery
    price: float  # of a second of their time, in this decision
    refill_s_per_wh: float  # recharging time, if batteries are run down first
    flying_rate: float  # roughly what the objective charges for a second in the air
    # The recent arrivals for each of them, as decaying sums
    recent: float
    long_run: float
    exclusive: float  # the part of `long_run` beyond an equal share for the whole fleet


class FleetState(Bundle):
    dispatch: DispatchState
    parameters: CostParameters
    kinds: Table[Kind]
    solo_trips: Table[SoloTrip]  # by order, then kind
    solo_s: Floats  # by order, the quickest trip to it alone
    pad_free_s: Floats  # by site

    # This decision
    second_cost: float  # what the objective charges for a second's delay to a late order
    flight_spread: float
    arrival_rate: float

    # What has been seen of the day
    seen_version: int  # of the day's pool
    first_s: float
    demand_s: float  # when the sums were last decayed
    arrivals: float  # a decaying sum
    screened: int
    priority: float  # a running mean
    trip_s: float  # a running mean of the trips to one order
    work_s: float  # and of the time that each order has taken
    trips_left: int  # of the whole fleet
    sent_s: float


def own_values(kind: type[Bundle], values: Mapping[str, float]) -> dict[str, float]:
    return {name: values[name] for name in kind.__annotations__}


def new_fleet_state(day: Day, parameters: Mapping[str, float]) -> FleetState:
    world, dispatch = day.world, new_dispatch_state(day, Rule.FIFO)
    kinds, drones = Kind.table(len(dispatch.kinds)), world.vehicles[dispatch.kinds]
    kinds["drones"] = np.bincount(dispatch.kind_of)
    for column in ("payload_kg", "usable_wh"):
        distinct, rank = np.unique(drones[column], return_inverse=True)
        kinds["capability"] += rank / max(len(distinct) - 1, 1) / 2
    return FleetState(
        dispatch=dispatch,
        parameters=CostParameters(**own_values(CostParameters, parameters)),
        kinds=kinds,
        solo_trips=SoloTrip.table(len(world.orders) * len(kinds)),
        solo_s=floats(len(world.orders)),
        pad_free_s=floats(len(world.sites)),
    )


def reset_fleet_state(fleet: FleetState) -> None:
    """Forget the day so far."""
    reset_dispatch_state(fleet.dispatch)
    for column in ("recent", "long_run", "exclusive"):
        fleet.kinds[column] = 0.0
    fleet.pad_free_s[:], fleet.priority = 0.0, 1.0
    fleet.seen_version, fleet.screened, fleet.arrivals = 0, 0, 0.0
    fleet.first_s, fleet.demand_s, fleet.sent_s = math.inf, -math.inf, 0.0
    fleet.trip_s, fleet.work_s = 1.0, 1.0
    fleet.trips_left = int(fleet.dispatch.day.world.vehicles["max_trips"].sum())
