"""All that changes through a day. Both engines work on this one state."""

from enum import IntEnum

import numpy as np

from ..jit.records import NONE, FloatGrid, Floats, Ints, Row, Table, floats, grown, ints
from ..jit.struct import Bundle
from .events import Event
from .order_pool import Pool, new_pool
from .uncertainty import DRAWN_AHEAD
from .world import World

# A stop, a trip or a truck's step logs no more events than this, diversions included.
_MOST_EVENTS, _MOST_IF_DISRUPTED = 9, 16
_MORE_IN_AN_OPERATION = 4  # with hours or pilots
DRAWS_A_TRY = 1024  # An order that is tried again has new variates, from this many draws on.


class OrderStatus(IntEnum):
    """What has become of an order so far."""

    OPEN = 0
    ASSIGNED = 1
    SERVED = 2
    LOST = 3  # on a trip that ended in a failure
    STRANDED = 4  # on a later trip of that drone, or on a sortie that was called off
    CANCELLED = 5
    FAILED = 6  # at the door
    RETURNED = 7  # to the depot after failing, with attempts left
    WITHHELD = 8  # from the rescuing policy, because the plan leaves it out


class Failure(IntEnum):
    """Why a drone is out for the rest of the day."""

    NONE = 0
    FORCED_LANDING = 1
    GROUNDED = 2
    WIND = 3
    BREAKDOWN = 4


class Shortfall(IntEnum):
    """What a drone lacks the battery for, at nominal times."""

    NONE = 0
    LEG = 1
    SERVICE = 2
    SAFE_RETURN = 3
    HOVER = 4


class TaskType(IntEnum):
    """What a truck's driver does in one step."""

    LOAD = 0
    DRIVE = 1
    SERVE = 2
    LAUNCH = 3
    RECOVER = 4
    FINISH = 5
    WAIT = 6  # for a new plan


class Stop(Row):
    """A visit on a trip, or the trip's end, with the nominal leg that leads to it."""

    visit: int  # NONE at the trip's end
    place: int
    order: int  # NONE at a station and at the trip's end
    leg_m: float
    leg_s: float
    leg_wh: float
    load_kg: float  # on that leg
    ahead_wh: float  # from the start of that leg to the next planned recharge


class ScheduledTrip(Row):
    """A trip from a depot, or a sortie from a truck."""

    vehicle: int
    origin: int  # the place where it starts
    end: int  # and where it ends
    first_stop: int
    last_stop: int  # its end; the same as first_stop if it only recharges or waits
    following: int  # the drone's next one, or NONE
    decided_s: float
    not_before_s: float
    ready_s: float  # when it may queue for a bay
    recharge: bool
    charge_to: float  # the share at which that stops, if it plugs in
    is_after_rest: bool  # it was decided some time after the drone's last trip ended
    moves: bool  # it has stops, or is a ferry flight
    takes_bay: bool
    # Once it is under way
    loading_s: float
    loaded_s: float
    pilot: int
    left_s: float
    ended_s: float
    left_at_m: float  # the vehicle's distance so far
    overrun_s: float  # of `max_trip_s`, if that is positive
    overrun_m: float


class Task(Row):
    """A step of a truck's driver."""

    task_type: TaskType
    place: int
    drone: int
    trip: int
    ready_s: float
    visit: int  # the one that it serves
    earlier_drives: int  # how often the truck has driven here before
    first_cargo: int
    end_cargo: int
    kept_kg: float  # already aboard at a loading


class Roster(Row):
    """Where a vehicle's work is listed."""

    first_trip: int
    last_trip: int
    first_task: int


class VehicleState(Row):
    """A vehicle. An activity's effects show here from the moment that it starts."""

    place: int
    visit: int  # the latest that it has come to
    resource: int  # the latest that it has asked for
    queued_s: float  # and when
    pilot: int  # whose place it holds, or NONE
    behind: int  # the next drone in the pilots' queue
    lacks_pilot: bool  # for good, since none had a shift left
    is_between_trips: bool  # its latest trip is over
    is_loaded: bool  # loading has begun for its latest trip
    nominal_end_s: float  # when its latest leg, service, loading or recharge should end
    nominal_used_wh: float  # and what it should have used by then
    # How it stood when the wind last held it on the ground during a trip, and until when
    held_place: int
    held_stop: int
    held_used_wh: float
    held_until_s: float
    trip: int
    next_trip: int
    stop: int
    task: int
    used_wh: float
    health: float  # the share of its capacity that its battery still has
    load_kg: float
    visit_s: float  # that it has yet to spend where it is
    random_key: np.uint64  # the key of the order that it served last, or its own
    legs: int  # since then
    recharges: int  # since then
    has_diverted: bool  # since then
    leg_owner: np.uint64  # the key under which its latest leg was drawn
    leg_draw: int
    is_off_route: bool
    is_broken: bool
    was_asked: bool  # for work, since its last trip began
    is_away: bool  # from its truck
    is_aboard: bool  # its truck has recovered it since its latest launch
    charged_s: float  # when it is full, on its truck
    spares_left: int  # on a truck that never refills them
    is_parked: bool  # a truck that waits for steps
    seen_version: int  # of the order pool, when a truck last asked for steps
    failure: Failure
    back_s: float  # when its latest trip or its last step ended
    wake_s: float  # when it asks for work again, if no order comes first
    mended_s: float  # when its latest repair ends
    windy_s: float  # when the wind last kept it from asking for work
    calm_s: float  # and until when
    began_s: float  # when a truck first loaded; infinite until then
    trips: int
    diversions: int
    breakdowns: int
    failed_attempts: int
    refills: int
    overruns: int  # of the limits on one trip
    loadings: int  # of a truck
    breaches: int  # of its reserve
    breached_trip: int  # the latest that had one
    busy_s: float  # from the start of each trip's loading to its end
    driving_s: float
    energy_wh: float
    distance_m: float
    risk: float
    shortfall: Shortfall
    short_stop: int
    short_wh: float


class Outcome(Row):
    """Who has an order, and when it was served."""

    status: OrderStatus
    vehicle: int
    trip: int
    served_s: float
    picked_up_s: float  # when its latest loading started, if the world `times_loading`; else NaN
    loaded_s: float  # and ended
    waiting_since_s: float  # for a trip, on a day with a fallback
    is_uncarriable: bool  # by any vehicle, so that the fallback gets it at once
    is_outsourced: bool
    called_off: Failure  # why its sortie was not launched, while it is STRANDED on a truck


class OrderDisruption(Row):
    """An order on a day with disruptions."""

    release_s: float
    cancel_s: float  # infinite if it is never cancelled
    legs: int  # flown to it so far
    attempts: int
    returned_s: float  # when it last came back to its depot


class Outage(Row):
    """A time in which the resources at a place are closed."""

    place: int  # NONE if it does not happen today
    start_s: float
    end_s: float


class Declined(Row):
    """The last time that a drone of some kind found no waiting order that it could fly."""

    version: int  # of the order pool
    place: int  # where the drone was


class PilotState(Row):
    flying: int  # how many places are taken
    last_s: float  # when the latest trip ended


class Grounding(Row):
    """Readings in which a kind of drone cannot take off, kept so that each is looked at once."""

    first: int
    stop: int


class WeatherTime(Row):
    """The time in which some drone works, and the parts in which all those stay on the ground."""

    working_s: float
    grounded_s: float
    # By a cause that alone grounds them all. These may overlap.
    wind_s: float
    gust_s: float
    rain_s: float
    visibility_s: float
    cold_s: float


class Day(Bundle):
    """One replication. Tables are indexed as in `World`; the `*_count` fields say how full."""

    world: World
    key: np.uint64  # of the seed and the replication
    is_noisy: bool
    is_check: bool  # note where a battery falls short, and fly on regardless
    is_logged: bool
    is_dispatched: bool  # a policy decides the trips
    is_rescuing: bool  # it decides only for the orders that a plan strands
    planned_trips: int  # how many of the trips are that plan's
    has_incident: bool  # something has gone wrong since this was last cleared
    first_truck: int  # in fleet order; the size of the fleet if there is none
    dispatches_trucks: bool  # the policy decides the trucks' steps too
    has_new_offers: bool  # a truck's policy has just left orders to the depots' drones
    has_takeovers: bool  # false for `Replan-v0`, which launches in any wind
    takeovers: int  # how often the drivers' tasks have changed for them

    shared_factor: float
    first_factors: FloatGrid  # by order, and by stream in `DRAWN_AHEAD`
    has_first_factors: bool
    disruptions: Table[OrderDisruption]
    outages: Table[Outage]
    weather_start_s: float  # second 0, on the clock of the readings
    groundings: Table[Grounding]  # by kind of drone
    wind_hour: int  # or reading, whose wind this is
    wind_mps: float
    wind_east_mps: float
    wind_north_mps: float
    vehicles: Table[VehicleState]
    outcomes: Table[Outcome]
    queued_s: Floats  # by resource, the time that vehicles have waited for it
    pilots: Table[PilotState]
    first_for_pilot: int  # the ends of their queue, or NONE
    last_for_pilot: int
    pilot_queued_s: Floats  # by site
    responses_s: Floats  # working space for the KPIs, by order
    weather_time: Table[WeatherTime]  # and one row more
    lags_s: FloatGrid  # by vehicle and speed scenario
    later_s: Floats  # by speed scenario: the lags of all services so far
    spares_left: Ints  # by site, where they are never refilled
    shelves: Floats  # by site, a heap of the times when its spares are full
    truck_shelves: FloatGrid  # the same by truck, for those with a charger
    rosters: Table[Roster]
    trips: Table[ScheduledTrip]
    trip_count: int
    stops: Table[Stop]
    stop_count: int
    tasks: Table[Task]
    planned_tasks: Table[Task]  # before any takeover
    cargo: Ints  # the orders of the trucks' loading tasks
    events: Table[Event]
    event_count: int
    pool: Pool
    idle: Ints  # a bit for each drone that waits for work
    declined: Table[Declined]  # by kind of drone
    wakes_in_turn: bool  # false if the policy has just named the drone to wake next
    named_to_wake: int  # that drone, or NONE
    drones_lost: int
    # For the fallback
    overdue_count: int  # of the released orders, those whose first wait would be over by now
    next_overdue_s: float  # no wait of an order that was handed back is over before this

    def tasks_of(self, truck: int) -> Table[Task]:
        """A view of the truck's tasks, up to its FINISH."""
        tasks = self.tasks[self.rosters[truck].first_task :]
        return tasks[: int(np.argmax(tasks["task_type"] == TaskType.FINISH))]

    def make_room(self, stops: int = 0, trips: int = 0) -> None:
        """Let this many more stops and trips be added, and their events be logged."""
        if self.stop_count + stops > len(self.stops):
            self.stops = grown(self.stops, self.stop_count * 3 // 2 + stops)
        if self.trip_count + trips > len(self.trips):
            self.trips = grown(self.trips, self.trip_count * 3 // 2 + trips)
        if self.is_logged:
            listed = len(self.stops) + len(self.trips) + len(self.tasks)
            most = _MOST_IF_DISRUPTED if self.world.uncertainty.has_disruptions else _MOST_EVENTS
            most += _MORE_IN_AN_OPERATION * (self.world.has_hours or len(self.pilots) > 0)
            if most * listed > len(self.events):
                # Memory is taken only for the rows that are written.
                self.events = grown(self.events[: self.event_count], most * listed)


def new_day(world: World, *, dispatched: bool = False) -> Day:
    """A day with no trips yet."""
    fleet, sites = len(world.vehicles), world.sites
    trucks = int(world.vehicles["is_truck"].sum())
    return Day(
        world=world,
        first_truck=fleet - trucks,
        has_takeovers=True,
        is_dispatched=dispatched,
        vehicles=VehicleState.table(fleet),
        outcomes=Outcome.table(len(world.orders), vehicle=NONE, trip=NONE),
        disruptions=OrderDisruption.table(len(world.orders) * world.uncertainty.has_disruptions),
        first_factors=np.zeros((0 if dispatched else len(world.orders), len(DRAWN_AHEAD))),
        outages=Outage.table(len(world.uncertainty.outages)),
        queued_s=floats(len(world.resources)),
        groundings=Grounding.table(fleet),
        pilots=PilotState.table(len(world.pilots)),
        pilot_queued_s=floats(len(sites)),
        responses_s=floats(len(world.orders)),
        weather_time=WeatherTime.table(1),
        lags_s=np.zeros((fleet, len(world.speed_scenarios))),
        later_s=floats(len(world.speed_scenarios)),
        spares_left=ints(len(sites)),
        shelves=floats(int(sites["spares"][sites["first_spare"] != NONE].sum())),
        rosters=Roster.table(fleet, first_trip=NONE, last_trip=NONE, first_task=NONE),
        trips=ScheduledTrip.table(0),
        stops=Stop.table(0),
        truck_shelves=np.zeros((trucks, world.truck_shelf)),
        tasks=Task.table(0),
        planned_tasks=Task.table(0),
        cargo=ints(0),
        events=Event.table(0),
        pool=new_pool(world, len(world.orders) if dispatched else 0),
        idle=ints(fleet // 64 + 1),
        declined=Declined.table(fleet),
    )
