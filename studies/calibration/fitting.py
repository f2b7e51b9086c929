"""Fits a drone to flights. Every prediction is the simulator's own leg."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...scenarios.model.flights import Flight
from ...sim.jit.kernel import kernel
from ...sim.jit.records import Floats, Row, Table
from ...sim.physics.energy import leg_wh
from ...sim.physics.leg import leg_s
from ...sim.state.world import EnergyModel, Vehicle


class Measured(Row):
    """A flight. Its times are NaN if the log has none."""

    speed_mps: float
    distance_m: float
    energy_wh: float
    payload_kg: float
    altitude_m: float
    takeoff_s: float
    landing_s: float
    time_s: float


class Fit(NamedTuple):
    """A linear model. `height_s` is the time to climb one metre and to descend it again."""

    empty_w: float
    w_per_kg: float
    takeoff_wh: float
    height_s: float
    turn_s: float


def measured(flights: Sequence[Flight]) -> Table[Measured]:
    def column(key: str) -> Any:
        return np.array([getattr(flight, key) for flight in flights], float)

    columns = {key: column(key) for key in Measured.__annotations__ if key != "time_s"}
    time_s = columns["takeoff_s"] + column("cruise_s") + columns["landing_s"]
    return Measured.table(len(flights), **columns, time_s=time_s)


@kernel
def _fly(
    drones: Table[Vehicle], flights: Table[Measured], times_s: Floats, used_wh: Floats
) -> None:
    for at in range(len(flights)):
        times_s[at] = leg_s(drones[at], flights[at].distance_m)
        used_wh[at] = leg_wh(drones[at], flights[at].distance_m, flights[at].payload_kg)


def predicted(fit: Fit, flights: Table[Measured]) -> tuple[Floats, Floats]:
    """Each flight's seconds and watt-hours, from its speed, payload, altitude and distance."""
    drones = Vehicle.table(
        len(flights),
        model=EnergyModel.LINEAR,
        speed_mps=flights["speed_mps"],
        climb_s=fit.height_s * flights["altitude_m"],
        turn_s=fit.turn_s,
        base_w=fit.empty_w,
        w_per_kg=fit.w_per_kg,
        takeoff_wh=fit.takeoff_wh,
    )
    times_s, used_wh = np.zeros(len(flights)), np.zeros(len(flights))
    _fly(drones, flights, times_s, used_wh)
    return times_s, used_wh


def fitted(flights: Table[Measured]) -> Fit:
    """Least squares on the relative errors of energy and, where it was logged, of time.

    What these flights cannot tell apart stays at zero: the cost of a payload or of a height that
    never varies, a leg's fixed cost if all are as long, and a fixed time if none was logged.
    """
    is_timed, cruise_s = ~np.isnan(flights["time_s"]), flights["distance_m"] / flights["speed_mps"]
    power_w = float(np.median(3600 * flights["energy_wh"] / cruise_s))
    has_heights = varies(flights["altitude_m"])
    start = Fit(
        empty_w=power_w / 2,
        w_per_kg=power_w / 10 * varies(flights["payload_kg"]),
        takeoff_wh=float(flights["energy_wh"].min()) / 10 * varies(cruise_s),
        height_s=0.5 * has_heights,
        turn_s=10.0 * bool(is_timed.any()),
    )
    scales = np.array(start)
    is_free = scales > 0

    def fit_of(factors: Floats) -> Fit:
        values = np.zeros(len(scales))
        values[is_free] = scales[is_free] * factors
        return Fit(*values.tolist())

    def errors(factors: Floats) -> Any:
        times_s, used_wh = predicted(fit_of(factors), flights)
        return (
            np.append(used_wh / flights["energy_wh"], (times_s / flights["time_s"])[is_timed]) - 1
        )

    found = least_squares(errors, np.ones(is_free.sum()), bounds=(0, math.inf))
    return fit_of(np.where(found.x < 1e-6, 0.0, found.x))


def varies(values: Any) -> bool:
    """By enough to fit a slope to."""
    return bool(np.ptp(values) > 0.1 * np.max(values))


def climb_share(flights: Table[Measured]) -> float:
    """The share of `height_s` that is spent climbing."""
    timed = flights[~np.isnan(flights["time_s"])]
    if len(timed) < 2 or not varies(timed["altitude_m"]):
        return 0.5
    up, down = (
        np.polyfit(timed["altitude_m"], timed[key], 1)[0] for key in ("takeoff_s", "landing_s")
    )
    return float(up / (up + down)) if up > 0 and down > 0 else 0.5
