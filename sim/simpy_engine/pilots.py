"""Pilots as SimPy resources, and the one queue in which drones wait for any of them."""

import math
from typing import Any

import simpy

from ...scenarios import SkyhaulError
from ...scenarios.model.clocks import DAY_S
from ..activities.pilots import assign_pilot, await_pilot, join_pilot_queue
from ..jit.records import NONE
from ..state.day import Day
from .vehicle import Steps, Turn, VehicleProcess

_LONGEST_HELD_S = 400 * DAY_S  # Daily hours would wake a drone that waits for ever.


class PilotResource(simpy.PriorityResource):
    """One pilot's places. A drone asks only for one that is free, so it never queues here."""

    def __init__(self, queue: "PilotQueue", index: int) -> None:
        super().__init__(queue.env, int(queue.day.world.pilots[index].drones_each))
        self._pilot_queue, self._index = queue, index

    def request(self, *args: Any, **options: Any) -> Any:
        request = super().request(*args, **options)
        self._count_places()
        return request

    def release(self, request: Any) -> Any:
        released = super().release(request)
        self._count_places()
        self._pilot_queue.assign()
        # SimPy gives the place to a user's waiting request only when the release is processed.
        released.callbacks.append(lambda _: self._count_places())
        return released

    def _count_places(self) -> None:
        """A user's request goes before the drones, unless its priority is above their 0."""
        waiting: Any = self.queue
        ahead = sum(request.priority <= 0 for request in waiting)
        self._pilot_queue.day.pilots[self._index].flying = self.count + ahead


class PilotQueue:
    def __init__(self, env: simpy.Environment, day: Day) -> None:
        self.env, self.day = env, day
        self.resources = [PilotResource(self, index) for index in range(len(day.pilots))]
        self._alarms: dict[int, simpy.Event] = {}  # by waiting drone
        self._joined_s: dict[int, float] = {}  # by drone, when it last joined the queue
        self._requests: dict[int, Any] = {}  # by drone that has a place

    def wait_in(self, drone: VehicleProcess) -> Steps:
        """Until the drone has a place, or no pilot has a shift left."""
        env, joined_s = self.env, float(self.env.now)
        if not join_pilot_queue(self.day, drone.index, joined_s):
            return
        self._joined_s[drone.index] = joined_s
        self.assign()
        while (again_s := await_pilot(self.day, drone.index, float(env.now))) > env.now:
            if env.now > joined_s + _LONGEST_HELD_S and self._is_held_by_a_user():
                raise SkyhaulError("The day is stuck: one of your processes keeps a pilot.")
            alarm = self._alarms[drone.index] = env.event()
            yield alarm | Turn(env, again_s, drone.priority) if again_s < math.inf else alarm
            self._alarms.pop(drone.index, None)
            yield drone.turn()
            self.assign()

    def assign(self) -> None:
        while (drone := assign_pilot(self.day, float(self.env.now))) != NONE:
            self._requests[drone] = self.resources[self.day.vehicles[drone].pilot].request()
            if drone in self._alarms:
                self._alarms.pop(drone).succeed()

    def release(self, drone: int) -> None:
        if (request := self._requests.pop(drone, None)) is not None:
            request.cancel()
            request.resource.release(request)

    def kept_since_s(self) -> list[float]:
        """When each waiting drone joined the queue, if only a user's processes hold pilots."""
        return [self._joined_s[drone] for drone in self._alarms if self._is_held_by_a_user()]

    def _is_held_by_a_user(self) -> bool:
        return not self._requests and any(resource.count for resource in self.resources)
