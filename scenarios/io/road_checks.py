"""Notes on a table of roads that loads, but that can hardly be what its user meant."""

from typing import Any

import numpy as np

from ..errors import note, show
from ..model.globe import on_sphere_m
from ..model.roads import RoadTimes
from ..model.scenario import Scenario

_FASTEST_MPS = 70.0
_SNAPPING_M = 1000.0  # how much nearer two places may be once each is moved to its road


def note_doubtful_roads(scenario: Scenario, roads: RoadTimes, where: str) -> None:
    rows = {row.id: row for row in (*scenario.depots, *scenario.stations, *scenario.orders)}
    known = [at for at, name in enumerate(roads.ids) if name in rows]
    ids, cells = [roads.ids[at] for at in known], np.ix_(known, known)
    times_s = np.array(roads.times_s, float)[cells]
    apart_m = _chords_m(scenario, [rows[name] for name in ids])

    def note_worst(excess_m: Any, values: Any, unit: str, problem: str) -> None:
        if count := np.count_nonzero(excess_m > 0):
            start, end = np.unravel_index(np.nanargmax(excess_m), excess_m.shape)
            others = f" So are {count - 1:,} more." if count > 1 else ""
            note(
                f"{where}: {values[start, end]:g} {unit} from {show(ids[start])} to "
                f"{show(ids[end])}, which are {apart_m[start, end] / 1000:.1f} km apart, is "
                f"{problem}.{others} Check the unit and the order of the ids. Where there is no "
                "road, write null or leave the cell empty."
            )

    least_m = apart_m - _SNAPPING_M
    note_worst(least_m - _FASTEST_MPS * times_s, times_s, "s", "too quick for a truck")
    if roads.distances_m is not None:
        lengths_m = np.where(np.isnan(times_s), np.nan, np.array(roads.distances_m, float)[cells])
        note_worst(least_m - lengths_m, lengths_m, "m", "shorter than the straight line")
    is_missing = np.isnan(times_s) & ~np.eye(len(ids), dtype=bool)
    lower = np.tri(len(ids), k=-1, dtype=bool)
    if len(ids) > 1 and ((is_missing == lower).all() or (is_missing == lower.T).all()):
        note(f"{where}: half of the table is empty, so no road leads back. Fill in both ways.")


def _chords_m(scenario: Scenario, places: list[Any]) -> Any:
    """Between all the places. On the globe a chord is a little short, which is the safe side."""
    if scenario.geographic:
        lat, lon = np.radians([(place.lat, place.lon) for place in places]).T
        axes = np.array(on_sphere_m(lat, lon, scenario.earth_radius_m))
    else:
        axes = np.array([(place.x_m, place.y_m) for place in places]).T
    return np.sqrt(sum(np.subtract.outer(axis, axis) ** 2 for axis in axes))
