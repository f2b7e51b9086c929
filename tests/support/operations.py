"""Adds made-up pilots, hours, weather, charge curves and prices to a random day."""

import numpy as np

import skyhaul
from support.days import Maker

CURVES = ([[0.8, 1], [1, 0.2]], [[0.1, 0.5], [0.5, 1], [0.9, 0.1]], [[0.5, 0.7]])
POWER_TABLE = {"model": "table", "load_kg": [0, 1, 2, 5], "cruise_w": [250, 380, 400, 600]}
OBJECTIVES = ("total_cost", {"max_late_s": 1, "vehicles_used": 50}, {"co2_kg": 9, "driving_s": 0.1})


def clock(minutes):
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}"


def random_hours(rng):
    """All include 00:40 to 00:45, so that any two meet."""
    opens, pause = rng.choice([-30, 0, 0, 5, 10]), rng.choice([15, 20, 25])
    again, closes = pause + rng.choice([5, 10]), rng.choice([45, 60, 600])
    return [f"{clock(opens)}-{clock(pause)}", f"{clock(again)}-{clock(closes)}"]


def _working_time(maker, has_shift=False):
    start_s = maker.time(600)
    keys = maker.maybe(0.3, hours=random_hours(maker.rng))
    if not has_shift:
        keys |= maker.maybe(0.3, start_s=start_s)
        keys |= maker.maybe(0.25, end_s=start_s + 600 + maker.time(3000))
    return keys


def random_pilots(maker, depots):
    return [
        {
            "id": f"pilot{index}",
            **maker.maybe(0.3, count=2),
            **maker.maybe(0.3, drones_each=2),
            **maker.maybe(0.3, depot=maker.rng.choice(depots)),
            **maker.maybe(0.5, prices={"per_h": 30, "per_day": 5}),
            **_working_time(maker),
        }
        for index in range(maker.rng.choice([1, 1, 2]))
    ]


def _add_to_drone(maker, drone):
    drone |= maker.maybe(0.5, charge_curve=maker.rng.choice(CURVES)) | maker.maybe(
        0.3, charge_to=0.8
    )
    drone |= maker.maybe(0.2, energy=POWER_TABLE, payload_kg=drone.get("payload_kg", 5))
    drone |= maker.maybe(0.5, max_gust_mps=12) | maker.maybe(0.5, max_rain_mm_h=1)


def random_readings(seed):
    """Four days of them, every ten minutes."""
    rng, count = np.random.default_rng(seed), 4 * 144
    return {
        "unix_s": (1_700_006_400 + 600.0 * np.arange(count)).tolist(),
        "wind_mps": rng.choice([0.0, 3, 5, 12], count, p=[0.3, 0.3, 0.3, 0.1]).tolist(),
        "from_deg": rng.uniform(0, 360, count).tolist(),
        "gust_mps": rng.choice([0.0, 15], count, p=[0.9, 0.1]).tolist(),
        "rain_mm_h": rng.choice([0.0, 2], count, p=[0.9, 0.1]).tolist(),
    }


def with_operation(scenario, seed):
    document, maker = scenario.to_dict(), Maker(seed + 9000)
    prices = {"per_day": 10, "per_h": 12, "per_km": 0.3, "per_trip": 1, "per_recharge": 0.5}
    for table in ("drones", "couriers", "trucks"):
        for row in document.get(table, []):
            row |= {} if row.get("truck") else _working_time(maker, table == "couriers")
            row |= maker.maybe(0.6, prices=prices | {"co2_kg_per_km": 0.1})
            if table == "drones":
                _add_to_drone(maker, row)
    for row in (*document["depots"], *document.get("places", [])):
        row |= maker.maybe(0.35, hours=random_hours(maker.rng))
    for order in document["orders"]:
        order |= maker.maybe(0.3, **{"class": "urgent"})
    depots = [row["id"] for row in document["depots"]]
    document |= maker.maybe(0.75, pilots=random_pilots(maker, depots))
    document |= maker.maybe(0.2, objective=maker.rng.choice(OBJECTIVES))
    document["classes"] = [{"id": "urgent", "promise_s": 400, "service_s": 50}]
    document["prices"] = {"per_kwh": 0.3, "per_late_order": 2, "per_unserved_order": 20}
    if "wind" not in (uncertainty := document.setdefault("uncertainty", {})):
        uncertainty |= maker.maybe(0.4, weather={"readings": random_readings(seed)})
    return skyhaul.load(document)


def is_working(row, time_s):
    """Within its hours, from its `start_s`. The scenario starts at midnight."""
    if time_s < getattr(row, "start_s", 0):
        return False
    now = clock(int(time_s // 60))
    periods = [period.split("-") for period in row.hours or ["00:00-24:00"]]
    return any(a <= now < b if a < b else now >= a or now < b for a, b in periods)


def assert_operation_is_lawful(result):
    scenario, events, trips = result.scenario, result.events, result.trips
    fleet = (*scenario.drones, *scenario.couriers, *scenario.trucks)
    rows = {name: row for row in fleet for name in row.ids}
    places = {row.id: row for row in (*scenario.depots, *scenario.places)}
    places |= {f"{row.id}.pickup": places.get(row.origin) for row in scenario.orders}
    for event in events[events["activity"].isin(["load", "pickup"])].itertuples():
        assert is_working(rows[event.vehicle], event.start_s), event
        assert not places.get(event.place) or is_working(places[event.place], event.start_s), event
    for trip in trips.itertuples():
        assert is_working(rows[trip.vehicle], trip.load_s), trip
    pilots = {name: row for row in scenario.pilots for name in row.ids}
    for name, own in trips.groupby("pilot") if "pilot" in trips else ():
        for depart_s in own["depart_s"]:
            assert is_working(pilots[name], depart_s)
            assert pilots[name].end_s is None or depart_s < pilots[name].end_s
            flying = (own["depart_s"] <= depart_s) & (depart_s < own["return_s"])
            assert flying.sum() <= pilots[name].drones_each
    if "pilot" in trips:
        needs_pilot = [getattr(rows[name], "truck", True) is None for name in trips["vehicle"]]
        assert trips["pilot"][np.array(needs_pilot, bool) & (trips["distance_m"] > 0)].notna().all()
