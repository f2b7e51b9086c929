"""The figures on a drone's data sheet, and the energy model that reproduces them."""

from typing import TYPE_CHECKING, Self

from pydantic import model_validator

from ..messages import Faults
from .base import LARGEST, Frozen, Positive
from .energy import RotorEnergy

if TYPE_CHECKING:
    from .rows import Drone


class DataSheet(Frozen):
    """How far or how long one whole battery flies. The last three default to the drone's own."""

    range_empty_m: Positive | None = None
    range_loaded_m: Positive | None = None
    endurance_empty_s: Positive | None = None
    endurance_loaded_s: Positive | None = None
    payload_kg: Positive | None = None
    battery_wh: Positive | None = None
    speed_mps: Positive | None = None

    @model_validator(mode="after")
    def _has_one_kind_of_figure(self) -> Self:
        has_range = bool(self.range_empty_m or self.range_loaded_m)
        if has_range == bool(self.endurance_empty_s or self.endurance_loaded_s):
            raise ValueError(
                "give range_empty and range_loaded, or endurance_empty and endurance_loaded. "
                "With both kinds, keep the ranges."
            )
        return self


def derived(sheet: DataSheet, drone: "Drone") -> tuple[float, RotorEnergy]:
    """The mass and the rotor model under which the drone flies just what the sheet says."""
    try:
        return _derived(sheet, drone)
    except ArithmeticError:
        raise _fault("data_sheet", "no drone could fly these figures. Check their units.") from None


def _derived(sheet: DataSheet, drone: "Drone") -> tuple[float, RotorEnergy]:
    battery_wh = sheet.battery_wh or drone.battery_wh
    load_kg, mass_kg = sheet.payload_kg or drone.payload_kg or 0.0, drone.mass_kg
    if battery_wh is None:
        raise _fault("battery_wh", "data_sheet needs the battery's energy. Add it.")
    empty_s = sheet.endurance_empty_s or _flight_s(sheet.range_empty_m, sheet, drone)
    loaded_s = sheet.endurance_loaded_s or _flight_s(sheet.range_loaded_m, sheet, drone)
    if loaded_s and not load_kg:
        raise _fault("payload_kg", "data_sheet needs the load of its loaded figure. Add it.")
    if not (empty_s and loaded_s):
        if not mass_kg:
            raise _fault("mass_kg", "with one figure, data_sheet needs the drone's mass. Add it.")
        flown_kg = mass_kg + (load_kg if loaded_s else 0.0)
        return mass_kg, _rotor(3600 * battery_wh / (empty_s or loaded_s) / flown_kg**1.5, 0.0)
    if loaded_s > empty_s:
        raise _fault("data_sheet", "it flies longer loaded than empty. Are the figures swapped?")
    empty_w, loaded_w = 3600 * battery_wh / empty_s, 3600 * battery_wh / loaded_s
    if growth := (loaded_w / empty_w) ** (2 / 3) - 1:
        # No heavier drone could lose so much to its load, even with all its power spent on lift.
        mass_kg = min(mass_kg or load_kg / growth, load_kg / growth)
    span = (mass_kg + load_kg) ** 1.5 - mass_kg**1.5
    k = (loaded_w - empty_w) / span
    return mass_kg, _rotor(k, max(empty_w - k * mass_kg**1.5, 0.0))


def _flight_s(range_m: float | None, sheet: DataSheet, drone: "Drone") -> float:
    """A sheet's range is level flight, so climbs and turns are on top of it."""
    return (range_m or 0.0) / (sheet.speed_mps or drone.speed_mps)


def _rotor(k: float, base_w: float) -> RotorEnergy:
    if not k + base_w < LARGEST:
        raise OverflowError
    return RotorEnergy(k=k, base_w=base_w)


def _fault(key: str, problem: str) -> Faults:
    return Faults([((key,), problem)])
