"""The initial state of a search that replans a day which is already running."""

import copy
import math

import numpy as np

from ...scenarios import Plan
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine
from ...sim.jit.records import NONE
from ...sim.plans.load import battery_faults, listed_day
from ...sim.plans.record import plan_of
from ...sim.replan.drones import take_back_trips
from ...sim.state.day import Failure
from ..common.initial_state import InitialState


def initial_state_of(engine: Engine, now_s: float, plan: Plan | None) -> InitialState:
    """What is fixed at `now_s`, and when each drone will be free. The engine is left unchanged.

    A trip is fixed once it has queued for a bay. A copy of the day flies those trips to their ends,
    without noise. Trucks keep their steps in `plan`.
    """
    engine = copy.deepcopy(engine)
    day, world = engine.day, engine.day.world
    from_depots = ~world.vehicles["is_truck"] & (world.vehicles["carrier"] == NONE)
    for drone in np.flatnonzero(from_depots).tolist():
        take_back_trips(engine, drone, now_s)
    day.is_dispatched = False
    day.is_noisy = False
    advance(engine, math.inf)
    carried = world.scenario.carriers()
    drones = tuple(entry for entry in plan_of(day, {}).drones if entry.drone not in carried)
    trucks = plan.trucks if plan is not None else ()
    # The plan must be feasible on the nominal day, and should be on this one.
    nominal = listed_day(world, Plan(drones=drones, trucks=trucks))
    battery_faults(nominal)
    back_s = np.maximum(day.vehicles["back_s"], nominal.vehicles["back_s"])
    is_lost = day.vehicles["failure"] != Failure.NONE
    return InitialState(
        orders=np.flatnonzero(nominal.outcomes["vehicle"] == NONE),
        free_s=np.where(from_depots, np.maximum(back_s, now_s), 0.0),
        used_wh=np.maximum(day.vehicles["used_wh"], nominal.vehicles["used_wh"]),
        trips_done=np.where(is_lost, world.vehicles["max_trips"], nominal.vehicles["trips"]),
        now_s=now_s,
        trips={world.vehicle_index[entry.drone]: list(entry.trips) for entry in drones},
        trucks=trucks,
    )
