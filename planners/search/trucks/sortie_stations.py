"""Puts stations in a sortie that one battery cannot fly.

Kernels call the station search through its address, so a day without stations never compiles it.
"""

from typing import Any

from ....sim.jit.indirect import address_of, declare_stub
from ....sim.jit.kernel import kernel
from ....sim.jit.records import UNLIMITED, Ints
from ....sim.jit.struct import Bundle
from ....sim.physics.turnaround import Start
from ....sim.state.world import World
from ...common.trip.router import Router, depart, new_router
from ...common.trip.stations import add_stations


class SortieRouter(Bundle):
    router: Router
    orders: Ints  # of the sortie
    address: int  # for `count_stops`; 0 if there is no station to use

    def __setstate__(self, fields: dict[str, Any]) -> None:
        super().__setstate__(fields)
        self.address = address_of(_route, self, 4) if len(self.router.stations) else 0

    @property
    def has_stations(self) -> bool:
        return len(self.router.stations) > 0


def new_sortie_router(world: World, orders: Ints, has_drones: bool) -> SortieRouter:
    """It leaves out the stations whose batteries can run out, since no route counts those."""
    router = new_router(world)
    is_usable = (router.swaps_left == UNLIMITED) & has_drones
    router.stations, router.swaps_left = router.stations[is_usable], router.swaps_left[is_usable]
    router.keeps_time = False
    return SortieRouter(router=router, orders=orders)


@kernel
def _route(sortie: SortieRouter, drone: int, origin: int, end: int, count: int) -> float:
    router = sortie.router
    depart(router, drone, Start(origin, 0.0, 0.0), end)
    router.takeoff_s = 0.0
    return float(router.stop_count) if add_stations(router, sortie.orders[:count]) else 0.0


def count_stops(
    address: int, sortie: SortieRouter, drone: int, origin: int, end: int, count: int
) -> float:
    """Make the router's `stops` the first `count` orders with stations. Gives 0 if none will do."""
    return _route(sortie, drone, origin, end, count)


declare_stub(count_stops)
