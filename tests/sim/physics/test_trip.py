"""`extend` and `turnaround`, against figures worked out by hand and against the engines."""

import numpy as np
import pytest
from pytest import approx

import skyhaul
from skyhaul.sim.build import build_world
from skyhaul.sim.jit.kernel import kernel
from skyhaul.sim.physics.trip import extend, take_off, travel
from skyhaul.sim.physics.turnaround import Start, turnaround
from skyhaul.sim.plans.load import visits_of
from skyhaul.sim.state.visits import start_load_kg
from support.days import random_plan, random_scenario

# Made up. The drone draws 360 W empty and 90 W more for each kilogram: at 10 m/s, that is
# 10 Wh a kilometre and 2.5 Wh more for each kilogram.
DAY = {
    "depots": [
        {"id": "west", "x_m": 0, "y_m": 0, "swap_s": 30},
        {"id": "east", "x_m": 6000, "y_m": 0, "pads": 0},
    ],
    "stations": [{"id": "mast", "x_m": 3000, "y_m": 0, "charge_w": 1800}],
    "drones": [
        {
            "id": "d",
            "speed_mps": 10,
            "mass_kg": 4,
            "battery_wh": 100,
            "hover_service": True,
            "energy": {"model": "linear", "w_per_kg": 90},
        }
    ],
    "orders": [
        {"id": "a", "x_m": 1000, "y_m": 0, "weight_kg": 2, "earliest_s": 500, "service_s": 20},
        {"id": "b", "x_m": 4000, "y_m": 0, "pickup_kg": 1, "due_s": 1500, "latest_s": 1550},
    ],
}


@kernel
def follow(world, drone, start, stops, end):
    state = take_off(start, start_load_kg(world, stops), 0.0)
    for visit in stops:
        state = extend(world, world.vehicles[drone], state, visit)
    return travel(world, world.vehicles[drone], state, end)


def test_a_trip_from_one_depot_to_another():
    world = build_world(skyhaul.load(DAY))
    start = Start(world.place_index["west"], 100.0, 2.0)
    state = follow(world, 0, start, visits_of(world, ["a", "mast", "b"]), world.place_index["east"])
    # To a: 15 Wh, and 3 Wh of hovering. To the mast: 20 Wh. Putting 40 Wh back takes 80 s.
    assert state.peak_wh == approx(2 + 15 + 3 + 20)
    assert state.served_s == approx(500 + 20 + 200 + 80 + 100)
    assert state.time_s == approx(state.served_s + 200)
    assert state.unwaited_s == approx(600 + 20 + 80)
    assert state.used_wh == approx(10 + 25)
    assert (state.distance_m, state.energy_wh, state.load_kg) == approx((6000, 73, 1))
    assert (state.order_cost, state.misses_window) == (0, False)


@pytest.mark.parametrize(("start_s", "late_s", "misses"), [(1150, 50, False), (1160, 60, True)])
def test_due_times_cost_and_hard_windows_are_missed(start_s, late_s, misses):
    world = build_world(skyhaul.load(DAY))
    west = world.place_index["west"]
    state = follow(world, 0, Start(west, float(start_s), 0.0), visits_of(world, ["b"]), west)
    assert (state.order_cost, state.misses_window) == (approx(late_s), misses)


@pytest.mark.parametrize(
    ("site", "used_wh", "ready"),
    [
        ("west", 40, (130, 0)),
        ("mast", 40, (180, 0)),
        ("east", 40, (100, 40)),
        ("west", 0, (100, 0)),
    ],
)
def test_turnaround(site, used_wh, ready):
    world = build_world(skyhaul.load(DAY))
    landing = Start(world.place_index[site], 100.0, float(used_wh))
    assert turnaround(world, world.vehicles[0], landing) == approx((landing.place, *ready))


def test_it_gives_what_the_engine_gives_where_nothing_queues():
    compared = 0
    for seed in range(25):
        scenario = random_scenario(seed, most_orders=8)
        if scenario.stations:
            scenario = scenario.vary({"stations.*.pads": None, "stations.*.spare_batteries": None})
        result, world = (
            skyhaul.simulate(scenario, random_plan(scenario, seed), nominal=True),
            build_world(scenario),
        )
        loads = result.events[result.events["activity"] == "load"].set_index(["vehicle", "trip"])
        for trip in result.trips.itertuples():
            drone = world.vehicle_index[trip.vehicle]
            home, battery_wh = world.vehicles[drone].home, world.vehicles[drone].battery_wh
            used_wh = np.nan_to_num(battery_wh - loads["battery_wh"][trip.vehicle, trip.trip])
            start = Start(int(home), trip.depart_s, float(used_wh))
            state = follow(world, drone, start, visits_of(world, trip.stops), int(home))
            flown = trip.return_s, trip.distance_m, trip.energy_wh
            assert (state.time_s, state.distance_m, state.energy_wh) == approx(flown)
            compared += 1
    assert compared > 50
