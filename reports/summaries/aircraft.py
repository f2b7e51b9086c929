"""What each kind of drone can do: how far it flies with each payload."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...scenarios import Drone, InputError, Scenario
from ...scenarios.model.presets import PRESETS
from ...sim.build import build_world
from ...sim.physics.energy import leg_rates
from ...sim.state.world import Vehicle
from ..sections import Section
from ..wording import length, number

AIRCRAFT_FORMAT = 1
_STEPS = 21


class RangeCurve(NamedTuple):
    """For each payload, one leg's longest length, and the radius of delivering it and coming back.

    Both keep the reserve, in still air, with no hovering at the door.
    """

    drone: Drone
    payload_kg: list[float]
    range_m: list[float]
    radius_m: list[float]


def presets() -> Scenario:
    """A scenario with one drone of each preset."""
    drones = [{"id": name, "preset": name} for name in PRESETS]
    return Scenario(name="presets", depots=[{"id": "depot", "x_m": 0, "y_m": 0}], drones=drones)


def range_by_payload(scenario: Scenario) -> list[RangeCurve]:
    """Return a curve for each row of drones, from no load to its payload or the heaviest order."""
    if not any(row.ids for row in scenario.drones):
        raise InputError(f"{scenario.name} has no drones. Add one.")
    world = build_world(scenario)
    heaviest_kg = max((max(row.weight_kg, row.pickup_kg) for row in scenario.orders), default=0.0)
    found = []
    for row in scenario.drones:
        if not row.ids:
            continue
        drone = world.vehicles[world.vehicle_index[row.ids[0]]]
        most_kg = heaviest_kg if row.payload_kg is None else row.payload_kg
        loads_kg = np.linspace(0, most_kg, _STEPS).tolist()
        ranges_m = [_farthest_m(drone, [load_kg]) for load_kg in loads_kg]
        radii_m = [_farthest_m(drone, [load_kg, 0.0]) for load_kg in loads_kg]
        found.append(RangeCurve(row, loads_kg, ranges_m, radii_m))
    return found


def _farthest_m(drone: Vehicle, loads_kg: list[float]) -> float:
    """The length of equal legs, one with each load, that use all but the reserve."""
    rates = [leg_rates(drone, load_kg) for load_kg in loads_kg]
    fixed_wh, wh_per_m = np.sum(rates, axis=0).tolist()
    spare_wh = float(drone.usable_wh - fixed_wh)
    if spare_wh < 0:
        return 0.0
    return spare_wh / wh_per_m if wh_per_m else math.inf


def range_section(name: str, found: Sequence[RangeCurve]) -> Section:
    rows = [
        (
            drone.id,
            f"{number(drone.speed_mps)} m/s",
            f"{number(loads_kg[-1])} kg",
            f"{drone.reserve:.0%}",
            *map(_length, (ranges_m[0], ranges_m[-1], radii_m[-1])),
        )
        for drone, loads_kg, ranges_m, radii_m in found
    ]
    header = ("drone", "speed", "payload", "reserve", "range empty", "range loaded", "radius")
    note = (
        "A range is one leg. The radius is out with the full payload and back empty. "
        "Both keep the reserve, in still air."
    )
    return Section(f"{name}: what each drone can do", rows, [note], header)


def range_document(found: Sequence[RangeCurve]) -> dict[str, Any]:
    """What `--json` prints: each drone with all that its preset or data sheet gives it."""
    drones = [
        each._asdict() | {"drone": each.drone.model_dump(mode="json", exclude_none=True)}
        for each in found
    ]
    return {"format": AIRCRAFT_FORMAT, "drones": drones}


def _length(metres: float) -> str:
    return length(metres) if math.isfinite(metres) else "unlimited"
