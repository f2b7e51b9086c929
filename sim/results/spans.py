"""Sets of times, as sorted intervals that do not overlap."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from ..jit.records import NONE
from ..physics.hours import off_duty_s, on_duty_s, work_period
from ..state.day import Day
from ..state.events import Activity
from ..state.operation import Pilot
from ..state.world import World


class Spans(NamedTuple):
    starts_s: Any
    ends_s: Any

    @classmethod
    def listed(cls, following: Callable[[float], tuple[float, float]], until_s: float) -> Self:
        """`following` gives the first span from a time on."""
        found, end_s = [], 0.0
        while end_s < until_s:
            start_s, end_s = following(end_s)
            found.append((min(start_s, until_s), min(end_s, until_s)))
        return cls(*np.reshape(found, (-1, 2)).T)

    def within_s(self, since_s: Any, until_s: Any) -> Any:
        """How much of each interval the spans cover."""
        if len(self.starts_s) == 0:
            return np.zeros(len(since_s))
        lengths_s = self.ends_s - self.starts_s
        before_s = np.append(0.0, np.cumsum(lengths_s))

        def covered_s(time_s: Any) -> Any:
            at = np.maximum(np.searchsorted(self.starts_s, time_s, side="right") - 1, 0)
            return before_s[at] + np.clip(time_s - self.starts_s[at], 0.0, lengths_s[at])

        return np.maximum(covered_s(until_s) - covered_s(since_s), 0.0)

    def count_at(self, times_s: Any) -> Any:
        """How many spans hold each time. For this, they may overlap."""
        begun = np.searchsorted(np.sort(self.starts_s), times_s, side="right")
        return begun - np.searchsorted(np.sort(self.ends_s), times_s, side="right")


def working_spans(world: World, index: int, place: int, until_s: float) -> Spans:
    vehicle = world.vehicles[index]
    return Spans.listed(lambda time_s: work_period(world, vehicle, place, time_s), until_s)


def duty_spans(world: World, pilot: Pilot, until_s: float) -> Spans:
    def following(time_s: float) -> tuple[float, float]:
        start_s = on_duty_s(world, pilot, time_s)
        return start_s, off_duty_s(world, pilot, start_s) if start_s < math.inf else start_s

    return Spans.listed(following, until_s)


def pilot_shortage(day: Day, drone: int, working: Spans, until_s: float) -> Spans:
    """When, in a drone's working time, its depot had an idle drone and no free pilot."""
    world, home = day.world, day.world.vehicles[drone].home
    pilots = np.flatnonzero(np.isin(world.pilots["depot"], (NONE, home)))
    fleet = np.flatnonzero(world.vehicles["needs_pilot"] & (world.vehicles["home"] == home))
    duties = [
        duty_spans(world, world.pilots[pilot], until_s)
        for pilot in pilots
        for _ in range(min(world.pilots[pilot].drones_each, len(world.vehicles)))
    ]
    places = Spans(*np.concatenate([np.zeros((2, 0)), *duties], axis=1))
    trips, events = day.trips[: day.trip_count], day.events[: day.event_count]
    is_flown = np.isin(trips["pilot"], pilots)
    flying = Spans(trips["left_s"][is_flown], trips["ended_s"][is_flown])
    is_busy = np.isin(events["vehicle"], fleet) & (events["activity"] != Activity.PILOT_QUEUE)
    busy = Spans(events["start_s"][is_busy], events["end_s"][is_busy])
    edges_s = np.unique(np.concatenate([*places, *flying, *busy, *working]))
    starts_s = edges_s[:-1]
    is_short = places.count_at(starts_s) <= flying.count_at(starts_s)
    is_short &= (busy.count_at(starts_s) < len(fleet)) & (working.count_at(starts_s) > 0)
    return Spans(starts_s[is_short], edges_s[1:][is_short])
