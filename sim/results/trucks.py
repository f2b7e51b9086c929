"""Each truck's totals for a finished day."""

from typing import NamedTuple

import numpy as np

from ..state.day import Day, OrderStatus
from .kpis import working_s


class TruckTotals(NamedTuple):
    id: str
    served: int  # by its driver
    served_by_drones: int  # by those that it carries
    working_s: float
    driven_m: float


def truck_totals(day: Day) -> list[TruckTotals]:
    vehicles, outcomes = day.world.vehicles, day.outcomes
    servers = outcomes["vehicle"][outcomes["status"] == OrderStatus.SERVED]
    carriers = vehicles["carrier"][servers]
    return [
        TruckTotals(
            id=day.world.vehicle_ids[truck],
            served=int(np.sum(servers == truck)),
            served_by_drones=int(np.sum(carriers == truck)),
            working_s=float(working_s(day, truck)),
            driven_m=float(day.vehicles[truck].distance_m),
        )
        for truck in np.flatnonzero(vehicles["is_truck"]).tolist()
    ]
