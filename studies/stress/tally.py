"""What many days add up to for each order, site and vehicle.

Times are whole milliseconds and lengths whole millimetres, so that the sums do not depend on how
the days were shared out.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import Ints, Row, Table
from ...sim.jit.struct import Bundle
from ...sim.results.kpis import was_cancelled, working_s
from ...sim.state.day import Day, Failure, OrderStatus
from ...sim.state.world import TOLERANCE, World

_LARGEST = 1e9  # seconds or metres, which keeps a sum within 64 bits


class OrderTally(Row):
    wanted: int  # the days on which it was there and not cancelled
    late: int
    unserved: int
    late_ms: int


class SiteTally(Row):
    """Journals store these columns as they are."""

    bay_ms: int
    pad_ms: int
    bay_days: int
    pad_days: int


class PilotTally(Row):
    """The queue for pilots at one site."""

    queued_ms: int
    days: int


class VehicleTally(Row):
    diverted: int
    lost: int


class TruckTally(Row):
    working_ms: int
    driven_mm: int


class Tally(Bundle):
    orders: Table[OrderTally]
    sites: Table[SiteTally]
    vehicles: Table[VehicleTally]
    trucks: Table[TruckTally]  # They are the last of the vehicles.
    pilots: Table[PilotTally]  # by site, if there are any

    def grids(self) -> Sequence[Any]:
        """The tables as plain arrays that share their memory. The last two may be absent."""
        tables: Any = [self.orders, self.sites, self.vehicles]
        tables += [rows for rows in (self.trucks, self.pilots) if len(rows)]
        return [rows.view(np.int64).reshape(len(rows), len(rows.dtype)) for rows in tables]


def new_tally(world: World) -> Tally:
    return Tally(
        orders=OrderTally.table(len(world.orders)),
        sites=SiteTally.table(len(world.sites)),
        vehicles=VehicleTally.table(len(world.vehicles)),
        trucks=TruckTally.table(int(world.vehicles["is_truck"].sum())),
        pilots=PilotTally.table(len(world.sites) * world.has_pilots),
    )


@kernel
def _milli(amount: float) -> int:
    return int(1000 * min(amount, _LARGEST) + 0.5)


@kernel
def count_day(day: Day, tally: Tally, rows: Ints | None) -> None:
    """Each order counts in the tally's row that `rows` gives or, without those, in its own."""
    for index in range(len(day.outcomes)):
        outcome, counts = day.outcomes[index], tally.orders[index if rows is None else rows[index]]
        if outcome.status == OrderStatus.SERVED:
            counts.wanted += 1
            late_s = outcome.served_s - day.world.orders[index].due_s
            if late_s > TOLERANCE:
                counts.late, counts.late_ms = counts.late + 1, counts.late_ms + _milli(late_s)
        elif not was_cancelled(day, index):
            counts.wanted, counts.unserved = counts.wanted + 1, counts.unserved + 1
    for site in day.world.sites:
        bay_s, pad_s = day.queued_s[site.bay_resource], day.queued_s[site.pad_resource]
        queues = tally.sites[site.number]
        queues.bay_ms += _milli(bay_s)
        queues.pad_ms += _milli(pad_s)
        queues.bay_days += bay_s > 0
        queues.pad_days += pad_s > 0
    for index in range(len(day.vehicles)):
        tally.vehicles[index].diverted += day.vehicles[index].diversions > 0
        tally.vehicles[index].lost += day.vehicles[index].failure != Failure.NONE
    for depot, queue in enumerate(tally.pilots):
        queue.queued_ms += _milli(day.pilot_queued_s[depot])
        queue.days += day.pilot_queued_s[depot] > 0
    for number, sums in enumerate(tally.trucks):
        truck = len(day.vehicles) - len(tally.trucks) + number
        sums.working_ms += _milli(working_s(day, truck))
        sums.driven_mm += _milli(day.vehicles[truck].distance_m)
