"""Queueing for a resource of any kind. Each engine keeps the line itself, and calls these."""

from ..jit.kernel import kernel
from ..state.day import Day
from ..state.event_log import wait
from ..state.events import Activity
from ..state.resources import Resource, ResourceKind
from ..state.visits import site_at
from ..uncertainty.disruptions import is_disrupted


@kernel
def join_queue(day: Day, vehicle: int, kind: int, now_s: float) -> int:
    """Ask for a resource of this kind where the vehicle is. Gives its row in `World.resources`.

    `kind` is the value of a `ResourceKind`, since passing an enum from Python is slow.
    """
    state = day.vehicles[vehicle]
    if kind == ResourceKind.BAY.value:
        state.resource = day.world.places[state.place].bay_resource
    else:
        state.resource = site_at(day.world, state.place).pad_resource
    state.queued_s = now_s
    return state.resource


@kernel
def leave_queue(day: Day, vehicle: int, now_s: float) -> None:
    """The vehicle has been given its resource. Count and log the wait."""
    state = day.vehicles[vehicle]
    day.queued_s[state.resource] += now_s - state.queued_s
    wait(day, vehicle, day.world.resources[state.resource].queue_activity, state.queued_s, now_s)


@kernel
def next_open_s(day: Day, resource: Resource, now_s: float) -> float:
    """The resource's calendar: the first time from now on that no outage has it closed."""
    open_s, is_closed = now_s, is_disrupted(day)
    while is_closed:
        is_closed = False
        for outage in day.outages:
            if outage.place == resource.place and outage.start_s <= open_s < outage.end_s:
                open_s, is_closed = outage.end_s, True
    return open_s


@kernel
def await_opening(day: Day, vehicle: int, now_s: float) -> float:
    """Wait until the resource that the vehicle holds is open."""
    resource = day.world.resources[day.vehicles[vehicle].resource]
    return wait(day, vehicle, Activity.OUTAGE, now_s, next_open_s(day, resource, now_s))
