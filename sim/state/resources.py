"""What vehicles queue for. All resources are rows of one table, `World.resources`.

A new kind needs a member of `ResourceKind`, an entry in `RESOURCE_KINDS`, and rows from `build.py`.
The engines' queues, the causes of delay and the `resources` frame follow from those.
"""

from enum import IntEnum
from typing import NamedTuple

from ..jit.records import Row
from .events import Activity


class ResourceKind(IntEnum):
    BAY = 0
    PAD = 1


class Resource(Row):
    """A pool of identical servers with one first-come, first-served queue."""

    kind: ResourceKind
    place: int  # where it is; the outages of that place are its calendar
    capacity: int  # zero if the site has none
    queue_activity: Activity  # under which a wait for it is logged


class KindDescription(NamedTuple):
    """How a kind of resource shows in the results."""

    name: str
    delay_cause: str
    queue: Activity
    uses: tuple[Activity, ...]
    blocked: tuple[Activity, ...] = ()  # the vehicle holds the resource, and still waits

    @property
    def waits(self) -> tuple[Activity, ...]:
        return (self.queue, *self.blocked)


RESOURCE_KINDS = {
    ResourceKind.BAY: KindDescription(
        "bays", "bay queue", Activity.BAY_QUEUE, uses=(Activity.LOAD, Activity.PICKUP)
    ),
    ResourceKind.PAD: KindDescription(
        "pads",
        "pad queue",
        Activity.PAD_QUEUE,
        uses=(Activity.CHARGE, Activity.SWAP),
        blocked=(Activity.BATTERY_WAIT,),
    ),
}
