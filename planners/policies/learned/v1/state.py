"""What Dispatch-v1 keeps between decisions, and its working space."""

import math

import numpy as np

from .....sim.build import blind_to_orders
from .....sim.jit.kernel import kernel
from .....sim.jit.records import NONE, UNLIMITED, Floats, Ints, Row, Singles, Table, floats, ints
from .....sim.jit.struct import Bundle
from .....sim.physics.turnaround import Start, turnaround
from .....sim.state.day import Day
from .....sim.state.world import TOLERANCE
from ....common.trip.timing import TripTimer, new_trip_timer
from ...dispatcher import DispatchState, Rule, new_dispatch_state, reset_dispatch_state
from ..common import ActionMask
from .spaces import VEHICLE_ROWS, Layout

PROSPECTS = 64  # a power of two
NEIGHBOURS = 4  # of a first order, that the look ahead tries


class WaitingOrder(Row):
    """A row of the backlog. It repeats what every step reads, so that the rows lie together."""

    order: int
    urgent_s: float  # its due time or, if that is sooner, its latest
    useful_s: float  # before which there is no point in reaching its door
    delay_price: float  # of a second, once it is late
    quickest_s: float  # its shortest trip alone
    depot_kg: float
    x_m: float
    y_m: float
    z_m: float
    is_chosen: bool


class LoneTrip(Row):
    """An order alone on one fleet's vehicle, from its depot with a full battery."""

    reach_s: float  # from the start of loading to the service
    busy_s: float  # and to the trip's end; infinite if it cannot be made
    need_wh: float
    travel_cost: float
    uses_stations: bool
    is_timeless: bool  # these hold whenever it starts


class Fleet(Row):
    """Vehicles that can stand in for each other: of one kind, and bound to one depot.

    Any other vehicle is a fleet of its own.
    """

    vehicle: int  # any of them
    vehicles: int
    is_bound: bool
    refill_s_per_wh: float
    arrivals: float  # a decaying sum of each vehicle's share of the orders
    declined_in: int  # the latest round in which one of them sent no trip
    # When and where the first of them is next free, leaving aside the one that asks
    turn_s: float
    place: int


class Outlook(Row):
    """A vehicle, and how it should come out of the work that it was last given."""

    fleet: int
    free_s: float
    place: int
    used_wh: float
    asked_in: int  # its latest round


class TripDraft(Row):
    """The trip so far, or as it would be with one more order."""

    position: int  # of that order in the backlog
    pickup_at: int
    delivery_at: int
    served_s: float  # that order
    # Its start, which is at another depot after a ferry flight, and its end
    origin: int
    start_s: float
    start_wh: float
    end: int
    end_s: float
    need_wh: float
    travel_cost: float
    order_cost: float  # with the kink of lateness rounded
    uses_stations: bool
    recharges: bool  # the vehicle must, before it can start
    left_cost: float  # of its orders, if they were all left behind
    rate: (
        float  # its gain for its time or, for a first order, that of the trip that it could become
    )


class Prospect(Row):
    """A waiting order, for the vehicle that asks. Costs are in the decision's unit."""

    decision: int  # in which the rest was worked out
    position: int  # in the backlog
    out_s: float  # the way to its door
    back_s: float  # and from there to the trip's end
    stay_s: float  # its loading and its service
    cost: float  # on a trip of its own, now
    slope: float  # of that cost, for each second's delay
    regret: float  # what it would cost more on the next vehicle that could reach it
    left_cost: float  # with the vehicle's time that it would take then
    others_cost: float  # on the best vehicle of another fleet, with the price of its time
    able: int  # how many vehicles could serve it


class StopOutline(Row):
    """A stop of the trip so far, or its end, by straight legs and with no waiting."""

    place: int  # NONE at the end of a trip that stays out
    left_s: float  # when the vehicle leaves the stop before
    leg_s: float  # from there
    slope: float  # the cost of a second's delay to this and all later stops


class Decision(Bundle):
    dispatch: DispatchState
    timer: TripTimer
    depots: Ints  # the open ones
    fleets: Table[Fleet]
    outlooks: Table[Outlook]  # by vehicle
    lone_trips: Table[LoneTrip]  # by order, then fleet
    pad_free_s: Floats  # by site
    has_unbound: bool
    has_few_spares: bool  # some station's batteries can run out
    has_sets: bool

    # The waiting orders by urgency, in the rows from `first` to before `stop`
    backlog: Table[WaitingOrder]
    first: int
    stop: int
    seen_version: int  # of the day's pool

    # What has been seen of the day
    screened: int
    trip_s: float  # a running mean of the trips to one order: the unit of time
    delay_price: float  # a running mean; times `trip_s`, the unit of cost
    work_s: float  # a running mean of the time that each order has taken
    arrivals: float  # a decaying sum
    first_arrival_s: float
    decayed_s: float
    has_limits: bool  # some order or vehicle has a hard limit on time
    has_pickups: bool
    expired_cost: float  # the penalties of the orders that can no longer be served

    # A round lasts until time passes, an order comes or a trip is sent.
    round_number: int
    round_leaves: int
    newest: int  # the order that began this round, or NONE
    stalled_s: float  # when orders were first left since the last launch

    # The vehicle that asks
    vehicle: int
    number: int  # of this decision
    per_trip: float  # one over the unit of time
    per_cost: float
    per_m: float  # its time for a metre
    start_s: float  # when it could start to load
    roams: bool
    may_recharge: bool
    recharge_s: float  # how much later it could start if it did
    counted_recharge_s: float  # the part of that which is held against the trip's orders
    energy_margin: float
    look_again_s: float  # when an order that is too early now will be worth a look

    # The other vehicles
    idle_share: float
    mean_free_s: float  # of the working vehicles
    working: int
    queue_length: float  # the waiting orders for each of them
    # Prices of a vehicle's second, as shares of `delay_price`
    time_price: float
    queue_price: float  # the part of that which is for the waiting orders
    own_price: float  # more than `time_price`, if its fleet is scarce

    # The asking vehicle's trip, and rankings of the backlog for it
    trip: Table[TripDraft]  # one row
    stops: Ints
    stop_count: int
    chosen: Ints  # its orders' positions in the backlog, as they were added
    order_count: int
    depot_kg: float
    parcels: int
    outline: Table[StopOutline]
    trial: Ints
    by_urgency: Ints
    by_nearness: Ints
    prospects: Table[Prospect]  # a cache, by position in the backlog
    neighbours: Ints
    by_turn: Ints  # of vehicles, or of sites
    candidates: Table[TripDraft]
    candidate_count: int
    observation: Singles
    mask: ActionMask


def new_decision(day: Day, layout: Layout) -> Decision:
    world, dispatch = blind_to_orders(day.world), new_dispatch_state(day, Rule.FIFO)
    dispatch.router.world = world
    vehicles, orders, most_stops = world.vehicles, len(world.orders), len(dispatch.router.stops)
    depots = world.sites["place"][world.sites["is_depot"] & world.sites["is_open"]]
    is_bound = ~vehicles["stays_out"] & ~(vehicles["roams"] & (len(depots) > 1))
    keys = np.where(is_bound, vehicles["kind"], np.arange(len(vehicles)))
    firsts, fleet_of, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    decision = Decision(
        dispatch=dispatch,
        timer=new_trip_timer(world, most_stops),
        depots=depots,
        fleets=Fleet.table(len(firsts), vehicle=firsts, vehicles=sizes, is_bound=is_bound[firsts]),
        outlooks=Outlook.table(len(vehicles), fleet=fleet_of),
        lone_trips=LoneTrip.table(orders * len(firsts)),
        pad_free_s=floats(len(world.sites)),
        has_unbound=not is_bound.all(),
        has_few_spares=(dispatch.router.swaps_left < UNLIMITED).any(),
        has_sets=layout.has_sets,
        backlog=WaitingOrder.table(2 * orders + 1),
        trip=TripDraft.table(1),
        stops=ints(most_stops + 2),
        chosen=ints(orders + 1),
        outline=StopOutline.table(most_stops + 2),
        trial=ints(most_stops + 2),
        by_urgency=ints(layout.candidates),
        by_nearness=ints(layout.candidates),
        prospects=Prospect.table(PROSPECTS),
        neighbours=ints(NEIGHBOURS),
        by_turn=ints(VEHICLE_ROWS),
        candidates=TripDraft.table(layout.candidates),
        observation=np.zeros(layout.length, np.float32),
        mask=np.zeros(layout.actions, np.bool_),
    )
    reset_decision(decision)
    return decision


@kernel
def reset_decision(decision: Decision) -> None:
    """Forget the day so far."""
    world = decision.dispatch.day.world
    reset_dispatch_state(decision.dispatch)
    decision.first = decision.stop = decision.seen_version = decision.screened = 0
    decision.trip_s, decision.work_s, decision.delay_price = 1.0, 0.0, 1.0
    decision.arrivals, decision.expired_cost = 0.0, 0.0
    decision.first_arrival_s, decision.decayed_s = math.inf, 0.0
    decision.has_limits, decision.has_pickups = False, False
    decision.round_number, decision.round_leaves = 1, 0
    decision.newest, decision.stalled_s = NONE, math.inf
    decision.stop_count, decision.order_count, decision.candidate_count = 0, 0, 0
    for site in range(len(decision.pad_free_s)):
        decision.pad_free_s[site] = 0.0
    for index, outlook in enumerate(decision.outlooks):
        vehicle = world.vehicles[index]
        outlook.free_s, outlook.place = vehicle.start_s, vehicle.home
        outlook.used_wh, outlook.asked_in = 0.0, 0
        decision.has_limits |= min(vehicle.end_s, vehicle.last_pickup_s) < math.inf
    for fleet in decision.fleets:
        vehicle = world.vehicles[fleet.vehicle]
        fleet.arrivals, fleet.declined_in, fleet.refill_s_per_wh = 0.0, 0, 0.0
        if vehicle.battery_wh < math.inf:
            refill = turnaround(world, vehicle, Start(vehicle.home, 0.0, vehicle.usable_wh))
            fleet.refill_s_per_wh = refill.time_s / (vehicle.usable_wh + TOLERANCE)


@kernel
def lone_trip(decision: Decision, fleet: int, order: int) -> LoneTrip:
    return decision.lone_trips[np.uint64(order * len(decision.fleets) + fleet)]
