"""A scenario's uncertainty as arrays. `uncertainty/parameters.py` fills them."""

from enum import IntEnum

from ..jit.records import Floats, Row, Table
from ..jit.struct import Bundle


class Stream(IntEnum):
    """A stream of random numbers, by what it decides. Its number is part of every draw."""

    # Renumbering these would change every seeded day. First, the factors with mean 1:
    FLIGHT = 0
    DRIVE = 1
    SETUP = 2
    SERVICE = 3
    CHARGE = 4
    ENERGY = 5
    DAY = 6
    WIND = 7
    WIND_HOUR = 8
    REPAIR = 9
    WEAR = 10
    DELAY = 11
    DEMAND = 12
    # Shares between 0 and 1
    VEER = 13
    BREAKDOWN = 14
    OUTAGE = 15
    CANCELLATION = 16
    FAILURE = 17
    LATE_RELEASE = 18
    ARRIVAL = 19
    WEATHER = 20


DRAWN_AHEAD = (Stream.FLIGHT, Stream.SETUP, Stream.SERVICE)  # for each order of a plan


class Noise(Row):
    cv: float
    is_gamma: bool
    sigma: float  # of the lognormal with that cv
    first_sample: int
    sample_count: int  # zero unless it is empirical
    is_shared: bool  # the day's factor applies too


class WindForecast(Row):
    speed_mps: float
    from_rad: float


class Reading(Row):
    """The weather from its time until that of the next."""

    time_s: float  # since 1970, on the scenario's clock
    wind_mps: float
    from_rad: float
    gust_mps: float
    rain_mm_h: float
    visibility_m: float
    temperature_c: float


class OutageRisk(Row):
    """An outage that a site may have."""

    place: int
    occurrence: int
    probability: float
    earliest_s: float
    spread_s: float  # it starts within this time of the earliest
    duration_s: float


class UncertaintyParameters(Bundle):
    noise: Table[Noise]  # a row for each `Stream`
    samples: Floats  # the empirical factors, end to end
    has_disruptions: bool
    forecast: Table[WindForecast]  # by hour; empty in still air
    veer_rad: float
    readings: Table[Reading]  # in place of a forecast
    first_start_s: float  # on their clock, when a run on the first possible date starts
    start_dates: int  # how many are possible
    breakdown_every_s: float
    repair_s: float  # infinite if there is none
    outages: Table[OutageRisk]
    cancel_probability: float
    cancel_within_s: float
    failure_probability: float
    attempts: int
    battery_loss: float
    late_probability: float
    late_delay_s: float
