"""Drones that a row can name by `preset`. `docs/aircraft.md` gives the source of each."""

from typing import Any

# These give the paper's two radii. It prints no speed, and its energy does not depend on one.
LU = {
    "speed_mps": 20,
    "mass_kg": 10.1,
    "payload_kg": 5,
    "battery_wh": 777,
    "reserve": 0.2,
    "altitude_m": 100,
    "safe_return": True,
    "energy": {"model": "lift_drag", "lift_to_drag": 3.5, "efficiency": 0.66, "gravity_mps2": 9.8},
}
CHENG = {
    "speed_mps": 1,
    "mass_kg": 3,
    "payload_kg": 1.5,
    "battery_wh": 270,
    "reserve": 0,
    "energy": {"model": "rotor", "k": 101.0438},
}
MURRAY_RAJ = {
    "mass_kg": 1.5,
    "max_parcels": 1,
    "reserve": 0,
    "energy": {
        "model": "phased",
        "induced": 0.8554,
        "inflow": 0.3051,
        "profile": 0.3177,
        "lift": 0.0279,
        "drag": 0.0296,
        "tilt_deg": 10,
        "gravity_mps2": 9.8,
    },
}
# What `skyhaul calibrate` fits to the flights of Rodrigues et al. 2021.
MATRICE_100 = {
    "speed_mps": 12,
    "altitude_m": 50,
    "payload_kg": 0.5,
    "battery_wh": 99.9,
    "climb_mps": 2.702,
    "descent_mps": 2.45,
    "turn_s": 34.23,
    "mass_kg": 2.132,
    "energy": {"model": "linear", "w_per_kg": 190.7, "takeoff_wh": 2.533},
}


def _murray_raj(speed_mps: float, battery_j: float) -> dict[str, Any]:
    return MURRAY_RAJ | {
        "speed_mps": speed_mps,
        "climb_mps": speed_mps / 2,
        "descent_mps": speed_mps / 4,
        "turn_s": 0.5,
        "altitude_m": 50,
        "payload_kg": 5 * 0.45359237,
        "battery_wh": battery_j / 3600,
    }


PRESETS: dict[str, dict[str, Any]] = {
    "matrice-100": MATRICE_100,
    "lu": LU,
    "cheng": CHENG,
    "murray-raj-101": _murray_raj(31.2928, 457_503),
    "murray-raj-102": _murray_raj(31.2928, 904_033),
    "murray-raj-103": _murray_raj(15.6464, 291_094),
    "murray-raj-104": _murray_raj(15.6464, 562_990),
}
