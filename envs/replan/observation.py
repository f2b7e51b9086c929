"""Replan's observation, and the time of the next disruption, at which its agent acts."""

import math
from enum import IntEnum
from typing import Any

import numpy as np

from ...planners.policies.learned.common import squashed
from ...sim.jit.records import NONE
from ...sim.replan.revision import Forecast, stranded_orders
from ...sim.state.day import Day, Failure
from ...sim.uncertainty.disruptions import is_disrupted
from ...sim.uncertainty.wind import is_windy, wind_mps


class ReplanFeature(IntEnum):
    """The entries of an observation. `docs/reference/environments.md` describes them."""

    PROGRESS = 0
    SERVED = 1
    STRANDED = 2
    LOST = 3
    IN_REPAIR = 4
    SITES_OUT = 5
    WIND = 6
    DISRUPTED = 7
    FORECAST_LATE = 8
    FORECAST_UNSERVED = 9
    FORECAST_BROKEN = 10
    DRIFT = 11
    DRIFT_OF_END = 12
    PLAN_AGE = 13


def next_disruption_s(day: Day, now_s: float) -> float:
    """The time of the next cancellation, late release, outage or hour of too much wind.

    These are the disruptions that no vehicle brings about. A late release shows when it was due.
    """
    if not is_disrupted(day):
        return math.inf
    disruptions, due_s = day.disruptions, day.world.orders["release_s"]
    times_s: Any = [
        disruptions["cancel_s"][np.isnan(day.outcomes["served_s"])],
        due_s[disruptions["release_s"] > due_s],
        day.outages["start_s"][day.outages["place"] != NONE],
    ]
    hour_s = 3600 * (now_s // 3600 + 1)
    if _wind(day, hour_s) > 1:
        times_s.append([hour_s])
    times_s = np.concatenate(times_s)
    return float(times_s[times_s > now_s].min(initial=math.inf))


def observation(
    day: Day, now_s: float, ahead: Forecast, planned: Forecast, age: float, was_disrupted: bool
) -> Any:
    """The features of a running day, each within ±1.

    `ahead` is the forecast from now, and `planned` the one from when the plan was last changed,
    `age` intervals ago.
    """
    states, kpis, before = day.vehicles, ahead.kpis, planned.kpis
    orders, fleet, outages = max(kpis.orders, 1), max(len(states), 1), day.outages
    is_out = (outages["place"] != NONE) & (outages["start_s"] <= now_s) & (now_s < outages["end_s"])
    seen = np.zeros(len(ReplanFeature))
    seen[ReplanFeature.PROGRESS] = now_s / max(kpis.makespan_s, 1.0)
    seen[ReplanFeature.SERVED] = np.sum(day.outcomes["served_s"] <= now_s) / orders
    seen[ReplanFeature.STRANDED] = squashed(len(stranded_orders(day, now_s)) / 4)
    seen[ReplanFeature.LOST] = np.sum(states["failure"] != Failure.NONE) / fleet
    seen[ReplanFeature.IN_REPAIR] = np.sum(states["mended_s"] > now_s) / fleet
    seen[ReplanFeature.SITES_OUT] = np.sum(is_out) / len(day.world.sites)
    seen[ReplanFeature.WIND] = squashed(_wind(day, now_s))
    seen[ReplanFeature.DISRUPTED] = was_disrupted
    seen[ReplanFeature.FORECAST_LATE] = kpis.late / orders
    seen[ReplanFeature.FORECAST_UNSERVED] = (kpis.unserved - kpis.cancelled) / orders
    seen[ReplanFeature.FORECAST_BROKEN] = squashed(float(ahead.broken))
    drift = kpis.objective - before.objective
    seen[ReplanFeature.DRIFT] = drift / (kpis.objective + before.objective + 1)
    seen[ReplanFeature.DRIFT_OF_END] = squashed((kpis.makespan_s - before.makespan_s) / 600)
    seen[ReplanFeature.PLAN_AGE] = squashed(age / 4)
    return np.clip(seen, -1, 1).astype(np.float32)


def _wind(day: Day, at_s: float) -> float:
    """The wind speed, as a share of the lowest limit of any drone."""
    drones = day.world.vehicles[~day.world.vehicles["is_truck"]]
    limit_mps = float(drones["max_wind_mps"].min(initial=math.inf))
    return wind_mps(day, at_s) / max(limit_mps, 1e-9) if is_windy(day) else 0.0
