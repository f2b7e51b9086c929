"""A day on SimPy."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any

import simpy

from ...scenarios import InputError, SkyhaulError
from ...scenarios.errors import show
from ...scenarios.model.clocks import DAY_S
from ..dispatch.idle import next_to_wake, wake_up
from ..dispatch.release import next_release_s, release_orders
from ..dispatch.trucks import next_truck_to_wake
from ..jit.records import NONE
from ..physics.hours import on_duty_s, opens_s, work_period
from ..state.day import Day
from .drone import DroneProcess
from .pilots import PilotQueue
from .truck import TruckProcess
from .vehicle import RELEASE_PRIORITY, Steps, Turn

Process = Callable[["Simulation"], Steps]
Decide = Callable[[Day, int, float], None]

# A user's process that never ends, such as a clock, would keep a stuck day going for ever. So after
# each run of this many events, a vehicle that the user has kept waiting this long counts as stuck.
_EVENTS_BETWEEN_CHECKS = 200_000
_LONGEST_KEPT_S = 30 * DAY_S


def _raise_its_error(process: simpy.Event) -> None:
    """SimPy would raise a copy, which it cannot make of every error."""
    if not process.ok:
        error: Any = process.value
        raise error


class Simulation:
    """What a user's own process receives: `env`, `scenario`, and `bays`, `pads` and `pilots` by id.

    Each is a `simpy.PriorityResource`, which vehicles request with the priority 0.
    """

    def __init__(
        self, day: Day, decide: Decide | None = None, processes: Sequence[Process] = ()
    ) -> None:
        world = day.world
        self.env = simpy.Environment(0.0)
        self.scenario = world.scenario
        self.day, self._decide = day, decide
        self._processes = processes
        kind = simpy.PriorityResource if processes else simpy.Resource  # which is quicker
        # A site with no pads never gets a request, and SimPy has no empty resource.
        self.resources = [kind(self.env, max(row.capacity, 1)) for row in world.resources]
        self.pilot_queue = PilotQueue(self.env, day)
        self.pilots = dict(zip(world.pilot_ids, self.pilot_queue.resources, strict=True))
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
        self._own_processes: set[simpy.Process] = set()
        self._done = self.env.event()

    def run(self) -> None:
        """Run until every vehicle has finished, whatever a user's processes still plan to do."""
        for process in self._processes:
            self.env.process(process(self)).callbacks.append(_raise_its_error)
        carriers = self.day.world.vehicles["carrier"]
        self._start(self._release_orders())
        for drone in self.drones:
            if carriers[drone.index] == NONE:
                self._start(drone.work())
        for truck in self._trucks:
            self._start(truck.work())
        if self._processes:
            self._run_unless_stuck()
        else:
            self.env.run(self._done)

    def _run_unless_stuck(self) -> None:
        for events in count(1):
            if self._done.processed:
                return
            is_last = self.env.peek() == math.inf
            if is_last or events % _EVENTS_BETWEEN_CHECKS == 0:
                since_s, what = min(self._kept_waiting(), default=(math.inf, ""))
                if what and (is_last or self.env.now > since_s + _LONGEST_KEPT_S):
                    raise SkyhaulError(
                        f"The day is stuck at {since_s:g} s: a vehicle waits for {what}, "
                        "which one of your processes never gives back."
                    )
            self.env.step()

    def _kept_waiting(self) -> Iterator[tuple[float, str]]:
        """Since when, and for what, each vehicle waits for something that only the user holds."""
        own = self._own_processes
        for kind, named in (("a bay", self.bays), ("a pad", self.pads)):
            for name, resource in named.items():
                requests: Any = resource.queue
                if not any(request.proc in own for request in resource.users):
                    waiting = (request for request in requests if request.proc in own)
                    yield from ((request.time, f"{kind} at {name}") for request in waiting)
        yield from ((since_s, "a pilot") for since_s in self.pilot_queue.kept_since_s())

    def opens_s(self, name: str) -> float:
        """When the vehicle, pilot, depot or place with this id is next within its shift and hours.

        That is now if it is, and infinite if it never will be.
        """
        world, now_s = self.day.world, float(self.env.now)
        if name in world.pilot_ids:
            return on_duty_s(world, world.pilots[world.pilot_ids.index(name)], now_s)
        if name in world.vehicle_index:
            vehicle = world.vehicles[world.vehicle_index[name]]
            return work_period(world, vehicle, vehicle.home, now_s)[0]
        if name not in world.location_ids:
            raise InputError(f"{show(name)} is not a vehicle, a pilot, or a place that is visited.")
        pairs = zip(world.location_ids, world.places["calendar"].tolist(), strict=True)
        return opens_s(world.calendars, max(at for each, at in pairs if each == name), now_s)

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

    def start_sortie(self, drone: int) -> simpy.Process:
        process = self.env.process(self.drones[drone].fly_sortie())
        self._own_processes.add(process)
        return process

    def _start(self, steps: Steps) -> None:
        self.count_busy(1)
        process = self.env.process(steps)
        process.callbacks.append(self._finished)
        self._own_processes.add(process)

    def _finished(self, process: simpy.Event) -> None:
        if process.ok:
            self.count_busy(-1)

    def _release_orders(self) -> Steps:
        while (release_s := next_release_s(self.day)) < math.inf:
            yield Turn(self.env, release_s, RELEASE_PRIORITY)
            release_orders(self.day, release_s)
            self.wake_next(NONE)
