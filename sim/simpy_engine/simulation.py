"""A day on SimPy."""

import math
from collections.abc import Callable, Iterable

import simpy

from ...scenarios import SkyhaulError
from ..dispatch.idle import next_to_wake, wake_up
from ..dispatch.release import next_release_s, release_orders
from ..dispatch.trucks import next_truck_to_wake
from ..jit.records import NONE
from ..state.day import Day
from .drone import DroneProcess
from .truck import TruckProcess
from .vehicle import RELEASE_PRIORITY, Steps, Turn

Process = Callable[["Simulation"], Steps]
Decide = Callable[[Day, int, float], None]


class Simulation:
    """What a user's own process receives: `env`, `scenario`, and `bays` and `pads` by site id."""

    def __init__(self, day: Day, decide: Decide | None = None) -> None:
        world = day.world
        self.env = simpy.Environment(0.0)
        self.scenario = world.scenario
        self.day, self._decide = day, decide
        # A site with no pads never gets a request, and SimPy has no empty resource.
        self.resources = [simpy.Resource(self.env, max(row.capacity, 1)) for row in world.resources]
        sites = dict(zip(world.site_ids, world.sites, strict=True))
        self.bays = {
            name: self.resources[site.bay_resource] for name, site in sites.items() if site.is_depot
        }
        for row, resource in list(zip(world.resources, self.resources, strict=True))[
            2 * len(sites) :
        ]:
            self.bays[world.location_ids[row.place]] = resource
        self.pads = {name: self.resources[site.pad_resource] for name, site in sites.items()}
        is_truck = world.vehicles["is_truck"].tolist()
        self.drones = [
            DroneProcess(self, index) for index, truck in enumerate(is_truck) if not truck
        ]
        self._trucks = [TruckProcess(self, index) for index, truck in enumerate(is_truck) if truck]
        self._busy = 0
        self._done = self.env.event()

    def run(self, processes: Iterable[Process] = ()) -> None:
        """Run until every vehicle has finished, whatever a user's processes still plan to do."""
        for process in processes:
            self.env.process(process(self))
        carriers = self.day.world.vehicles["carrier"]
        self._start(self._release_orders())
        for drone in self.drones:
            if carriers[drone.index] == NONE:
                self._start(drone.work())
        for truck in self._trucks:
            self._start(truck.work())
        try:
            self.env.run(self._done)
        except RuntimeError:
            if self.env.peek() < math.inf or self._busy == 0:
                raise
            raise SkyhaulError(
                f"The day is stuck at {self.env.now:g} s: a vehicle waits for a bay or a pad "
                "that one of your processes never gives back."
            ) from None

    def ask(self, vehicle: int) -> None:
        assert self._decide is not None
        self._decide(self.day, vehicle, float(self.env.now))

    def wake_next(self, after: int) -> None:
        if self.day.dispatches_trucks:
            self.wake_trucks()
        if (idle_drone := next_to_wake(self.day, after)) != NONE:
            wake_up(self.day, idle_drone)
            self.drones[idle_drone].wake()

    def wake_trucks(self) -> None:
        while (truck := next_truck_to_wake(self.day)) != NONE:
            self._trucks[truck - len(self.drones)].wake()

    def count_busy(self, change: int) -> None:
        """Count the processes that can still do something. At none, the day is over."""
        self._busy += change
        if self._busy == 0:
            self._done.succeed()

    def _start(self, steps: Steps) -> None:
        self.count_busy(1)
        self.env.process(steps).callbacks.append(self._finished)

    def _finished(self, process: simpy.Event) -> None:
        if process.ok:
            self.count_busy(-1)

    def _release_orders(self) -> Steps:
        while (release_s := next_release_s(self.day)) < math.inf:
            yield Turn(self.env, release_s, RELEASE_PRIORITY)
            release_orders(self.day, release_s)
            self.wake_next(NONE)
