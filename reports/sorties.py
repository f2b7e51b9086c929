"""A day's sorties, and which drone each launch or recovery in a truck's log is of."""

from typing import Any, NamedTuple

import numpy as np

from ..sim.jit.records import NONE
from ..sim.state.day import Day
from ..sim.state.events import Activity

_HANDLING = (Activity.LAUNCH, Activity.RECOVER)


class Sortie(NamedTuple):
    drone: str
    truck: str
    stops: list[str]
    launch_place: str
    launch_s: float
    recovery_place: str | None  # None if the drone was lost
    recovery_s: float | None
    distance_m: float
    hover_s: float


def handled_drones(day: Day, events: Any) -> dict[int, Any]:
    """By position in `by_vehicle`'s events, the drone's event for each launch and recovery.

    Truck and drone each log it, so the two logs match in order, even where times tie.
    """
    vehicles, log = day.world.vehicles, day.events[: day.event_count]
    of_trucks = np.isin(events["activity"], _HANDLING) & vehicles["is_truck"][events["vehicle"]]
    of_drones = log[np.isin(log["activity"], _HANDLING) & ~vehicles["is_truck"][log["vehicle"]]]
    of_drones = of_drones[np.argsort(vehicles["carrier"][of_drones["vehicle"]], kind="stable")]
    return dict(zip(np.flatnonzero(of_trucks).tolist(), of_drones, strict=True))


def stops_of(day: Day, trip: int) -> list[str]:
    """The ids of a trip's stops, without the place where it ends."""
    first, last = day.trips[trip].first_stop, day.trips[trip].last_stop
    return [day.world.place_ids[place] for place in day.stops["place"][first:last]]


def sorties(day: Day) -> list[Sortie]:
    """In order of launch."""
    world, log = day.world, day.events[: day.event_count]
    log = log[world.vehicles["carrier"][log["vehicle"]] != NONE]
    found = []
    for launch in log[log["activity"] == Activity.LAUNCH]:
        own = log[log["trip"] == launch.trip]
        hovers = own[own["activity"] == Activity.HOVER]
        recovery = next(iter(own[own["activity"] == Activity.RECOVER]), None)
        sortie = Sortie(
            drone=world.vehicle_ids[launch.vehicle],
            truck=world.vehicle_ids[world.vehicles[launch.vehicle].carrier],
            stops=stops_of(day, launch.trip),
            launch_place=world.place_ids[launch.place],
            launch_s=float(launch.start_s),
            recovery_place=None if recovery is None else world.place_ids[recovery.place],
            recovery_s=None if recovery is None else float(recovery.start_s),
            distance_m=float(own["distance_m"].sum()),
            hover_s=float((hovers["end_s"] - hovers["start_s"]).sum()),
        )
        found.append(sortie)
    return sorted(found, key=lambda sortie: sortie.launch_s)
