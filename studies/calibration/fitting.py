"""Least-squares fit of a linear drone model to flights.

Predictions come from the simulator's own `leg_s` and `leg_wh`, so a fitted drone behaves in a
scenario as it did in the fit.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...scenarios.model.flights import LoggedFlight
from ...sim.jit.kernel import kernel
from ...sim.jit.records import Floats, Row, Table
from ...sim.physics.energy import leg_wh
from ...sim.physics.leg import leg_s
from ...sim.state.world import EnergyModel, Vehicle


class FlightRow(Row):
    """One measured flight, as kernels read it. Its times are NaN if the log has none."""

    speed_mps: float
    distance_m: float
    energy_wh: float
    payload_kg: float
    altitude_m: float
    takeoff_s: float
    landing_s: float
    time_s: float
    legs: float


class FittedModel(NamedTuple):
    """A linear model's parameters. `height_s` is the time to climb a metre and descend it again."""

    empty_w: float
    w_per_kg: float
    takeoff_wh: float
    height_s: float
    turn_s: float


def flight_table(flights: Sequence[LoggedFlight]) -> Table[FlightRow]:
    def column(key: str) -> Any:
        return np.array([getattr(flight, key) for flight in flights], float)

    columns = {key: column(key) for key in FlightRow.__annotations__ if key != "time_s"}
    columns["legs"] = np.nan_to_num(columns["legs"], nan=1.0)
    time_s = columns["takeoff_s"] + column("cruise_s") + columns["landing_s"]
    return FlightRow.table(len(flights), **columns, time_s=time_s)


@kernel
def _predict_legs(
    drones: Table[Vehicle], flights: Table[FlightRow], times_s: Floats, used_wh: Floats
) -> None:
    for at in range(len(flights)):
        flight = flights[at]
        leg_m = flight.distance_m / flight.legs
        times_s[at] = flight.legs * leg_s(drones[at], leg_m)
        used_wh[at] = flight.legs * leg_wh(drones[at], leg_m, flight.payload_kg)


def predict(fit: FittedModel, flights: Table[FlightRow]) -> tuple[Floats, Floats]:
    """Return each flight's seconds and watt-hours, from its speed, payload, altitude and length."""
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
    _predict_legs(drones, flights, times_s, used_wh)
    return times_s, used_wh


def fit_model(flights: Table[FlightRow]) -> FittedModel:
    """Least squares on the relative errors of energy and, where it was logged, of time.

    What these flights cannot tell apart stays at zero: the cost of a payload or of a height that
    never varies, a leg's fixed cost if all are as long, and a fixed time if none was logged.
    """
    is_timed = ~np.isnan(flights["time_s"])
    cruise_s = flights["distance_m"] / flights["speed_mps"]
    power_w = float(np.median(3600 * flights["energy_wh"] / cruise_s))
    # The solver finds a factor on each starting value, so a zero fixes that parameter at zero.
    start = FittedModel(
        empty_w=power_w / 2,
        w_per_kg=power_w / 10 if varies(flights["payload_kg"]) else 0.0,
        takeoff_wh=float(flights["energy_wh"].min()) / 10 if varies(cruise_s) else 0.0,
        height_s=0.5 if varies(flights["altitude_m"]) else 0.0,
        turn_s=10.0 if is_timed.any() else 0.0,
    )
    scales = np.array(start)
    is_free = scales > 0

    def model_from(factors: Floats) -> FittedModel:
        values = np.zeros(len(scales))
        values[is_free] = scales[is_free] * factors
        return FittedModel(*values.tolist())

    def errors(factors: Floats) -> Any:
        times_s, used_wh = predict(model_from(factors), flights)
        energy_ratios = used_wh / flights["energy_wh"]
        time_ratios = (times_s / flights["time_s"])[is_timed]
        return np.append(energy_ratios, time_ratios) - 1

    found = least_squares(errors, np.ones(is_free.sum()), bounds=(0, math.inf))
    return model_from(np.where(found.x < 1e-6, 0.0, found.x))


def varies(values: Any) -> bool:
    """Return whether the values are spread widely enough to fit a slope to them."""
    return bool(np.ptp(values) > 0.1 * np.max(values))


def climb_share(flights: Table[FlightRow]) -> float:
    """Return the share of `height_s` that is spent climbing: half, if the log cannot tell."""
    timed = flights[~np.isnan(flights["time_s"])]
    if len(timed) < 2 or not varies(timed["altitude_m"]):
        return 0.5
    up, down = (
        np.polyfit(timed["altitude_m"], timed[key], 1)[0] for key in ("takeoff_s", "landing_s")
    )
    return float(up / (up + down)) if up > 0 and down > 0 else 0.5
