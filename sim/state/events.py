"""What the event log holds."""

from enum import IntEnum

from ..jit.records import Row


class Activity(IntEnum):
    """What a vehicle is doing. The names, in lower case, are the public labels of events."""

    FLY = 0
    DIVERT = 1
    SERVE = 2
    WAIT = 3
    BAY_QUEUE = 4
    LOAD = 5
    PAD_QUEUE = 6
    BATTERY_WAIT = 7
    CHARGE = 8
    SWAP = 9
    DRIVE = 10
    LAUNCH = 11
    RECOVER = 12
    HOVER = 13
    FORCED_LANDING = 14
    GROUNDED = 15
    WIND = 16
    OUTAGE = 17
    REPAIR = 18
    BROKEN = 19
    FAILED = 20
    CANCELLED = 21
    PICKUP = 22
    VISIT = 23
    PILOT_QUEUE = 24
    CLOSED = 25


class Event(Row):
    """One activity of one vehicle."""

    vehicle: int
    activity: Activity
    start_s: float
    end_s: float
    origin: int
    place: int
    trip: int
    distance_m: float
    energy_wh: float  # spent; negative for a recharge
    used_wh: float  # of the battery, at the end
    load_kg: float
