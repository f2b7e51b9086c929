"""The driver takes over the orders of a sortie that cannot be flown.

The detours become ordinary tasks. Each truck's tasks are followed by blank rows to make room for
them, and `restart` puts the planned tasks back.
"""

import math
from collections.abc import Iterable

from ..jit.kernel import kernel
from ..jit.records import NONE
from ..physics.driving import drive_s
from ..state.day import Day, Failure, OrderStatus, Stop, Task, TaskType
from ..state.visits import allows, is_site
from ..state.world import By
from ..uncertainty.disruptions import is_cancelled

MOST_TASKS = 3  # for one order: a drive there, the service, and a drive back


def takeover_room(day: Day, sorties: Iterable[int]) -> int:
    """How many blank tasks a truck needs for these rows of `Day.trips`."""
    stops = sum(day.trips[at].last_stop - day.trips[at].first_stop for at in sorties)
    return MOST_TASKS * int(stops)


@kernel
def _insert_task(day: Day, at: int, task_type: TaskType, place: int, visit: int) -> None:
    end = at
    while day.tasks[end].task_type != TaskType.FINISH:
        end += 1
    for index in range(end + 1, at, -1):
        day.tasks[index] = day.tasks[index - 1]
    task = day.tasks[at]
    task.task_type, task.place, task.visit = task_type, place, visit
    task.ready_s, task.earlier_drives, task.first_cargo, task.end_cargo = 0.0, 0, 0, 0


@kernel
def _delete_recovery(day: Day, launch_at: int) -> None:
    at, trip = launch_at, day.tasks[launch_at].trip
    while day.tasks[at].task_type != TaskType.RECOVER or day.tasks[at].trip != trip:
        at += 1
    while day.tasks[at].task_type != TaskType.FINISH:
        day.tasks[at] = day.tasks[at + 1]
        at += 1


@kernel
def _detour_s(day: Day, truck: int, origin: int, place: int, after: int) -> float:
    """The driving that `place` adds between two others. Infinite without roads."""
    world, vehicle = day.world, day.world.vehicles[truck]
    time_s = drive_s(world, vehicle, origin, place) + drive_s(world, vehicle, place, after)
    return time_s - drive_s(world, vehicle, origin, after)


@kernel
def _is_barred_revisit(day: Day, truck: int, origin: int, place: int) -> bool:
    """Whether one more drive from `origin` to this place would break `revisits`."""
    if day.world.vehicles[truck].revisits or origin == place:
        return False
    at = day.rosters[truck].first_task
    while day.tasks[at].task_type != TaskType.FINISH:
        if day.tasks[at].task_type == TaskType.DRIVE and day.tasks[at].place == place:
            return True
        at += 1
    return False


@kernel
def _cheapest_gap(day: Day, truck: int, first: int, place: int) -> tuple[int, int]:
    """The task from `first` on that a detour should go before, or NONE, and where the truck is.

    That is a drive before the next return to the depot. Where none is left, the detour is a round
    trip before the next loading, or at the end.
    """
    best, best_origin, best_s, at = NONE, NONE, math.inf, first
    origin, home = day.tasks[first - 1].place, day.world.vehicles[truck].home
    while True:
        task = day.tasks[at]
        is_last = task.task_type == TaskType.LOAD or task.task_type == TaskType.FINISH
        if task.task_type == TaskType.DRIVE or is_last:
            after = origin if is_last else task.place
            added_s = _detour_s(day, truck, origin, place, after)
            is_barred = _is_barred_revisit(day, truck, origin, place)
            is_barred |= is_last and _is_barred_revisit(day, truck, place, after)
            if added_s < best_s and not is_barred:
                best, best_origin, best_s = at, origin, added_s
            if is_last or after == home:
                return best, best_origin
            origin = after
        at += 1


@kernel
def _take_over(day: Day, truck: int, visit: int) -> None:
    """Have the driver make a visit after the present task, if that is allowed."""
    first = day.vehicles[truck].task + 1
    place, order = day.world.visits[visit].place, day.world.visits[visit].order
    if not (day.world.vehicles[truck].takes_over and allows(day.world.orders[order], By.TRUCK)):
        return
    at, origin = _cheapest_gap(day, truck, first, place)
    if at == NONE:
        return
    if day.tasks[at].task_type != TaskType.DRIVE:
        _insert_task(day, at, TaskType.DRIVE, origin, 0)
    elif day.tasks[at].ready_s > 0 and at > first:
        at -= 1  # A held drive follows its wait, which need not hold up the detour.
        day.tasks[at].place = place
    _insert_task(day, at, TaskType.SERVE, place, visit)
    _insert_task(day, at, TaskType.DRIVE, place, 0)
    outcome = day.outcomes[order]
    outcome.status, outcome.vehicle, outcome.trip = OrderStatus.ASSIGNED, truck, NONE


@kernel
def _strand(day: Day, truck: int, stop: Stop, cause: Failure, now_s: float) -> None:
    """The order of a sortie's stop is on the truck. It rides home unless the driver serves it."""
    if not is_cancelled(day, stop.order, now_s):
        outcome = day.outcomes[stop.order]
        outcome.status, outcome.called_off = OrderStatus.STRANDED, cause
        _take_over(day, truck, stop.visit)


@kernel
def call_off(day: Day, truck: int, cause: Failure, now_s: float) -> None:
    """Drop the launch that is the truck's task. Orders that the driver cannot serve ride home."""
    launch_at = day.vehicles[truck].task
    task = day.tasks[launch_at]
    trip = day.trips[task.trip]
    _delete_recovery(day, launch_at)
    task.task_type, task.ready_s = TaskType.WAIT, 0.0
    day.vehicles[task.drone].next_trip = trip.following
    day.takeovers, day.has_incident = day.takeovers + 1, True
    for at in range(trip.first_stop, trip.last_stop):
        stop = day.stops[at]
        if stop.order != NONE:
            _strand(day, truck, stop, cause, now_s)


@kernel
def can_be_fetched(day: Day, drone: int) -> bool:
    """Whether a drone on a sortie stands where its truck can come for it, from their meeting."""
    world, state = day.world, day.vehicles[drone]
    truck = world.vehicles[drone].carrier
    if truck == NONE or not day.has_takeovers:
        return False
    if not is_site(world, state.place) and not allows(world.orders[state.place], By.TRUCK):
        return False
    meeting = day.stops[day.trips[state.trip].last_stop - 1].place
    return _detour_s(day, truck, meeting, state.place, meeting) < math.inf


@kernel
def awaits_fetching(day: Day, drone: int) -> bool:
    return day.vehicles[drone].failure == Failure.WIND and can_be_fetched(day, drone)


@kernel
def take_over_rest(day: Day, truck: int, recovery: Task, now_s: float) -> None:
    """Take over what is left of a sortie whose drone the driver has fetched."""
    trip = day.trips[recovery.trip]
    day.takeovers += 1
    for at in range(trip.first_stop, trip.last_stop):
        stop = day.stops[at]
        if stop.order != NONE and day.outcomes[stop.order].status == OrderStatus.LOST:
            _strand(day, truck, stop, Failure.WIND, now_s)
