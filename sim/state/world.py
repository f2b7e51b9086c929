"""A scenario as arrays: all that stays the same through a day.

Places are numbered orders first, then depots, then stations, so an order's index is also its
place. Vehicles are numbered in fleet order: drones, then trucks.
"""

import copy
from collections.abc import Iterable
from enum import IntEnum
from typing import Any, Self

import numpy as np

from ...scenarios import Scenario
from ..airspace.sky import Sky
from ..jit.records import Floats, Ints, Row, Table
from ..jit.struct import Bundle
from .uncertainty import UncertaintyParameters

TOLERANCE = 1e-6  # on every limit, in its own unit


class By(IntEnum):
    ANY = 0
    DRONE = 1
    TRUCK = 2


class EnergyModel(IntEnum):
    NONE = 0
    LINEAR = 1
    ROTOR = 2
    LIFT_DRAG = 3
    PHASED = 4


class Place(Row):
    # With latitude and longitude, a point on the sphere. Otherwise z_m is zero.
    x_m: float
    y_m: float
    z_m: float
    key: np.uint64  # a hash of the id, for random draws


class Order(Row):
    weight_kg: float
    pickup_kg: float
    release_s: float
    due_s: float
    from_s: float
    earliest_s: float
    latest_s: float
    priority: float
    setup_s: float
    service_s: float
    parcels: int  # 0 for a pure pickup, else 1
    by: By
    depot: int  # the place where it must be loaded, or NONE


class Site(Row):
    """A depot or a station."""

    place: int
    is_depot: bool
    is_open: bool
    recharges: bool  # it is open, and has a pad and a source of energy
    swaps: bool
    bays: int
    pads: int
    swap_s: float
    charge_w: float  # zero if there is no charger
    spares: int
    first_spare: int  # where its shelf starts, if spent batteries refill; else NONE
    open_cost: float
    capacity_kg: float
    facility: int  # that supplies it, or NONE


class Vehicle(Row):
    key: np.uint64
    kind: int  # the first vehicle that differs from this one only by its id
    home: int
    is_truck: bool
    carrier: int  # the truck that a drone rides on, or NONE
    speed_mps: float
    payload_kg: float
    # Drones
    max_parcels: int
    max_trips: int
    climb_mps: float
    descent_mps: float
    climb_s: float
    descent_s: float
    turn_s: float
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
    # Trucks
    launch_s: float
    recover_s: float
    service_s: float  # negative: the order's own
    loops: bool
    revisits: bool
    first_road: int  # where its road times start, or NONE
    first_road_node: int
    road_nodes: int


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
    unserved: float
    # Those above already hold the parts of these that have prices.
    cost: float
    robust_time_s: float
    risk: float
    fleet_cost: float

    @property
    def weighs_network(self) -> bool:
        return bool(self.cost or self.robust_time_s or self.risk or self.fleet_cost)


class World(Bundle):
    places: Table[Place]
    orders: Table[Order]
    sites: Table[Site]
    vehicles: Table[Vehicle]
    uncertainty: UncertaintyParameters
    weights: Weights
    prices: Prices
    facilities: Table[Facility]
    speed_scenarios: Table[SpeedScenario]
    sky: Sky
    has_risk: bool
    has_detours: bool  # some legs may not be straight
    road_s: Floats  # the trucks' road-time matrices, end to end
    road_node: Ints  # for each matrix and place, its row, or NONE
    radius_m: float  # of the earth; zero on a plane
    end_s: float
    scenario: Scenario
    place_ids: list[str]
    vehicle_ids: list[str]
    place_index: dict[str, int]
    vehicle_index: dict[str, int]

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def opening(self, ids: Iterable[str]) -> Self:
        """The same world with these candidate sites open too."""
        world = copy.copy(self)
        world.sites = sites = self.sites.copy()
        for name in ids:
            sites["is_open"][self.place_index[name] - len(self.orders)] = True
        has_energy = (sites["spares"] > 0) | (sites["charge_w"] > 0)
        sites["recharges"] = sites["is_open"] & (sites["pads"] > 0) & has_energy
        return world

    def opened(self) -> tuple[str, ...]:
        """The ids of the candidate sites that are open."""
        rows = (*self.scenario.depots, *self.scenario.stations)
        pairs = zip(rows, self.sites["is_open"], strict=True)
        return tuple(row.id for row, is_open in pairs if row.candidate and is_open)

    def with_homes_open(self) -> Self:
        """The same world with every depot that has a vehicle open."""
        return self.opening({self.place_ids[home] for home in self.vehicles["home"]})
