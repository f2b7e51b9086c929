"""Where a search starts from: the start of the day, or some way into it."""

from dataclasses import dataclass, field

import numpy as np

from ...scenarios import Plan, Trip, TruckPlan
from ...sim.jit.records import Floats, Ints, floats, ints
from ...sim.state.world import World


@dataclass(frozen=True)
class InitialState:
    orders: Ints  # those that are still to be planned
    # By vehicle, once its fixed trips are flown
    free_s: Floats
    used_wh: Floats
    trips_done: Ints
    now_s: float = 0.0
    trips: dict[int, list[Trip]] = field(default_factory=dict)  # fixed, by drone
    trucks: tuple[TruckPlan, ...] | None = None  # fixed, if they are under way
    carried_on: Plan | None = None  # the whole day, if it goes on as it would without replanning
    dropped: frozenset[str] = frozenset()  # orders under way that no nominal day could serve so


def start_of_day(world: World) -> InitialState:
    fleet = len(world.vehicles)
    return InitialState(
        np.arange(len(world.orders)), world.vehicles["start_s"].copy(), floats(fleet), ints(fleet)
    )
