"""Made-up days that have plenty of everything but one thing."""

from random import Random

import skyhaul

# For each thing that may be short: the change that starves a day of it, and its advice's key
SHORTAGES = {
    "drones": ({"drones.light.count": 1, "drones.heavy.count": 0}, "drones.light.count"),
    "heavy drones": ({"drones.heavy.count": 1}, "drones.heavy.count"),
    "bays": ({"depots.hub.loading_bays": 1, "orders.*.setup_s": 150}, "depots.hub.loading_bays"),
    "pads": ({"depots.hub.pads": 1, "depots.hub.swap_s": 700}, "depots.hub.pads"),
    "spares": (
        {"depots.hub.spare_batteries": 1, "depots.hub.charge_w": 900},
        "depots.hub.spare_batteries",
    ),
    "pilots": ({"pilots.crew.count": 2, "pilots.crew.drones_each": 1}, "pilots.crew.count"),
}


def starved_day(thing, seed):
    """60 orders in two hours. Where drones of one kind are short, a third are heavy."""
    rng, orders = Random(seed), []
    for index in range(60):
        release_s, is_heavy = rng.uniform(0, 7200), thing == "heavy drones" and index % 3 == 0
        place = {"x_m": rng.uniform(-4000, 4000), "y_m": rng.uniform(-4000, 4000)}
        times = {"release_s": release_s, "due_s": release_s + 600, "setup_s": 20}
        orders.append({"id": f"o{index}", "weight_kg": 6 if is_heavy else 1} | place | times)
    drone = {"speed_mps": 18, "mass_kg": 8, "battery_wh": 400, "max_parcels": 1}
    drone["energy"] = {"model": "linear", "w_per_kg": 100}
    hub = {"id": "hub", "x_m": 0, "y_m": 0, "loading_bays": 6, "pads": 12, "swap_s": 40}
    day = {
        "depots": [hub | {"spare_batteries": 80, "charge_w": 2000}],
        "drones": [
            drone | {"id": "light", "count": 7, "payload_kg": 2},
            drone | {"id": "heavy", "count": 4, "payload_kg": 8},
        ],
        "pilots": [{"id": "crew", "count": 3, "drones_each": 6}],
        "orders": orders,
        "uncertainty": {"flight": {"cv": 0.05}},
    }
    return skyhaul.load(day).vary(SHORTAGES[thing][0])
