"""What drones and trucks share as SimPy processes: taking turns, queueing, and waiting for work."""

import math
from collections.abc import Callable, Generator
from heapq import heappush
from typing import TYPE_CHECKING, Any

import simpy

from ..activities.hours import await_hours, gives_way
from ..activities.queue import join_queue, leave_queue
from ..state.day import Day
from ..state.resources import ResourceKind

if TYPE_CHECKING:
    from .simulation import Simulation

Steps = Generator[simpy.Event, Any, None]
ActivityKernel = Callable[[Day, int, float], float]

# SimPy's own events, and so a user's, have priorities 0 and 1.
RELEASE_PRIORITY = 2
_FIRST_VEHICLE_PRIORITY = 3


class Turn(simpy.Event):
    """A timeout with a priority, at an exact time: now + (time - now) may round differently."""

    def __init__(self, env: simpy.Environment, time_s: float, priority: Any) -> None:
        self.env, self.callbacks, self._ok, self._value = env, [], True, None
        heappush(env._queue, (time_s, priority, next(env._eid), self))


class VehicleProcess:
    alarm: simpy.Event | None = None  # while it is idle
    has_timer = False

    def __init__(self, sim: "Simulation", index: int) -> None:
        self.sim, self.env, self.day, self.index = sim, sim.env, sim.day, index
        self.priority = _FIRST_VEHICLE_PRIORITY + index

    def turn(self) -> Turn:
        """Let the vehicles that come earlier in the fleet act first."""
        return Turn(self.env, self.env.now, self.priority)

    def do(self, activity: ActivityKernel) -> tuple[Turn, ...]:
        """Start an activity, and wait for its end if it takes any time."""
        now_s = float(self.env.now)
        end_s = activity(self.day, self.index, now_s)
        return (Turn(self.env, end_s, self.priority),) if end_s > now_s else ()

    def start_of_day(self) -> Turn:
        start_s = float(self.day.world.vehicles[self.index].start_s)
        return Turn(self.env, start_s, self.priority)

    def use(self, kind: ResourceKind, activity: ActivityKernel) -> Steps:
        """Queue for a resource where the vehicle is, and hold it for an activity."""
        resource = join_queue(self.day, self.index, int(kind), float(self.env.now))
        is_closed = False
        with self.sim.resources[resource].request() as request:
            if not request.triggered:
                yield request
                yield self.turn()
                now_s = float(self.env.now)
                leave_queue(self.day, self.index, now_s)
                is_closed = kind is ResourceKind.BAY and gives_way(self.day, self.index, now_s)
            if not is_closed:
                yield from self.do(activity)
        if is_closed:
            yield from self.do(await_hours)
            yield from self.use(kind, activity)

    def stay_idle(self, until_s: float) -> Steps:
        """Wait to be woken, or until that time."""
        alarm = self.alarm = self.env.event()
        self.has_timer = until_s < math.inf
        if self.has_timer:
            yield alarm | Turn(self.env, until_s, self.priority)
        else:
            self.sim.count_busy(-1)
            yield alarm
        yield self.turn()

    def wake(self) -> None:
        assert self.alarm is not None
        self.sim.count_busy(0 if self.has_timer else 1)
        self.alarm.succeed()
