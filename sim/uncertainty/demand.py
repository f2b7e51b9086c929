"""Draws a day's orders from a scenario's random demand."""

import math
from collections import Counter
from typing import Any

import numpy as np

from ...scenarios import InputError, Order, Scenario
from ...scenarios.model.rows import MOST_ORDERS
from ...scenarios.model.uncertainty import Demand
from ..jit.kernel import kernel
from ..jit.records import FloatGrid
from ..state.uncertainty import Stream, UncertaintyParameters
from .parameters import build_uncertainty
from .variates import day_key, draw, factor, uniform

_WINDOWS = ("due_s", "from_s", "earliest_s", "latest_s", "origin_earliest_s", "origin_latest_s")
_SHARES = 4  # for each order: its arrival, its model or its jitter, and two for its scatter


@kernel
def _level(uncertainty: UncertaintyParameters, seed: int, replication: int) -> float:
    bits = draw(day_key(seed, replication), np.uint64(0), Stream.DEMAND.value, 0)
    return factor(uncertainty, Stream.DEMAND.value, bits)


@kernel
def _fill_shares(shares: FloatGrid, seed: int, replication: int) -> None:
    key = day_key(seed, replication)
    for row in range(len(shares)):
        for column in range(_SHARES):
            shares[row, column] = uniform(draw(key, np.uint64(row), Stream.ARRIVAL.value, column))


def model_of(name: str) -> str:
    """The id of the order that a drawn one is modelled on."""
    return name.rpartition("#")[0]


def drawn_scenario(scenario: Scenario, seed: int, replication: int) -> Scenario:
    """The scenario with this day's orders, and no random demand left.

    Arrivals are one Poisson process, laid along the hours' rates or along the scenario's orders.
    """
    demand = scenario.uncertainty.demand
    if demand is None:
        return scenario
    models = sorted(scenario.orders, key=lambda order: order.id)
    rates = np.array(demand.per_hour or [1.0] * len(models))
    level = demand.scale * _day_level(scenario, demand, seed, replication)
    edges = np.append(0.0, np.cumsum(level * rates))
    if edges[-1] > MOST_ORDERS:
        raise InputError(
            f"{scenario.name}, uncertainty, demand: replication {replication} would have about "
            f"{edges[-1]:,.0f} orders, over the limit of {MOST_ORDERS:,}. Lower its cv or scale."
        )
    shares = np.zeros((math.ceil(edges[-1] + 10 * math.sqrt(edges[-1])) + 20, _SHARES))
    _fill_shares(shares, seed, replication)
    arrivals = np.cumsum(-np.log(shares[:, 0]))
    arrivals, shares = arrivals[arrivals < edges[-1]], shares[arrivals < edges[-1]]
    slots = np.searchsorted(edges, arrivals, side="right") - 1
    if demand.per_hour:
        chosen = (shares[:, 1] * len(models)).astype(int)
        release_s = 3600 * (slots + (arrivals - edges[slots]) / np.diff(edges)[slots])
    else:
        chosen, usual_s = slots, np.array([order.release_s for order in models])[slots]
        jitter_s = np.minimum(demand.jitter_s, usual_s)
        release_s = usual_s + jitter_s * (2 * shares[:, 1] - 1)
    offsets_m = demand.scatter_m * np.sqrt(shares[:, 2]) * np.exp(2j * np.pi * shares[:, 3])

    copies, orders = Counter[int](), []
    for row in np.argsort(release_s, kind="stable").tolist():
        model = models[chosen[row]]
        copies[chosen[row]] += 1
        changes = _moved(scenario, model, float(release_s[row]), complex(offsets_m[row]))
        orders.append(
            model.model_copy(update={"id": f"{model.id}#{copies[chosen[row]]}"} | changes)
        )
    rest = scenario.uncertainty.model_copy(update={"demand": None})
    return scenario.model_copy(update={"orders": tuple(orders), "uncertainty": rest})


def _day_level(scenario: Scenario, demand: Demand, seed: int, replication: int) -> float:
    if demand.cv == 0:
        return 1.0
    still = scenario.uncertainty.model_copy(update={"outages": (), "weather": None})
    uncertainty = build_uncertainty(scenario.model_copy(update={"uncertainty": still}), {})
    return _level(uncertainty, seed, replication)


def _moved(scenario: Scenario, model: Order, release_s: float, offset_m: complex) -> dict[str, Any]:
    """The keys that change when an order comes at another time, and a little way off."""
    changes, later_s = {"release_s": release_s}, release_s - model.release_s
    for key in _WINDOWS:
        if (at_s := getattr(model, key)) is not None:
            changes[key] = at_s + later_s
    if not offset_m or model.destination is not None:
        return changes
    if model.lat is None or model.lon is None:
        x_m, y_m = model.x_m or 0.0, model.y_m or 0.0
        return changes | {"x_m": x_m + offset_m.real, "y_m": y_m + offset_m.imag}
    north = math.degrees(offset_m.imag / scenario.earth_radius_m)
    east = math.degrees(offset_m.real / scenario.earth_radius_m) / math.cos(math.radians(model.lat))
    lat, lon = min(max(model.lat + north, -90.0), 90.0), (model.lon + east + 180) % 360 - 180
    return changes | {"lat": lat, "lon": lon}
