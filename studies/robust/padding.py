"""Makes a pessimistic scenario, whose best nominal plan has slack where the real one needs it."""

from typing import Any

from ...scenarios import Courier, Drone, Scenario, TableEnergy, Truck


def padded(scenario: Scenario, slowness: float, battery_share: float) -> Scenario:
    """Everything takes `slowness` times as long, on that share of each usable battery."""
    tables = {
        "orders": [_scaled(row, slowness, "setup_s", "service_s") for row in scenario.orders],
        "depots": [_scaled(row, slowness, "swap_s") for row in scenario.depots],
        "stations": [_scaled(row, slowness, "swap_s") for row in scenario.stations],
        "drones": [_drone(row, slowness, battery_share) for row in scenario.drones],
        "couriers": [_on_the_ground(row, slowness) for row in scenario.couriers],
        "trucks": [_on_the_ground(row, slowness) for row in scenario.trucks],
    }
    return scenario.model_copy(update={name: tuple(rows) for name, rows in tables.items()})


def _scaled(row: Any, factor: float, *keys: str) -> Any:
    given = {key: getattr(row, key) for key in keys}
    return row.model_copy(update={key: factor * value for key, value in given.items() if value})


def _drone(row: Drone, slowness: float, battery_share: float) -> Any:
    # A slower drone uses more energy for the same power. Cut its power to cancel that.
    is_by_power = row.energy is not None and row.energy.model in ("linear", "rotor")
    row = _scaled(row, 1 / slowness, "speed_mps", "climb_mps", "descent_mps")
    row = _scaled(row, slowness, "turn_s")
    if is_by_power:
        power_keys = {"w_per_kg", "k", "base_w"} & set(vars(row.energy))
        energy = _scaled(row.energy, 1 / slowness, *power_keys)
        row = row.model_copy(update={"energy": energy})
    elif isinstance(row.energy, TableEnergy):
        powers_w = tuple(power_w / slowness for power_w in row.energy.cruise_w)
        row = row.model_copy(
            update={"energy": row.energy.model_copy(update={"cruise_w": powers_w})}
        )
    return _scaled(row, battery_share, "battery_wh")


def _on_the_ground(row: Truck | Courier, slowness: float) -> Any:
    slower = _scaled(
        row, slowness, *{"turn_s", "launch_s", "recover_s", "service_s"} & set(vars(row))
    )
    if row.road_times is None:
        return _scaled(slower, 1 / slowness, "speed_mps")
    times_s = tuple(
        tuple(None if each is None else slowness * each for each in line)
        for line in row.road_times.times_s
    )
    roads = row.road_times.model_copy(update={"times_s": times_s})
    return slower.model_copy(update={"road_times": roads})
