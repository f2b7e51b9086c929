"""The rows of a scenario's tables, in seconds, metres, kilograms, watts and watt-hours.

None means unlimited for a capacity or a count, and open for a window.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, model_validator

from ..errors import show, unknown
from ..messages import Faults
from .base import Amount, Count, Frozen, Id, Name, Number, Positive, PositiveCount, Switch
from .costs import Facility
from .data_sheets import DataSheet, derived
from .energy import Energy
from .presets import PRESETS
from .roads import RoadTimes

MOST_ORDERS = 200_000
MOST_VEHICLES = 100_000


class Place(Frozen):
    """Something with a position: `x_m` and `y_m` on a plane, or `lat` and `lon` in degrees."""

    id: Name
    x_m: Number | None = None
    y_m: Number | None = None
    lat: Annotated[float, Field(strict=True, ge=-90, le=90)] | None = None
    lon: Annotated[float, Field(strict=True, ge=-180, le=180)] | None = None

    @model_validator(mode="after")
    def _has_one_position(self) -> Self:
        given = (self.x_m is not None, self.y_m is not None)
        given_degrees = (self.lat is not None, self.lon is not None)
        if any(given) and any(given_degrees):
            raise ValueError("it has two positions. Give x_m and y_m, or lat and lon, not both.")
        if not (all(given) or all(given_degrees)):
            keys = [key for key in ("x_m", "y_m", "lat", "lon") if getattr(self, key) is not None]
            problem = f"its position has only {keys[0]}" if keys else "it has no position"
            raise ValueError(f"{problem}. Give x_m and y_m, or lat and lon.")
        return self


class Site(Place):
    """A place where drones recharge."""

    pads: Count | None = None
    swap_s: Amount | None = None
    charge_w: Positive | None = None
    spare_batteries: Count | None = None
    candidate: Switch = False
    open_cost: Amount = 0.0


class Depot(Site):
    """Where vehicles start, load and end."""

    loading_bays: PositiveCount | None = None
    capacity_kg: Amount | None = None


class Station(Site):
    """A place to recharge on the way. A `candidate` exists only if the plan opens it."""


class Order(Place):
    """A parcel to deliver (`weight_kg`), to collect (`pickup_kg`), or both."""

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
    by: Literal["drone", "truck"] | None = None
    depot: Id | None = None
    pad_swap_s: Amount | None = None
    unserved_penalty: Amount | None = None

    @model_validator(mode="after")
    def _has_a_window(self) -> Self:
        opens, closes = self.earliest_s, self.latest_s
        if opens is not None and closes is not None and opens > closes:
            problem = f"{show(opens)} s is after latest_s, {show(closes)} s. Change one of them."
            raise Faults([(("earliest_s",), problem)])
        return self


class Vehicle(Frozen):
    """One vehicle or, with `count`, several alike. Without a `depot` it uses the first."""

    id: Name
    count: Annotated[Count, Field(le=MOST_VEHICLES)] | None = None
    depot: Id | None = None
    payload_kg: Amount | None = None

    @property
    def ids(self) -> tuple[str, ...]:
        """The id of each vehicle in this row."""
        if self.count is None:
            return (self.id,)
        return tuple(f"{self.id}-{number}" for number in range(1, self.count + 1))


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
    battery_wh: Positive | None = None
    reserve: Annotated[float, Field(strict=True, ge=0, lt=1)] = 0.2
    safe_return: Switch = False
    energy: Energy | None = None
    data_sheet: DataSheet | None = None
    hover_service: Switch = False
    max_wind_mps: Amount | None = None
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
        given = self.model_fields_set
        if "energy" in given and self.energy and self.data_sheet:
            raise ValueError("it has both energy and data_sheet. Keep one of them.")
        if self.energy and not ("mass_kg" in given or self.preset or self.data_sheet):
            raise Faults([(("mass_kg",), "energy needs the drone's mass with battery. Add it.")])
        return self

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


TABLES: dict[str, type[Frozen]] = {
    "depots": Depot,
    "stations": Station,
    "drones": Drone,
    "trucks": Truck,
    "orders": Order,
    "facilities": Facility,
}
