"""The margins that a policy plans with, since the rest of the day will not be nominal."""

import math

import numpy as np

from ...sim.jit.records import NONE
from ...sim.state.day import Day
from ...sim.state.uncertainty import Stream
from ...sim.state.world import World
from ...sim.uncertainty.wind import is_windy, wind_mps

_DUE_MARGIN = 0.5  # of the time that is left, for each unit of the drives' coefficient of variation
_MOST_DUE_MARGIN = 0.3
_HEADWIND_SHARE = 0.5  # of the wind's speed, that a sortie is taken to fly against on average


def add_margins(planned: World, day: Day, now_s: float) -> None:
    """Set the orders and the carried drones of `planned`, a copy of the day's world."""
    world = day.world
    planned.orders["release_s"] = now_s  # A policy plans only what is released.
    share = min(_DUE_MARGIN * _drive_cv(day), _MOST_DUE_MARGIN)
    due_s = world.orders["due_s"]
    planned.orders["due_s"] = np.minimum(due_s, now_s + (1 - share) * (due_s - now_s))
    blowing_mps = wind_mps(day, now_s) if is_windy(day) else 0.0
    for drone in np.flatnonzero(world.vehicles["carrier"] != NONE).tolist():
        vehicle = world.vehicles[drone]
        # The search flies all drones of a kind as one, so the most worn battery counts.
        health = day.vehicles["health"][world.vehicles["kind"] == vehicle.kind].min()
        headway = 1 - _HEADWIND_SHARE * min(blowing_mps, vehicle.max_wind_mps) / vehicle.speed_mps
        planned.vehicles[drone].usable_wh = vehicle.usable_wh * health * headway


def _drive_cv(day: Day) -> float:
    """As the scenario states it, with the factor that all drives of a day share."""
    noise = day.world.uncertainty.noise
    shared = noise[Stream.DAY].cv if noise[Stream.DRIVE].is_shared else 0.0
    return math.hypot(noise[Stream.DRIVE].cv, shared) if day.is_noisy else 0.0
