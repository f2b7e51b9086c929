"""A trip's own end and a vehicle's own working day, which no scenario key sets yet."""

import math

import pytest
from pytest import approx

import skyhaul
from skyhaul.sim.build import build_world
from skyhaul.sim.fast_engine.loop import advance
from skyhaul.sim.fast_engine.state import new_engine, reset
from skyhaul.sim.plans.load import visits_of
from skyhaul.sim.plans.trips import add_trip
from skyhaul.sim.restart import restart
from skyhaul.sim.results.result import Result
from skyhaul.sim.simpy_engine.simulation import Simulation
from skyhaul.sim.state.day import new_day

# Made up
DAY = {
    "depots": [
        {"id": "west", "x_m": 0, "y_m": 0, "swap_s": 30},
        {"id": "east", "x_m": 3000, "y_m": 0, "swap_s": 70, "loading_bays": 1},
    ],
    "drones": [
        {
            "id": "d",
            "speed_mps": 10,
            "mass_kg": 4,
            "battery_wh": 100,
            "energy": {"model": "linear", "w_per_kg": 90},
        }
    ],
    "orders": [
        {"id": "a", "x_m": 1000, "y_m": 0},
        {"id": "b", "x_m": 2500, "y_m": 0, "setup_s": 5},
    ],
}


def fly(world, trips, engine):
    day = new_day(world)
    day.is_logged = True
    day.make_room(4, 2)
    for stop, end in trips:
        add_trip(day, 0, visits_of(world, [stop]), world.place_index[end], 0.0, 0.0, True)
    restart(day, 0, 0)
    if engine == "simpy":
        Simulation(day).run()
    else:
        reset(fast := new_engine(day))
        advance(fast, math.inf)
    return Result(day, None, {}, {})


@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_a_trip_starts_where_the_one_before_it_ended(engine):
    result = fly(build_world(skyhaul.load(DAY)), [("a", "east"), ("b", "west")], engine)
    assert result.orders["served_s"].tolist() == approx([100, 300 + 70 + 5 + 50])
    assert (result.kpis["distance_m"], result.kpis["makespan_s"]) == approx((6000, 675))
    on_the_ground = result.events.query("activity in ['swap', 'load']")
    assert on_the_ground["place"].tolist() == ["west", "east", "east"]


@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_a_vehicle_keeps_its_own_working_day(engine):
    world = build_world(skyhaul.load(DAY))
    world.vehicles["start_s"], world.vehicles["end_s"] = 1000, 1150
    result = fly(world, [("a", "west")], engine)
    assert result.orders["served_s"][0] == approx(1100)
    assert [(row["at_s"], row["limit_s"]) for row in result.violations] == [(1200, 1150)]
    assert result.kpis["violations"] == 1
