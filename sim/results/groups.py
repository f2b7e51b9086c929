"""Splits a day's orders into groups, such as by the hour, and says how each group fared."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...scenarios import InputError, Scenario
from ...scenarios.errors import note, unknown
from ...scenarios.model.clocks import DAY_S, after_midnight_s, first_date
from ..airspace.legs import arc_m
from ..jit.records import NONE, Floats, Ints
from ..state.day import Day, OrderStatus
from ..state.world import TOLERANCE, World
from .kpis import was_cancelled

KEYS = ("day", "hour", "distance", "class", "depot")
# The same for every scenario, so that the cases of a study can be read side by side
_BANDS_KM = (*range(10), *range(10, 50, 5), *range(50, 500, 50), 500)
NO_GROUP = "(none)"

Label = int | str  # of a group, as it sorts: days from the start, an hour, a band or an id


class Service(NamedTuple):
    """By order."""

    is_wanted: Any  # it was not cancelled
    is_on_time: Any
    response_s: Floats  # NaN if it was not served


def group_keys(by: str | Iterable[str] | None) -> tuple[str, ...]:
    """From a list, or from text with commas."""
    names = by.split(",") if isinstance(by, str) else by or ()
    keys = tuple(dict.fromkeys(str(name).strip() for name in names))
    if strange := [key for key in keys if key not in KEYS]:
        raise InputError(unknown(key, "a way to group orders", KEYS) for key in strange)
    return keys


def note_missing_date(scenario: Scenario, keys: Sequence[str]) -> None:
    if "day" in keys and first_date(scenario.start) is None:
        note('The days are numbered. For dates, give start one, as in "2025-03-10 09:00".')


def service_of(day: Day) -> Service:
    orders, outcomes = day.world.orders, day.outcomes
    is_served = outcomes["status"] == OrderStatus.SERVED
    is_wanted = np.ones(len(orders), bool)
    if day.world.scenario.uncertainty.cancellations:
        for order in np.flatnonzero(~is_served).tolist():
            is_wanted[order] = not was_cancelled(day, order)
    served_s = np.where(is_served, outcomes["served_s"], np.nan)
    return Service(
        is_wanted, served_s <= orders["due_s"] + TOLERANCE, served_s - orders["release_s"]
    )


def release_clock_s(world: World) -> Floats:
    """By order, from the midnight before the start."""
    return np.asarray(world.orders["release_s"] + after_midnight_s(world.scenario.start))


def release_days(world: World) -> Ints:
    return (release_clock_s(world) // DAY_S).astype(np.int64)


def day_name(scenario: Scenario, days: int) -> str:
    first = first_date(scenario.start)
    if first is None or first.toordinal() + days > dt.date.max.toordinal():
        return f"day {days + 1}"
    return str(first + dt.timedelta(days))


def _chords_m(world: World, origins: Any) -> Floats:
    """By order, from these places, through the earth if need be."""
    places, count = world.places, len(world.orders)
    squares = (
        (places[axis][:count] - places[axis][origins]) ** 2 for axis in ("x_m", "y_m", "z_m")
    )
    return np.asarray(np.sqrt(sum(squares)))


def nearest_depots(world: World) -> Ints:
    """By order, the place of its own depot, or else of the nearest one in use; NONE with none."""
    sites, count = world.sites, len(world.orders)
    is_used = np.isin(sites["place"], world.vehicles["home"]) | world.vehicles["roams"].any()
    nearest, least_m = np.full(count, NONE), np.full(count, np.inf)
    for place in sites["place"][sites["is_depot"] & is_used].tolist():
        apart_m = _chords_m(world, place)
        nearest[apart_m < least_m], least_m = place, np.minimum(apart_m, least_m)
    return np.where(world.orders["depot"] == NONE, nearest, world.orders["depot"])


def distances_m(world: World) -> Floats:
    """By order, in a straight line from its origin, or else from `nearest_depots`."""
    origins = np.where(
        world.orders["pickup"] == NONE, nearest_depots(world), world.orders["pickup"]
    )
    lengths_m = _chords_m(world, origins)
    if world.radius_m != 0:
        lengths_m = np.array([arc_m(world.radius_m, each, 0.0, 0.0) for each in lengths_m.tolist()])
    return np.where(origins == NONE, np.nan, lengths_m)


def depot_ids(day: Day) -> Any:
    """By order, the depot of the vehicle that served it. Failing that, as in `nearest_depots`."""
    world, outcomes = day.world, day.outcomes
    places = nearest_depots(world)
    served = np.flatnonzero(
        (outcomes["status"] == OrderStatus.SERVED) & (outcomes["vehicle"] != NONE)
    )
    vehicles = world.vehicles[outcomes["vehicle"][served]]
    starts = vehicles["home"].copy()
    starts[vehicles["roams"]] = day.trips["origin"][outcomes["trip"][served][vehicles["roams"]]]
    places[served] = np.where(world.places["site"][starts] == NONE, places[served], starts)
    return np.array([*world.place_ids, NO_GROUP])[places]


def labels_of(day: Day, key: str) -> Any:
    """By order. Only those of `depot` depend on what happened."""
    world = day.world
    if key == "day":
        return release_days(world)
    if key == "hour":
        return (release_clock_s(world) % DAY_S // 3600).astype(np.int64)
    if key == "distance":
        return np.searchsorted(_BANDS_KM, np.nan_to_num(distances_m(world)) / 1000, "right") - 1
    if key == "class":
        return np.array([order.class_ or NO_GROUP for order in world.scenario.orders], str)
    return depot_ids(day)


def group_row(
    scenario: Scenario,
    key: str,
    label: Any,
    orders: float,
    on_time_share: float,
    p95_s: float | None,
) -> dict[str, Any]:
    if key == "day":
        label = day_name(scenario, label)
    elif key == "distance":
        low, *higher = _BANDS_KM[label:]
        label = f"{low} to {higher[0]} km" if higher else f"over {low} km"
    return {key: label, "orders": orders, "on_time_share": on_time_share, "response_p95_s": p95_s}


def grouped(day: Day, key: str) -> list[dict[str, Any]]:
    """A row for each group that has an order. Cancelled orders do not count."""
    service, labels, rows = service_of(day), labels_of(day, key), []
    for label in np.unique(labels[service.is_wanted]).tolist():
        is_own = (labels == label) & service.is_wanted
        times_s = service.response_s[is_own & ~np.isnan(service.response_s)]
        p95_s = float(np.percentile(times_s, 95)) if len(times_s) else None
        figures = int(is_own.sum()), float(service.is_on_time[is_own].mean()), p95_s
        rows.append(group_row(day.world.scenario, key, label, *figures))
    return rows
