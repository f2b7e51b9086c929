"""A scenario as arrays: all that stays the same through a day.

A *place* is a position, an *order* is a request, and a *visit* is one piece of work at a place.
A trip is a sequence of visits. Deliveries come first in all three tables, so order i is delivered
by visit i at place i. Beyond that, ask the tables: `Visit.order`, `Visit.place`, `Place.site` and
the accessors in `visits.py`. Depots and stations come next, then pickups, then the positions where
couriers start. Each visit has a place of its own, with the same number, so several places may lie
at one *location*, such as a restaurant.

Vehicles are numbered in fleet order: drones, couriers, then trucks.
"""

import copy
from collections.abc import Iterable
from enum import IntEnum
from typing import Annotated, Any, Self

import numpy as np

from ...scenarios import Scenario
from ...scenarios.model.energy import MOST_POWER_ROWS
from ..airspace.sky import Sky
from ..jit.records import NONE, FloatGrid, Floats, Ints, Row, Table
from ..jit.struct import Bundle
from .operation import Calendars, CurvePoint, Pilot, Tariff
from .resources import Resource
from .uncertainty import UncertaintyParameters

TOLERANCE = 1e-6  # on every limit, in its own unit


class By(IntEnum):
    """Which vehicles may serve an order, as bits."""

    NEITHER = 0  # it must go by drone, and is in a no-fly zone
    DRONE = 1
    TRUCK = 2
    ANY = 3  # of those two
    COURIER = 4  # set only on a day that has couriers, or if the order asks for one


class VisitKind(IntEnum):
    DELIVERY = 0  # it may collect a parcel too
    DEPOT = 1
    STATION = 2
    PICKUP = 3  # at an order's origin
    START = 4  # of a courier. No trip lists it.


class EnergyModel(IntEnum):
    NONE = 0
    LINEAR = 1
    ROTOR = 2
    LIFT_DRAG = 3
    PHASED = 4
    TABLE = 5


class Place(Row):
    # With latitude and longitude, a point on the sphere. Otherwise z_m is zero.
    x_m: float
    y_m: float
    z_m: float
    key: np.uint64  # a hash of the id, for random draws
    site: int  # the depot or station that is here, or NONE
    location: int  # the first place at the same named place, or with the same origin
    bay_resource: int  # NONE if loading here needs no bay
    visit_s: float  # spent before leaving its location
    calendar: int  # of the hours in which anything is loaded here


class Order(Row):
    """As the user gave it. The work at its door is also a row of `World.visits`."""

    weight_kg: float
    pickup_kg: float
    release_s: float
    due_s: float
    from_s: float
    earliest_s: float
    latest_s: float
    priority: float
    unserved_penalty: float  # its own, or else the scenario's
    setup_s: float
    service_s: float
    parcels: int  # 0 for a pure pickup, else 1
    by: By
    depot: int  # the place where it must be loaded, or NONE
    pickup: int  # the visit at which it is loaded, or NONE if that is at a depot
    ready_s: float  # before which its trip cannot start
    origin_latest_s: float
    max_transit_s: float


class Visit(Row):
    """What a vehicle does at a stop. Trips are flown and evaluated from these rows."""

    kind: VisitKind
    place: int
    order: int  # NONE at a depot or a station
    depot_kg: float  # that it needs to be loaded as the trip starts
    depot_setup_s: float  # and how long that takes
    unload_kg: float
    collect_kg: float
    earliest_s: float  # the hard window for the start of its service
    latest_s: float
    service_s: float  # at a pickup, the order's `setup_s`


class Site(Row):
    """A depot or a station."""

    number: int  # its row in `World.sites`
    place: int
    visit: int  # a stop here
    is_depot: bool
    is_open: bool
    recharges: bool  # it is open, and has a pad and a source of energy
    swaps: bool
    bay_resource: int  # a row in `World.resources`
    pad_resource: int
    swap_s: float
    charge_w: float  # zero if there is no charger
    spares: int
    first_spare: int  # where its shelf starts, if spent batteries refill; else NONE
    open_cost: float
    capacity_kg: float
    facility: int  # that supplies it, or NONE


class Vehicle(Row):
    """One drone, courier or truck."""

    key: np.uint64
    kind: int  # the first vehicle that differs from this one only by its id
    home: int  # the place where its day starts, and where a trip ends unless it says otherwise
    start_s: float  # of its working day
    end_s: float  # by which it must be home
    shift_end_s: float
    calendar: int
    needs_pilot: bool
    by: By  # its own bit
    is_truck: bool
    is_courier: bool
    carrier: int  # the truck that a drone rides on, or NONE
    speed_mps: float
    payload_kg: float
    turn_s: float
    # Drones and couriers
    max_parcels: int  # aboard at once
    max_trips: int
    max_trip_s: float  # from leaving to the trip's end
    max_trip_m: float
    roams: bool  # a trip may end at any depot
    stays_out: bool  # a trip ends at its last stop
    # Couriers
    max_origins: int
    last_pickup_s: float
    # Couriers and trucks
    detour: float
    round_up_s: float
    first_road: int  # where its road times start, or NONE
    first_road_node: int
    road_nodes: int
    # Drones
    climb_mps: float
    descent_mps: float
    climb_s: float
    descent_s: float
    altitude_m: float
    mass_kg: float
    battery_wh: float
    usable_wh: float  # the battery less its reserve
    safe_return: bool
    hover_service: bool
    max_wind_mps: float
    any_depot: bool
    risk_class: int
    use_cost: float
    fleet_cost: float  # if it flies at all
    battery_cost: float
    # Their energy model
    model: EnergyModel
    takeoff_wh: float
    hover_w: float  # negative: work it out from the model
    base_w: float
    w_per_kg: float
    k: float
    lift_to_drag: float
    efficiency: float
    gravity_mps2: float
    induced: float
    inflow: float
    profile: float
    lift: float
    drag: float
    cos_tilt: float
    # Their charging
    charge_to: float
    first_curve_point: int  # NONE if it always takes the charger's whole power
    charges_in_part: bool  # a planner may choose how far
    # The weather that they fly in, beside `max_wind_mps`
    max_gust_mps: float
    max_rain_mm_h: float
    min_visibility_m: float
    min_temperature_c: float
    # What its prices add to a planner's costs, beyond the `Weights` that all vehicles share
    metre_cost: float
    trip_cost: float
    recharge_cost: float
    # Trucks
    launch_s: float
    recover_s: float
    service_s: float  # negative: the order's own
    loops: bool
    revisits: bool
    takes_over: bool  # its driver serves the orders of a sortie that cannot be flown
    spares: int  # for its drones
    charge_w: float  # zero if it has no charger
    # A drone's measured power
    power_rows: int
    table_kg: Annotated[Floats, MOST_POWER_ROWS]
    table_w: Annotated[Floats, MOST_POWER_ROWS]


class Facility(Row):
    capacity_kg: float
    cost_per_kg: float


class SpeedScenario(Row):
    """One of the scenario's `speeds`."""

    stretch: float  # the share by which cruising takes longer
    probability: float


class Prices(Bundle):
    """Of a unit of each KPI: energy in `fleet_cost`, and the others in `cost`."""

    distance_m: float
    driven_m: float
    early_s: float
    lateness_s: float
    energy_wh: float
    variance_per_s: float


class Weights(Bundle):
    """The objective, as a weight on each KPI."""

    lateness_s: float
    early_s: float
    waiting_s: float
    energy_wh: float
    distance_m: float
    driven_m: float
    makespan_s: float
    late: float
    trips: float
    unserved: float  # the scenario's `unserved_penalty`. An order's is in its row.
    # Those above already hold the parts of these that have prices.
    cost: float
    robust_time_s: float
    risk: float
    fleet_cost: float
    # `OPERATING_KPIS`. `World.weights` has a guide to them in those above (`results/guide.py`).
    total_cost: float
    cost_per_delivery: float
    co2_kg: float
    max_late_s: float
    vehicles_used: float
    driving_s: float
    outsourced: float
    lost_drones: float
    reserve_breaches: float

    @property
    def weighs_network(self) -> bool:
        return bool(self.cost or self.robust_time_s or self.risk or self.fleet_cost)


class World(Bundle):
    places: Table[Place]
    orders: Table[Order]
    visits: Table[Visit]
    sites: Table[Site]
    resources: Table[Resource]
    vehicles: Table[Vehicle]
    uncertainty: UncertaintyParameters
    weights: Weights
    stated_weights: Weights  # just as the scenario has them
    weighs_operation: bool  # some of `OPERATING_KPIS`
    prices: Prices
    tariff: Tariff
    calendars: Calendars
    has_hours: bool
    pilots: Table[Pilot]
    curve_points: Table[CurvePoint]
    facilities: Table[Facility]
    speed_scenarios: Table[SpeedScenario]
    sky: Sky
    has_risk: bool
    has_detours: bool  # some legs may not be straight
    distance_table_m: FloatGrid  # between all places; empty unless a planner has asked for it
    road_s: Floats  # the trucks' road-time matrices, end to end; infinite where there is no road
    road_m: Floats  # their distances; NaN where none is given
    road_node: Ints  # for each matrix and place, its row, or NONE
    traffic_clock_s: Floats  # the times in a day at which the traffic changes; empty without any
    traffic_covered_s: Floats  # the free-flow seconds that can be driven from second 0 to each
    radius_m: float  # of the earth; zero on a plane
    end_s: float
    times_loading: bool  # some rule depends on when an order is loaded, so the day notes that
    has_fallback: bool
    fallback_after_s: float
    fallback_takes_s: float
    scenario: Scenario
    place_rows: tuple[Any, ...]  # with their positions as the scenario writes them
    location_ids: list[str]  # by place: the named place at which it lies, or else its own id
    place_ids: list[str]
    vehicle_ids: list[str]
    pilot_ids: list[str]
    place_index: dict[str, int]
    vehicle_index: dict[str, int]

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    @property
    def site_ids(self) -> list[str]:
        return [self.place_ids[place] for place in self.sites["place"].tolist()]

    @property
    def bay_counts(self) -> Ints:
        """By site."""
        return self.resources["capacity"].take(self.sites["bay_resource"])

    @property
    def pad_counts(self) -> Ints:
        """By site."""
        return self.resources["capacity"].take(self.sites["pad_resource"])

    @property
    def home_sites(self) -> Ints:
        """By vehicle, the row of its depot in `sites`; NONE for a courier that has none."""
        return self.places["site"].take(self.vehicles["home"])

    @property
    def truck_shelf(self) -> int:
        """The most spares that any truck with a charger has."""
        return int(self.vehicles["spares"][self.vehicles["charge_w"] > 0].max(initial=0))

    @property
    def has_deadlines(self) -> bool:
        """Whether any hard limit on time can be missed."""
        limits_s = np.append(self.visits["latest_s"], self.vehicles["end_s"])
        return bool(np.isfinite(limits_s).any())

    @property
    def has_pickup_rules(self) -> bool:
        """Whether trips are more than a drone's round from its own depot, under windows alone."""
        vehicles, orders = self.vehicles, self.orders
        return bool(
            self.times_loading
            or (orders["ready_s"] > orders["release_s"]).any()
            or self.places["visit_s"].any()
            or np.isfinite([vehicles["max_trip_s"], vehicles["max_trip_m"]]).any()
            or (vehicles["roams"].any() and self.sites["is_depot"].sum() > 1)
        )

    @property
    def has_pilots(self) -> bool:
        return bool(self.vehicles["needs_pilot"].any())

    @property
    def has_operating_rules(self) -> bool:
        """Whether it has pilots, hours, shifts, partial charging, a power table or their costs."""
        vehicles = self.vehicles[~self.vehicles["is_courier"]]
        return bool(
            self.has_pilots
            or self.has_hours
            or self.weighs_operation
            or (vehicles["start_s"] > 0).any()
            or np.isfinite(vehicles["shift_end_s"]).any()
            or vehicles["charges_in_part"].any()
            or vehicles["power_rows"].any()
        )

    def site_of(self, place: int) -> Site:
        """The depot or station at a place. Kernels call `site_at`."""
        return self.sites[self.places[place].site]

    def has_order(self, visit: int) -> bool:
        """Whether a visit is for an order. Kernels call `order_of`."""
        return bool(self.visits[visit].order != NONE)

    def without_fallback(self) -> Self:
        """The world as a planner ranks it: an order that it leaves out is unserved."""
        world = copy.copy(self)
        world.has_fallback = False
        return world

    def opening(self, ids: Iterable[str]) -> Self:
        """The same world with these candidate sites open too."""
        world = copy.copy(self)
        world.sites = sites = self.sites.copy()
        for name in ids:
            world.site_of(self.place_index[name]).is_open = True
        has_energy = (sites["spares"] > 0) | (sites["charge_w"] > 0)
        sites["recharges"] = sites["is_open"] & (self.pad_counts > 0) & has_energy
        return world

    def opened(self) -> tuple[str, ...]:
        """The ids of the candidate sites that are open."""
        rows = (*self.scenario.depots, *self.scenario.stations)
        pairs = zip(rows, self.sites["is_open"], strict=True)
        return tuple(row.id for row, is_open in pairs if row.candidate and is_open)

    def with_homes_open(self) -> Self:
        """The same world with every depot that has a vehicle open."""
        homes = self.vehicles["home"][~self.vehicles["stays_out"]]
        return self.opening({self.place_ids[home] for home in homes})
