"""A finished day as pandas frames. pandas is imported only when a frame is asked for."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ...scenarios.model.origins import FALLBACK
from ..jit.records import NONE, UNLIMITED
from ..state.day import Day
from ..state.events import Activity
from ..state.resources import RESOURCE_KINDS, KindDescription
from ..state.world import TOLERANCE
from . import groups
from .delays import CAUSES
from .spans import Spans, duty_spans

if TYPE_CHECKING:
    import pandas as pd


def orders(day: Day, reasons: Mapping[str, str], delays_s: Any) -> "pd.DataFrame":
    rows, served_s = day.world.orders, day.outcomes["served_s"]
    ids, is_served = day.world.place_ids[: len(rows)], ~np.isnan(served_s)
    causes = {
        f"delay_{cause.replace(' ', '_')}_s": delays_s[:, at] for at, cause in enumerate(CAUSES)
    }
    vehicles = _names(day.world.vehicle_ids, np.where(is_served, day.outcomes["vehicle"], NONE))
    vehicles[day.outcomes["is_outsourced"]] = FALLBACK
    loading = {"picked_up_s": day.outcomes["picked_up_s"]} if day.world.times_loading else {}
    classes = [order.class_ for order in day.world.scenario.orders]
    return _frame(
        id=_names(ids, np.arange(len(ids))),
        served_s=served_s,
        vehicle=vehicles,
        trip=_trip_numbers(day, np.where(is_served, day.outcomes["trip"], NONE)),
        release_s=rows["release_s"],
        due_s=_finite(rows["due_s"]),
        priority=rows["priority"],
        on_time=served_s <= rows["due_s"] + TOLERANCE,
        late_s=np.maximum(served_s - rows["due_s"], 0.0),
        **loading,
        **({"class": classes} if any(classes) else {}),
        **causes,
        reason=[reasons.get(name) for name in ids],
        **_whereabouts(day),
    )


def _whereabouts(day: Day) -> dict[str, Any]:
    """Where and when each order is, for grouping in a spreadsheet."""
    world, scenario = day.world, day.world.scenario
    axes = ("lat", "lon") if scenario.geographic else ("x_m", "y_m")
    days, at = np.unique(groups.release_days(world), return_inverse=True)
    return {
        **{axis: [getattr(order, axis) for order in scenario.orders] for axis in axes},
        "distance_m": groups.distances_m(world),
        "depot": groups.depot_ids(day),
        "date": np.array([groups.day_name(scenario, each) for each in days.tolist()], object)[at],
        "hour": groups.labels_of(day, "hour"),
        "response_s": day.outcomes["served_s"] - world.orders["release_s"],
    }


def events(day: Day) -> "pd.DataFrame":
    """What each vehicle did, in order of start, then of the fleet."""
    world, rows = day.world, _logged(day)
    rows = rows[np.lexsort((rows["vehicle"], rows["start_s"]))]
    return _frame(
        vehicle=_names(world.vehicle_ids, rows["vehicle"]),
        activity=_names([activity.name.lower() for activity in Activity], rows["activity"]),
        start_s=rows["start_s"],
        end_s=rows["end_s"],
        origin=_names(world.place_ids, rows["origin"]),
        place=_names(world.place_ids, rows["place"]),
        trip=_trip_numbers(day, rows["trip"]),
        distance_m=rows["distance_m"],
        energy_wh=rows["energy_wh"],
        battery_wh=_finite(_capacity_wh(day)[rows["vehicle"]] - rows["used_wh"]),
        load_kg=rows["load_kg"],
    )


def trips(day: Day) -> "pd.DataFrame":
    """One row for each trip or sortie that began, in fleet order."""
    world, rows = day.world, _logged(day)
    rows = rows[rows["trip"] != NONE]
    starts = np.concatenate(
        [rows[np.isin(rows["activity"], (Activity.LOAD, Activity.LAUNCH))], _bare_starts(day, rows)]
    )
    starts = starts[np.argsort(starts["start_s"], kind="stable")]
    starts = starts[np.argsort(starts["vehicle"], kind="stable")]
    flown, flights = starts["trip"], day.trips[starts["trip"]]

    def by_trip(combine: Any, values: Any) -> Any:
        totals = np.zeros(day.trip_count)
        combine.at(totals, rows["trip"], values)
        return totals[flown]

    spans = zip(flights["first_stop"], flights["last_stop"], strict=True)
    places = day.stops["place"]
    peak_wh = by_trip(np.maximum, np.where(rows["energy_wh"] > 0, rows["used_wh"], 0.0))
    return _frame(
        vehicle=_names(world.vehicle_ids, starts["vehicle"]),
        trip=_trip_numbers(day, flown),
        stops=[[world.place_ids[place] for place in places[first:last]] for first, last in spans],
        served=by_trip(np.add, rows["activity"] == Activity.SERVE).astype(int),
        load_kg=starts["load_kg"],
        load_s=starts["start_s"],
        depart_s=flights["left_s"],
        return_s=by_trip(np.maximum, rows["end_s"]),
        distance_m=by_trip(np.add, rows["distance_m"]),
        energy_wh=by_trip(np.add, np.maximum(rows["energy_wh"], 0.0)),
        lowest_battery_wh=_finite(_capacity_wh(day)[starts["vehicle"]] - peak_wh),
        **(
            {"to": _names(world.place_ids, flights["end"])} if world.vehicles["roams"].any() else {}
        ),
        **({"pilot": _names(world.pilot_ids, flights["pilot"])} if world.has_pilots else {}),
    )


def _bare_starts(day: Day, rows: Any) -> Any:
    """For each trip that loaded nothing at a depot, a loading of no length as it left."""
    trips = day.trips[rows["trip"]]
    is_depot_trip = day.world.vehicles["carrier"][rows["vehicle"]] == NONE
    rows = rows[is_depot_trip & trips["moves"] & ~trips["takes_bay"]]
    starts = rows[np.unique(rows["trip"], return_index=True)[1]]
    starts["start_s"] = starts["end_s"] = day.trips["loading_s"][starts["trip"]]
    starts["load_kg"] = 0.0
    return starts


def resources(day: Day) -> "pd.DataFrame":
    """One row for each resource that an open site has."""
    world, rows, found = day.world, _logged(day), []
    day_s = rows["end_s"].max(initial=0.0)
    # A driver who waits for a drone's battery holds no pad.
    rows = rows[(rows["activity"] != Activity.BATTERY_WAIT) | (rows["vehicle"] < day.first_truck)]
    locations = world.places["location"]
    for resource in world.resources:
        is_open = world.places[resource.place].site == NONE or world.site_of(resource.place).is_open
        if resource.capacity > 0 and is_open:
            kind = RESOURCE_KINDS[resource.kind]
            is_here = locations[rows["place"]] == locations[resource.place]
            use = _use(rows[is_here], kind, resource.capacity, day_s)
            found.append((world.location_ids[resource.place], kind.name, *use))
    found += _pilots(day, day_s) if world.has_pilots else []
    names = "site resource capacity uses busy_s utilisation peak queued queue_s longest_wait_s"
    return _frame(**{name: [row[at] for row in found] for at, name in enumerate(names.split())})


def _pilots(day: Day, day_s: float) -> list[tuple[Any, ...]]:
    """A row for each depot's own pilots, and one with no site for the shared ones."""
    world, trips, found = day.world, day.trips[: day.trip_count], []
    trips = trips[trips["pilot"] != NONE]
    for depot in dict.fromkeys(world.pilots["depot"].tolist()):
        pilots = world.pilots[world.pilots["depot"] == depot]
        own = trips[world.pilots["depot"][trips["pilot"]] == depot]
        flying, waits_s = Spans(own["left_s"], own["ended_s"]), own["left_s"] - own["loaded_s"]
        busy_s = float(np.sum(flying.ends_s - flying.starts_s))
        duties = ((duty_spans(world, pilot, day_s), pilot.drones_each) for pilot in pilots)
        duty_s = sum(each * np.sum(spans.ends_s - spans.starts_s) for spans, each in duties)
        use = len(own), busy_s, busy_s / duty_s if duty_s else np.nan
        peak = int(flying.count_at(flying.starts_s).max(initial=0))
        queue = int(np.sum(waits_s > 0)), waits_s.sum(), waits_s.max(initial=0.0)
        site = None if depot == NONE else world.place_ids[depot]
        found.append((site, "pilots", float(pilots["drones_each"].sum()), *use, peak, *queue))
    return found


def _use(rows: Any, kind: KindDescription, capacity: int, day_s: float) -> tuple[Any, ...]:
    """The figures of one resource, from the events at its place."""
    held = rows[np.isin(rows["activity"], (*kind.uses, *kind.blocked))]
    queued = rows[rows["activity"] == kind.queue]
    busy_s = (held["end_s"] - held["start_s"]).sum()
    waits_s = queued["end_s"] - queued["start_s"]
    starts_s, ends_s = np.sort(held["start_s"]), np.sort(held["end_s"])
    at_once = np.arange(1, len(held) + 1) - np.searchsorted(ends_s, starts_s, side="right")
    limit = np.nan if capacity >= UNLIMITED else float(capacity)
    uses = int(np.isin(held["activity"], kind.uses).sum())
    share = busy_s / (limit * day_s) if day_s > 0 else np.nan
    peak = int(at_once.max(initial=min(uses, 1)))
    return limit, uses, busy_s, share, peak, len(queued), waits_s.sum(), waits_s.max(initial=0.0)


def _capacity_wh(day: Day) -> Any:
    return day.world.vehicles["battery_wh"] * day.vehicles["health"]


def _logged(day: Day) -> Any:
    return day.events[: day.event_count]


def _trip_numbers(day: Day, indices: Any) -> Any:
    """Each drone's trips count from 1. One that only recharges or waits has no number."""
    import pandas as pd

    flights = day.trips[: day.trip_count]
    counts = flights["moves"] | (day.world.vehicles["carrier"][flights["vehicle"]] != NONE)
    # Trips are not always flown in the order that they were listed.
    began, logged = np.full(len(flights) + 1, day.event_count), _logged(day)["trip"]
    np.minimum.at(began, logged, np.arange(len(logged)))
    in_turn = pd.Series(counts).iloc[np.argsort(began[:-1], kind="stable")]
    totals = in_turn.groupby(pd.Series(flights["vehicle"])).cumsum().sort_index()
    numbers = totals.to_numpy(np.int64) * counts
    picked = np.append(numbers, 0)[indices]
    return pd.arrays.IntegerArray(picked, picked == 0)


def _names(ids: list[str], indices: Any) -> Any:
    return np.array([*ids, None], object)[indices]


def _finite(values: Any) -> Any:
    return np.where(np.isfinite(values), values, np.nan)


def _frame(**columns: Any) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(columns)
