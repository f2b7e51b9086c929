"""`Plan` and its rows. Only their form is checked here; the simulator checks feasibility."""

from typing import Any, Self

from pydantic import model_validator

from ..files import PathLike, write_json
from .base import FORMAT, Amount, Format, Frozen, Id
from .charging import RechargeChoice
from .risk.zones import Caution


class Trip(Frozen):
    """From where the vehicle is, through pickups, orders and stations, to its depot or `to`."""

    stops: tuple[Id, ...] = ()
    not_before_s: Amount = 0.0
    recharge: RechargeChoice = True  # or the share of the battery at which plug-in charging stops
    to: Id | None = None


class DronePlan(Frozen):
    drone: Id
    depot: Id | None = None  # for a drone with any_depot
    trips: tuple[Trip, ...] = ()


class CourierPlan(Frozen):
    courier: Id
    trips: tuple[Trip, ...] = ()


class Step(Frozen):
    """One task of a truck's driver. A launch also has the drone's `stops`.

    `not_before_s` holds back a launch or a drive. A drive to the depot may `load` some orders
    there, which would otherwise have been loaded when the truck came or started.
    """

    drive: Id | None = None
    serve: Id | None = None
    launch: Id | None = None
    recover: Id | None = None
    stops: tuple[Id, ...] = ()
    not_before_s: Amount = 0.0
    load: tuple[Id, ...] = ()

    @model_validator(mode="after")
    def _has_one_task(self) -> Self:
        tasks = [task for task in ("drive", "serve", "launch", "recover") if getattr(self, task)]
        if len(tasks) != 1:
            found = " and ".join(tasks) or "none"
            raise ValueError(f"a step has one of drive, serve, launch and recover, not {found}.")
        if self.stops and self.launch is None:
            raise ValueError(f"stops belong to a launch, not to a {tasks[0]}.")
        if self.load and self.drive is None:
            raise ValueError(f"load belongs to a drive to the depot, not to a {tasks[0]}.")
        if self.not_before_s and self.launch is None and self.drive is None:
            raise ValueError(f"not_before_s belongs to a launch or a drive, not to a {tasks[0]}.")
        return self


class TruckPlan(Frozen):
    truck: Id
    steps: tuple[Step, ...] = ()


class Supply(Frozen):
    depot: Id
    facility: Id


class Unserved(Frozen):
    """An order left out on purpose, and why."""

    id: Id
    reason: str = "the plan leaves it out"


class Plan(Frozen):
    """Who serves what, in which order. A plan holds decisions, not times."""

    format: Format = FORMAT
    open: tuple[Id, ...] = ()
    supply: tuple[Supply, ...] = ()
    caution: Caution | None = None
    drones: tuple[DronePlan, ...] = ()
    couriers: tuple[CourierPlan, ...] = ()
    trucks: tuple[TruckPlan, ...] = ()
    unserved: tuple[Unserved, ...] = ()
    later: tuple[Id, ...] = ()  # orders for the rescuing policy, once they are released

    def trips_by_vehicle(self) -> list[tuple[str, tuple[Trip, ...]]]:
        """Of the drones, and then the couriers."""
        flown = [(entry.drone, entry.trips) for entry in self.drones]
        return flown + [(entry.courier, entry.trips) for entry in self.couriers]

    def to_dict(self) -> dict[str, Any]:
        return {"format": self.format} | super().to_dict()

    def save(self, path: PathLike) -> None:
        """Write a JSON file that loads back equal."""
        write_json(path, self.to_dict())
