"""Builds the scenario at each point of a sweep. A key is a dotted path or one of `SHORT_NAMES`."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import compress, product
from numbers import Real
from typing import Any

import numpy as np

from ...scenarios import InputError, Scenario
from ...scenarios.errors import show, suggest
from ...sim.build import build_world
from ...sim.results.groups import distances_m
from ...sim.state.world import TOLERANCE
from ..arguments import whole
from ..noise import noise_times

MOST_POINTS = 2_000

Changes = dict[str, Any]


def _fleet(table: str, scenario: Scenario, total: Any) -> Changes:
    """Resize the fleet to `total`. Its rows keep their proportions, by largest remainders."""
    total = whole(table, total)
    rows = getattr(scenario, table)
    sizes = np.array([len(row.ids) for row in rows])
    if not sizes.any():
        raise InputError(f"{scenario.name} has no {table} to multiply. Add one.")
    exact = total * sizes / sizes.sum()
    counts = exact.astype(int)
    by_remainder = np.argsort(counts - exact, kind="stable")
    counts[by_remainder[: total - counts.sum()]] += 1
    pairs = zip(rows, counts.tolist(), strict=True)
    return {f"{table}.{row.id}.count": count for row, count in pairs if count != len(row.ids)}


def _pads(scenario: Scenario, pads: Any) -> Changes:
    """Set the number of pads at every site, except at those that have none."""
    tables = {"depots": scenario.depots, "stations": scenario.stations}
    return {
        f"{table}.{site.id}.pads": pads
        for table, sites in tables.items()
        for site in sites
        if site.pads != 0
    }


def _spares(scenario: Scenario, spares: Any) -> Changes:
    """At every site and on every truck that has a number of them, or else at every depot."""
    paths = [
        f"{table}.{row.id}.spare_batteries"
        for table in ("depots", "stations", "trucks")
        for row in getattr(scenario, table)
        if row.spare_batteries is not None
    ]
    return dict.fromkeys(paths or ["depots.*.spare_batteries"], spares)


def _radius(scenario: Scenario, radius_km: Any) -> Changes:
    """Take only the orders within a straight line of this length from their depot or origin."""
    if isinstance(radius_km, bool) or not isinstance(radius_km, Real) or not float(radius_km) > 0:
        raise InputError(f"radius_km: {show(radius_km)} is not a number of kilometres above 0.")
    is_near = distances_m(build_world(scenario)) <= 1000 * float(radius_km) + TOLERANCE
    if not is_near.any():
        raise InputError(f"radius_km: no order of {scenario.name} is within {radius_km} km.")
    changes: Changes = {"orders": list(compress(scenario.orders, is_near))}
    if (demand := scenario.uncertainty.demand) and demand.per_hour:
        changes["uncertainty.demand.scale"] = demand.scale * float(is_near.mean())
    return changes


def _noise(scenario: Scenario, level: Any) -> Changes:
    if isinstance(level, bool) or not isinstance(level, Real) or not 0 <= float(level) <= 10:
        raise InputError(f"noise: {show(level)} is not a multiple from 0 to 10.")
    if not (changes := noise_times(scenario, float(level))):
        raise InputError(f"{scenario.name} has no noise to multiply. Give an activity a cv.")
    return changes


SHORT_NAMES: dict[str, Callable[[Scenario, Any], Changes]] = {
    "drones": partial(_fleet, "drones"),
    "couriers": partial(_fleet, "couriers"),
    "bays": lambda _, bays: {"depots.*.loading_bays": bays},
    "pads": _pads,
    "battery": lambda _, battery: {"drones.*.battery_wh": battery},
    "reserve": lambda _, reserve: {"drones.*.reserve": reserve},
    "noise": _noise,
    "spares": _spares,
    "pilots": partial(_fleet, "pilots"),
    "radius_km": _radius,
}


def grid_of(scenario: Scenario, vary: Mapping[str, Any]) -> list[tuple[Changes, Scenario]]:
    """Each combination of the values, and its scenario. The last key changes fastest."""
    if not isinstance(vary, Mapping) or not vary:
        raise InputError(f"Give a value to vary: a path, or one of {', '.join(SHORT_NAMES)}.")
    axes = {key: _values(key, values) for key, values in vary.items()}
    if (points := math.prod(map(len, axes.values()))) > MOST_POINTS:
        raise InputError(f"{points:,} combinations is over the limit of {MOST_POINTS:,}.")
    grid = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    return [(point, varied(scenario, point)) for point in grid]


def _values(key: str, values: Any) -> list[Any]:
    """Return a key's values as plain Python objects, without repeats."""
    if "." not in key and key not in SHORT_NAMES and (hint := suggest(key, SHORT_NAMES, 0.8)):
        raise InputError(f"{show(key)} is not a value to vary.{hint}")
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{key}: {show(values)} is not a list of values.")
    listed: list[Any] = []
    for value in values:
        if isinstance(value, np.generic):
            value = value.item()
        if value not in listed:
            listed.append(value)
        if len(listed) > MOST_POINTS:
            raise InputError(f"{key}: there are over {MOST_POINTS:,} values.")
    if not listed:
        raise InputError(f"{key}: there are no values. Give at least one.")
    return listed


def varied(scenario: Scenario, point: Mapping[str, Any]) -> Scenario:
    """The radius comes last, so that it counts from any depot that the other changes add."""
    changes: Changes = {}
    for key, value in point.items():
        if key != "radius_km":
            changes |= SHORT_NAMES[key](scenario, value) if key in SHORT_NAMES else {key: value}
    scenario = scenario.vary(changes)
    return (
        scenario.vary(_radius(scenario, point["radius_km"])) if "radius_km" in point else scenario
    )
