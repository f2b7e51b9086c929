"""The rows of a scenario's tables, in seconds, metres, kilograms, watts and watt-hours.

None means unlimited for a capacity or a count, and open for a window.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, model_validator

from ..errors import show, unknown
from ..messages import Faults
from .base import Amount, Count, Frozen, Id, Name, Number, Positive, PositiveCount, Switch
from .charging import ChargeCurve, Share
from .classes import OrderClass
from .costs import Facility
from .data_sheets import DataSheet, derived
from .energy import Energy, TableEnergy
from .hours import Hours
from .presets import PRESETS
from .prices import PilotPrices, SitePrices, VehiclePrices
from .roads import RoadTimes

MOST_ORDERS = 200_000
MOST_VEHICLES = 100_000

Latitude = Annotated[float, Field(strict=True, ge=-90, le=90)]
Longitude = Annotated[float, Field(strict=True, ge=-180, le=180)]
POSITION_KEYS = ("x_m", "y_m", "lat", "lon")


def position_of(row: Frozen, prefix: str = "") -> dict[str, Any]:
    """Those of a row's position keys that have values, without their prefix."""
    values = {key: getattr(row, prefix + key) for key in POSITION_KEYS}
    return {key: value for key, value in values.items() if value is not None}


def _check_position(row: Frozen, prefix: str = "", whose: str = "it") -> None:
    keys = list(position_of(row, prefix))
    if keys in (["x_m", "y_m"], ["lat", "lon"]):
        return
    choice = f"Give {prefix}x_m and {prefix}y_m, or {prefix}lat and {prefix}lon"
    if len(keys) > 1:
        raise ValueError(f"{whose} has two positions. {choice}, not both.")
    problem = f"its position has only {prefix}{keys[0]}" if keys else "it has no position"
    raise ValueError(f"{problem}. {choice}.")


class Place(Frozen):
    """Something with a position: `x_m` and `y_m` on a plane, or `lat` and `lon` in degrees."""

    id: Name
    x_m: Number | None = None
    y_m: Number | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None

    @model_validator(mode="after")
    def _has_one_position(self) -> Self:
        _check_position(self)
        return self


class NamedPlace(Place):
    """A restaurant, a clinic or a lab, which orders name as their `origin` or `destination`."""

    loading_bays: PositiveCount | None = None
    hours: Hours | None = None
    visit_s: Amount = 0.0


_PRICED_COUNTS = {
    "per_bay_day": "loading_bays",
    "per_pad_day": "pads",
    "per_spare_day": "spare_batteries",
}


class Site(Place):
    """A place where drones recharge."""

    pads: Count | None = None
    swap_s: Amount | None = None
    charge_w: Positive | None = None
    spare_batteries: Count | None = None
    candidate: Switch = False
    open_cost: Amount = 0.0
    prices: SitePrices | None = None

    def priced_counts(self) -> dict[str, int]:
        """By key of its `prices`, how many it pays for each day."""
        counts = {price: getattr(self, key, None) or 0 for price, key in _PRICED_COUNTS.items()}
        return {"per_day": 1, **counts}

    @model_validator(mode="after")
    def _counts_what_is_priced(self) -> Self:
        for price, key in _PRICED_COUNTS.items():
            if getattr(self.prices, price, 0) and getattr(self, key, None) is None:
                fix = f"Give {key}." if hasattr(self, key) else "A station has none."
                raise Faults([(("prices", price), f"this price needs a number of them. {fix}")])
        return self


class Depot(Site):
    """Where vehicles start, load and end."""

    loading_bays: PositiveCount | None = None
    hours: Hours | None = None
    capacity_kg: Amount | None = None


class Station(Site):
    """A place to recharge on the way. A `candidate` exists only if the plan opens it."""


class Order(Place):
    """A parcel to deliver (`weight_kg`), to collect (`pickup_kg`), or both.

    It is loaded at a depot, unless it has an origin. With a `destination`, its scenario fills in
    the position, which counts as unset.
    """

    weight_kg: Amount = 0.0
    pickup_kg: Amount = 0.0
    release_s: Amount = 0.0
    due_s: Number | None = None
    from_s: Number | None = None
    earliest_s: Number | None = None
    latest_s: Number | None = None
    priority: Amount = 1.0
    setup_s: Amount = 0.0
    service_s: Amount = 0.0
    by: Literal["drone", "truck", "courier"] | None = None
    depot: Id | None = None
    pad_swap_s: Amount | None = None
    unserved_penalty: Amount | None = None
    destination: Id | None = None
    origin: Id | None = None
    origin_x_m: Number | None = None
    origin_y_m: Number | None = None
    origin_lat: Latitude | None = None
    origin_lon: Longitude | None = None
    origin_earliest_s: Number | None = None
    origin_latest_s: Number | None = None
    max_transit_s: Amount | None = None
    class_: Annotated[Name | None, Field(alias="class")] = None

    @property
    def has_origin_position(self) -> bool:
        return self.origin_x_m is not None or self.origin_lat is not None

    @model_validator(mode="after")
    def _has_one_position(self) -> Self:
        if self.destination is None:
            _check_position(self)
        elif self.model_fields_set.intersection(position_of(self)):
            raise ValueError("it has both a destination and a position. Keep one of them.")
        if any(key.startswith("origin_") for key in self.model_fields_set):
            self._check_origin()
        return self

    def _check_origin(self) -> None:
        if position_of(self, "origin_"):
            if self.origin is not None:
                raise ValueError("it has both an origin and an origin's position. Keep one.")
            _check_position(self, "origin_", "its origin")
        _check_window(self.origin_earliest_s, self.origin_latest_s, "origin_")

    @model_validator(mode="after")
    def _has_a_window(self) -> Self:
        _check_window(self.earliest_s, self.latest_s)
        return self


def _check_window(opens: float | None, closes: float | None, prefix: str = "") -> None:
    if opens is not None and closes is not None and opens > closes:
        problem = f"{show(opens)} s is after {prefix}latest_s, {show(closes)} s."
        raise Faults([((f"{prefix}earliest_s",), f"{problem} Change one of them.")])


class Worker(Frozen):
    """A vehicle or a pilot or, with `count`, several alike, within a shift and daily hours."""

    id: Name
    count: Annotated[Count, Field(le=MOST_VEHICLES)] | None = None
    depot: Id | None = None
    start_s: Amount = 0.0
    end_s: Amount | None = None
    hours: Hours | None = None

    @property
    def ids(self) -> tuple[str, ...]:
        """The id of each one in this row."""
        if self.count is None:
            return (self.id,)
        return tuple(f"{self.id}-{number}" for number in range(1, self.count + 1))

    @model_validator(mode="after")
    def _has_a_shift(self) -> Self:
        if self.end_s is not None and self.start_s > self.end_s:
            problem = f"{show(self.start_s)} s is after end_s, {show(self.end_s)} s."
            fix = 'Change one of them. An end on the next day is written "07:00+1d".'
            raise Faults([(("start_s",), f"{problem} {fix}")])
        return self


class Pilot(Worker):
    """Flies up to `drones_each` drones at once: those of a `depot`, or else any."""

    drones_each: PositiveCount = 1
    prices: PilotPrices | None = None


class Vehicle(Worker):
    """Without a `depot` it uses the first."""

    payload_kg: Amount | None = None
    prices: VehiclePrices | None = None


class Drone(Vehicle):
    """A drone that flies from a depot or rides on a `truck`.

    What a `preset` or a `data_sheet` fills in counts as unset, so it follows any later change.
    """

    preset: Id | None = None
    truck: Id | None = None
    speed_mps: Positive
    climb_mps: Positive | None = None
    descent_mps: Positive | None = None
    altitude_m: Amount = 0.0
    turn_s: Amount = 0.0
    mass_kg: Amount = 0.0
    max_parcels: PositiveCount | None = None
    max_trips: PositiveCount | None = None
    max_trip_s: Positive | None = None
    max_trip_m: Positive | None = None
    roams: Switch = False
    battery_wh: Positive | None = None
    reserve: Annotated[float, Field(strict=True, ge=0, lt=1)] = 0.2
    charge_curve: ChargeCurve | None = None
    charge_to: Share | None = None
    safe_return: Switch = False
    energy: Energy | None = None
    data_sheet: DataSheet | None = None
    hover_service: Switch = False
    max_wind_mps: Amount | None = None
    max_gust_mps: Amount | None = None
    max_rain_mm_h: Amount | None = None
    min_visibility_m: Amount | None = None
    min_temperature_c: Number | None = None
    any_depot: Switch = False
    risk_class: Id | None = None
    use_cost: Amount = 0.0
    amortised_cost: Amount = 0.0
    maintenance_cost: Amount = 0.0
    battery_cost: Amount = 0.0

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if (self.depot is not None or self.any_depot) and self.truck is not None:
            raise ValueError("it has both a depot and a truck. Keep one of them.")
        if self.roams and self.truck is not None:
            raise ValueError("a drone on a truck cannot roam between depots. Remove roams.")
        given = self.model_fields_set
        if "energy" in given and self.energy and self.data_sheet:
            raise ValueError("it has both energy and data_sheet. Keep one of them.")
        if isinstance(self.energy, TableEnergy):
            self._check_power_table(self.energy)
        elif self.energy and not ("mass_kg" in given or self.preset or self.data_sheet):
            raise Faults([(("mass_kg",), "energy needs the drone's mass with battery. Add it.")])
        if self.truck is not None and (self.start_s or self.end_s is not None or self.hours):
            raise ValueError("a drone on a truck works when its truck does. Give that the hours.")
        if self.charge_to is not None and self.battery_wh and self.charge_to <= self.reserve:
            problem = f"{show(self.charge_to)} is no more than the reserve, {show(self.reserve)}."
            raise Faults([(("charge_to",), f"{problem} Raise it.")])
        return self

    def _check_power_table(self, table: TableEnergy) -> None:
        most_kg = table.load_kg[-1]
        if self.payload_kg is None or self.payload_kg > most_kg + 1e-9:
            fix = f"Give a payload_kg of at most {most_kg:g}, or more rows."
            raise Faults([(("energy", "load_kg"), f"it ends at {most_kg:g} kg. {fix}")])

    @model_validator(mode="wrap")
    @classmethod
    def _filled_in(cls, given: Any, check: ValidatorFunctionWrapHandler) -> Any:
        """Fill in the values of the `preset` and the `data_sheet`, without counting them as set."""
        if not isinstance(given, dict):
            return check(given)
        name = given.get("preset")
        if name is not None and str(name).lower() not in PRESETS:
            raise Faults([(("preset",), unknown(name, "a preset", PRESETS))])
        preset = dict(PRESETS.get(str(name).lower(), {}))
        if given.get("data_sheet") is not None:
            preset.pop("energy", None)
        drone = check(preset | given)
        drone.model_fields_set.intersection_update(given)
        if drone.data_sheet is not None:
            mass_kg, energy = derived(drone.data_sheet, drone)
            drone.__dict__.update(mass_kg=mass_kg, energy=energy)
        return drone


class Truck(Vehicle):
    """A truck that drives in straight lines at `speed_mps`, or by a table of `road_times`."""

    speed_mps: Positive | None = None
    road_times: RoadTimes | None = None
    turn_s: Amount = 0.0
    launch_s: Amount = 0.0
    recover_s: Amount = 0.0
    service_s: Amount | None = None
    loops: Switch = True
    revisits: Switch = True
    if_grounded: Literal["drive", "return"] = "drive"
    spare_batteries: Count | None = None
    charge_w: Positive | None = None

    @model_validator(mode="after")
    def _has_speed_or_road_times(self) -> Self:
        if (self.speed_mps is None) == (self.road_times is None):
            raise ValueError("a truck needs either speed_mps or road_times. Give exactly one.")
        return self


class Courier(Vehicle):
    """A ground vehicle that makes trips as a drone does, from a `depot` or from a position."""

    x_m: Number | None = None
    y_m: Number | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    speed_mps: Positive | None = None
    detour: Annotated[float, Field(strict=True, ge=1, le=1000)] = 1.0
    road_times: RoadTimes | None = None
    round_up_s: Amount = 0.0
    turn_s: Amount = 0.0
    max_parcels: PositiveCount | None = None
    max_trips: PositiveCount | None = None
    max_origins: PositiveCount | None = None
    max_trip_s: Positive | None = None
    max_trip_m: Positive | None = None

    @property
    def has_position(self) -> bool:
        return bool(position_of(self))

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if (self.speed_mps is None) == (self.road_times is None):
            raise ValueError("a courier needs either speed_mps or road_times. Give exactly one.")
        if self.road_times is not None and self.detour != 1:
            raise ValueError("detour is a factor on straight lines. With road_times, remove it.")
        if self.has_position:
            if self.depot is not None:
                raise ValueError("it has both a depot and a position. Keep one of them.")
            _check_position(self)
        return self


class Fallback(Frozen):
    """An outside carrier, for the orders that the fleet cannot take or leaves waiting."""

    after_s: Amount | None = None
    takes_s: Amount
    price: Amount = 0.0


TABLES: dict[str, type[Frozen]] = {
    "depots": Depot,
    "stations": Station,
    "places": NamedPlace,
    "drones": Drone,
    "couriers": Courier,
    "trucks": Truck,
    "pilots": Pilot,
    "classes": OrderClass,
    "orders": Order,
    "facilities": Facility,
}
