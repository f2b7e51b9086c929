"""Both engines' nominal days against `support.recompute`, which shares no code with them."""

from collections import Counter

import pytest

import skyhaul
from support.days import flyable, on_the_globe, random_plan, random_scenario
from support.origins import random_origins_day, random_origins_plan
from support.recompute import Event, recompute
from support.released import columns, differences
from support.roads import with_held_drives, with_roads
from support.sweeps import sweep

TRIPS = {"load", "wait", "fly", "serve", "bay_queue", "pad_queue", "battery_wait", "charge", "swap"}
WITH_TRUCKS = {"drive", "launch", "recover", "hover"}
RARE_KEYS = {
    "linear": {"hover_w": 150},
    "rotor": {"hover_w": 200},
    "lift_drag": {"gravity_mps2": 9.7, "takeoff_wh": 0.5},
    "phased": {"lift": 0.02, "tilt_deg": 10, "gravity_mps2": 9.7},
}


def is_rounding(event):
    """A wait between two times that are equal but for rounding."""
    is_wait = event.activity.endswith(("wait", "queue", "hover"))
    return is_wait and event.end_s - event.start_s < 1e-9


def disagreements(result, scenario):
    """Where the result departs from its plan, as recomputed on this scenario."""
    table, flown = columns(result.events), {}
    for row, vehicle in enumerate(table["vehicle"]):
        flown.setdefault(vehicle, []).append(Event(*(table[key][row] for key in Event._fields)))
    found, expected = (
        {name: [e._asdict() for e in events if not is_rounding(e)] for name, events in day.items()}
        for day in (flown, recompute(scenario, result.plan))
    )
    extra = [f"{vehicle} should do nothing" for vehicle in found.keys() - expected.keys()]
    return extra + list(differences(found, expected, tolerance=1e-9))


def made_up_day(seed, trucks):
    scenario = random_scenario(seed, 12, trucks)
    if seed % 3 == 0:
        for row in scenario.drones:
            keys = RARE_KEYS[row.energy.model] if row.energy else {}
            scenario = scenario.vary({f"drones.{row.id}.energy.{k}": v for k, v in keys.items()})
    if seed % 5 == 0:
        one_spare = {"pads": 2, "swap_s": 50, "charge_w": 225, "spare_batteries": 1}
        scenario = scenario.vary({f"depots.*.{key}": value for key, value in one_spare.items()})
    if seed % 4 == 0:
        # Only days without ties, since two formulas for an arc may break a tie differently.
        scenario = on_the_globe(scenario, seed).vary({"earth_radius_m": 6_378_137})
    return scenario


@pytest.mark.parametrize("trucks", [False, True])
@sweep(12, 48)
def test_random_plans(trucks, days):
    seen, models = Counter(), set()
    for seed in range(days):
        scenario = made_up_day(seed, trucks)
        plan = random_plan(scenario, seed)
        for engine in ("fast", "simpy"):
            result = skyhaul.simulate(scenario, plan, engine=engine, nominal=True)
            assert not disagreements(result, scenario), (seed, engine)
        seen.update(result.events["activity"])
        flown = set(result.events["vehicle"])
        models |= {row.energy.model for row in scenario.drones if row.energy and flown & {*row.ids}}
    assert days < 48 or set(seen) == TRIPS | (WITH_TRUCKS if trucks else set())
    assert days < 48 or models == set(RARE_KEYS)


def test_trucks_on_roads_with_traffic_and_holds():
    holds = 0
    for seed in range(0, 32, 2):  # Days without ties, which rounding in traffic could break.
        scenario = with_roads(random_scenario(seed, 10, trucks=True), seed)
        if flyable(scenario, plan := with_held_drives(random_plan(scenario, seed), seed)):
            assert not disagreements(skyhaul.simulate(scenario, plan, nominal=True), scenario), seed
            steps = [step for entry in plan.trucks for step in entry.steps]
            holds += sum(bool(step.drive and step.not_before_s) for step in steps)
    assert holds > 10


def test_the_recomputation_gives_a_day_that_is_worked_out_here():
    """d-2 loads after d-1, flies 6 km at 20 m/s and 6 kg, and waits for d-1 to leave the pad."""
    events = recompute(skyhaul.load("queues"), skyhaul.load_plan("queues"))["d-2"]
    assert [(event.activity, event.end_s, event.energy_wh) for event in events[:5]] == [
        ("bay_queue", 60, 0),
        ("load", 90, 0),
        ("fly", 90 + 300, 90 * 6 * 300 / 3600),
        ("pad_queue", 60 + 300 + 37.5 * 3600 / 1200, 0),
        ("charge", 472.5 + 45 * 3600 / 1200, -45),
    ]


@pytest.mark.parametrize(
    "change",
    [
        {"drones.d.speed_mps": 20.00001},
        {"drones.d.mass_kg": 4.00001},
        {"drones.d.turn_s": 0.001},
        {"drones.d.hover_service": True},
        {"orders.a.pickup_kg": 0.001},
        {"orders.a.setup_s": 60.001},
        {"orders.b.earliest_s": 758},
        {"depots.hub.loading_bays": 2},
        {"stations.mast.pads": 2},
        {"stations.mast.charge_w": 1200.01},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_slightly_different_scenario_does_not_match(change):
    scenario = skyhaul.load("queues")
    result = skyhaul.simulate(scenario, "queues", nominal=True)
    assert not disagreements(result, scenario)
    assert disagreements(result, scenario.vary(change))


@pytest.mark.parametrize("seeds", [range(20), pytest.param(range(20, 400), marks=pytest.mark.slow)])
def test_origins_couriers_and_drones_that_roam(seeds):
    seen = Counter()
    for seed in seeds:
        scenario = random_origins_day(seed)
        result = skyhaul.simulate(scenario, random_origins_plan(scenario, seed), nominal=True)
        assert not disagreements(result, scenario), seed
        seen.update(result.events["activity"])
    assert set(seen) >= TRIPS - {"battery_wait"} | {"pickup", "visit", "drive"}
