"""`Scenario`: the places, vehicles, orders and uncertainty of a day."""

import math
from collections.abc import Container, Mapping
from itertools import cycle
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from ..files import PathLike, write_json
from ..messages import Faults
from .base import FORMAT, Amount, Format, Frozen, Positive
from .checks import cross_faults
from .classes import OrderClass, OrderDefaults, with_defaults
from .clocks import after_midnight_s, checked_start, format_clock
from .costs import Costs, Facility, Speeds
from .objectives import NAMED, checked_objective
from .origins import courier_starts, pickups, with_destinations
from .pads import pads_at
from .prices import ScenarioPrices
from .risk.model import Risk
from .risk.zones import Airspace
from .roads import checked_traffic
from .rows import Courier, Depot, Drone, Fallback, NamedPlace, Order, Pilot, Place, Station, Truck
from .uncertainty import Uncertainty


class Scenario(Frozen):
    """Places, vehicles and orders, checked once and then frozen."""

    format: Format = FORMAT
    name: str = "scenario"
    objective: Annotated[str | dict[str, float], BeforeValidator(checked_objective)] = "lateness"
    start: Annotated[str, BeforeValidator(checked_start)] = "00:00"
    end_s: Amount | None = None
    unserved_penalty: Amount = 100_000.0
    earth_radius_m: Positive = 6_371_009.0
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    traffic: Annotated[dict[str, float], BeforeValidator(checked_traffic)] | None = None
    costs: Costs | None = None
    speeds: Speeds | None = None
    risk: Risk | None = None
    airspace: Airspace | None = None
    fallback: Fallback | None = None
    prices: ScenarioPrices | None = None
    order_defaults: OrderDefaults | None = None
    facilities: tuple[Facility, ...] = ()
    depots: tuple[Depot, ...] = ()
    stations: tuple[Station, ...] = ()
    places: tuple[NamedPlace, ...] = ()
    drones: tuple[Drone, ...] = ()
    couriers: tuple[Courier, ...] = ()
    trucks: tuple[Truck, ...] = ()
    pilots: tuple[Pilot, ...] = ()
    classes: tuple[OrderClass, ...] = ()
    orders: tuple[Order, ...] = ()

    @model_validator(mode="after")
    def _rows_agree(self) -> Self:
        self.__dict__["orders"] = with_defaults(self)
        if any(order.destination is not None for order in self.orders):
            self.__dict__["orders"] = with_destinations(self)
        if faults := cross_faults(self):
            raise Faults(faults)
        if pads := pads_at(self.orders):
            # A station of the user's own with a pad's id takes its place.
            taken = {row.id for row in self.stations}
            self.__dict__["stations"] += tuple(pad for pad in pads if pad.id not in taken)
        return self

    @property
    def weights(self) -> dict[str, float]:
        """The objective as weights by KPI."""
        if isinstance(self.objective, str):
            return {NAMED[self.objective]: 1.0}
        return dict(self.objective)

    @property
    def geographic(self) -> bool:
        """Whether positions are `lat` and `lon`."""
        return self.anchor.lat is not None

    @property
    def anchor(self) -> Place:
        """The first depot or, on a day without one, where the first courier starts."""
        return self.depots[0] if self.depots else courier_starts(self)[0]

    def stops(self) -> tuple[Place, ...]:
        """Wherever a vehicle can be: orders, depots, stations, pickups and couriers' starts."""
        at_origins = (place for _, place in pickups(self))
        return (*self.orders, *self.depots, *self.stations, *at_origins, *courier_starts(self))

    @property
    def working_s(self) -> float:
        """How long the run is meant to be: to its end, or to the last release or due time."""
        times_s = (max(order.release_s, order.due_s or 0.0) for order in self.orders)
        return max(times_s, default=0.0) if self.end_s is None else self.end_s

    @property
    def has_prices(self) -> bool:
        tables = self.depots, self.stations, self.drones, self.couriers, self.trucks, self.pilots
        is_priced = any(row.prices for rows in tables for row in rows)
        return bool(is_priced or self.prices or (self.fallback and self.fallback.price))

    @property
    def has_risk(self) -> bool:
        return self.risk is not None or self.airspace is not None

    @property
    def has_own_penalties(self) -> bool:
        """Whether any order's `unserved_penalty` differs from the scenario's."""
        return any(self.penalty_of(order) != self.unserved_penalty for order in self.orders)

    def penalty_of(self, order: Order) -> float:
        """What the order adds to the objective if it is unserved."""
        return self.unserved_penalty if order.unserved_penalty is None else order.unserved_penalty

    def penalty_for(self, unserved: Container[str]) -> float:
        """What the orders with these ids add to the objective if they are unserved."""
        return math.fsum(self.penalty_of(order) for order in self.orders if order.id in unserved)

    def risk_classes(self) -> list[str | None]:
        """The fleet's distinct risk classes. None stands for a drone that has none."""
        return list(dict.fromkeys(row.risk_class for row in self.drones)) or [None]

    def clock(self, seconds: float) -> str:
        """The clock time at a second of the day: `11:05:30`, or `00:10:00+1d` after midnight."""
        return format_clock(seconds + after_midnight_s(self.start))

    def trucks_by_name(self) -> dict[str, tuple[str, ...]]:
        """The trucks that each name in a drone's `truck` stands for: a whole row, or one."""
        rows = {row.id: row.ids for row in self.trucks}
        return rows | {name: (name,) for row in self.trucks for name in row.ids}

    def carriers(self) -> dict[str, str]:
        """The truck of each carried drone. Drones that name a row of trucks are dealt in turn."""
        turns = {name: cycle(trucks) for name, trucks in self.trucks_by_name().items()}
        return {
            drone: next(turns[row.truck]) for row in self.drones if row.truck for drone in row.ids
        }

    def vary(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with values changed, such as `{"drones.kite.count": 4, "depots.*.pads": 2}`.

        Keys may carry any unit that a file may. None removes a key.
        """
        from ..vary import vary  # It builds on the readers, which build on this module.

        return vary(self, changes)

    def given(self) -> dict[str, Any]:
        """The keys that were set, without the stations that were made for the orders' pads."""
        given, pads = super().given(), set(pads_at(self.orders))
        if pads and "stations" in given:
            given["stations"] = tuple(row for row in self.stations if row not in pads)
        return given

    def to_dict(self) -> dict[str, Any]:
        written = Frozen.to_dict(self.model_copy(update=self.given()))
        return {"format": self.format, "name": self.name} | written

    def save(self, path: PathLike) -> None:
        """Write one JSON file that loads back equal."""
        write_json(path, self.to_dict())

    def __repr__(self) -> str:
        sizes = {
            "depots": len(self.depots),
            "stations": len(self.stations),
            "places": len(self.places),
            "drones": sum(len(row.ids) for row in self.drones),
            "couriers": sum(len(row.ids) for row in self.couriers),
            "trucks": sum(len(row.ids) for row in self.trucks),
            "pilots": sum(len(row.ids) for row in self.pilots),
            "orders": len(self.orders),
        }
        listed = ", ".join(f"{table}={size}" for table, size in sizes.items() if size)
        return f"<Scenario {self.name!r}: {listed}>"

    __str__ = __repr__
