"""The driver takes over, and a truck's batteries, on days worked out by hand."""

import math

import pytest
from pytest import approx

import skyhaul
from support.laws import assert_lawful

pytestmark = pytest.mark.parametrize("engine", ["fast", "simpy"])

GALE, CALM = {"speed_mps": 12}, {"speed_mps": 0}
OUT = [{"launch": "uav", "stops": ["light"]}, {"drive": "heavy"}, {"serve": "heavy"}]
HOME = [{"recover": "uav"}, {"drive": "hub"}]
SIDE_S = math.hypot(3000, 1000) / 10  # from `light` to the hub, or to `heavy`


def fly(engine, uncertainty, steps=OUT + HOME, van=None, light=None, more=(), **options):
    day = {
        "objective": "makespan",
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "trucks": [{"id": "van", "speed_mps": 10, **(van or {})}],
        "drones": [
            {"id": "uav", "truck": "van", "speed_mps": 20, "payload_kg": 2, "max_wind_mps": 10}
        ],
        "orders": [
            {"id": "light", "x_m": 3000, "y_m": 1000, "weight_kg": 1, **(light or {})},
            {"id": "heavy", "x_m": 6000, "y_m": 0, "weight_kg": 20},
            *more,
        ],
        "uncertainty": uncertainty,
    }
    plan = steps and {"trucks": [{"truck": "van", "steps": steps}]}
    return skyhaul.simulate(day, plan, engine=engine, **options)


@pytest.mark.parametrize("wind", [GALE, {"hours": [GALE] * 4 + [CALM]}])
@pytest.mark.parametrize(
    "options",
    [{}, {"rescue": "auto"}, *({"steps": None, "policy": name} for name in ("auto", "replan"))],
)
def test_in_a_gale_the_driver_serves_the_drones_order(engine, wind, options):
    result = fly(engine, {"wind": wind}, **options)
    assert "launch" not in set(result.events["activity"])
    assert list(result.orders["vehicle"]) == ["van", "van"]
    assert result.kpis["makespan_s"] == approx(2 * SIDE_S + 600)


def test_the_detour_goes_where_it_adds_least(engine):
    beyond = {"id": "beyond", "x_m": 3000, "y_m": 2000}
    steps = [*OUT, HOME[0], {"drive": "beyond"}, {"serve": "beyond"}, HOME[1]]
    result = fly(engine, {"wind": GALE}, steps, light={"x_m": 1500}, more=[beyond])
    home_s = math.hypot(3000, 2000) / 10  # `light` is halfway along this last drive.
    assert result.orders["served_s"].iloc[0] == approx(600 + 1.5 * home_s)
    assert result.kpis["makespan_s"] == approx(600 + 2 * home_s)


@pytest.mark.parametrize("keys", [{"van": {"if_grounded": "return"}}, {"light": {"by": "drone"}}])
def test_a_parcel_that_the_driver_may_not_serve_rides_home(engine, keys):
    result = fly(engine, {"wind": GALE}, **keys)
    assert result.kpis["makespan_s"] == 1200
    assert result.unserved == {
        "light": "it rode home on the truck: uav could not take off, in too much wind"
    }


def test_a_rescue_flies_a_parcel_that_rode_home_once_the_wind_drops(engine):
    result = fly(engine, {"wind": {"hours": [GALE, CALM]}}, light={"by": "drone"}, rescue="auto")
    assert result.orders["served_s"].iloc[0] == approx(3600 + SIDE_S / 2)


def test_the_driver_serves_the_later_sorties_of_a_lost_drone(engine):
    second = {"id": "second", "x_m": 2000, "y_m": 0, "weight_kg": 1}
    steps = [*OUT, HOME[0], {"launch": "uav", "stops": ["second"]}, HOME[1], HOME[0]]
    result = fly(engine, {"breakdowns": {"every_s": 0.001}}, steps, more=[second])
    assert list(result.unserved) == ["light"]
    assert result.orders["served_s"].iloc[2] == 1000
    assert result.kpis["makespan_s"] == 1200


def caught_at_the_door(engine, hours, stops=("light",), then=(), **options):
    """The drone is launched a minute before the gale, and lands at `light` in it."""
    launch = {"launch": "uav", "stops": stops, "not_before_s": 3540}
    wind = {"hours": [CALM, *hours]}
    return fly(engine, {"wind": wind}, [launch, *OUT[1:], HOME[0], *then, HOME[1]], **options)


@pytest.mark.parametrize("hours", [[GALE], [GALE] * 4 + [CALM]])
def test_the_driver_fetches_a_drone_that_the_wind_catches_and_serves_its_parcels(engine, hours):
    second = {"id": "second", "x_m": 2000, "y_m": 0, "weight_kg": 1}
    result = caught_at_the_door(engine, hours, ["light", "second"], more=[second])
    fetched_s = 3540 + 600 + 2 * SIDE_S
    assert list(result.orders["served_s"]) == approx([3540 + SIDE_S / 2, 4140, fetched_s + 400])
    assert result.kpis["makespan_s"] == approx(fetched_s + 600)
    assert result.kpis["groundings"] == 0
    assert_lawful(result)


def test_a_fetched_drone_flies_again_once_the_wind_drops(engine):
    second = {"id": "second", "x_m": 6000, "y_m": 2000, "weight_kg": 1}
    then = [{"launch": "uav", "stops": ["second"], "not_before_s": 7200}, HOME[0]]
    result = caught_at_the_door(engine, [GALE, CALM], then=then, more=[second])
    assert result.orders["served_s"].iloc[2] == approx(7200 + 100)


def test_the_truck_waits_for_a_drone_that_it_cannot_reach(engine):
    result = caught_at_the_door(engine, [GALE, CALM], light={"by": "drone"})
    assert result.kpis["makespan_s"] == approx(7200 + SIDE_S / 2 + 600)


def three_sorties(van):
    """Each sortie takes 100 s and the battery's whole 100 Wh. By road it is 200 s."""
    energy = {"model": "linear", "w_per_kg": 0, "base_w": 3600}
    drone = {"speed_mps": 10, "mass_kg": 1, "battery_wh": 100, "reserve": 0, "energy": energy}
    places = {"a": (500, 0), "b": (0, 500), "c": (-500, 0)}
    day = {
        "objective": "makespan",
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "trucks": [{"id": "van", "speed_mps": 5, **van}],
        "drones": [{"id": "uav", "truck": "van", **drone}],
        "orders": [{"id": at, "x_m": x, "y_m": y, "by": "drone"} for at, (x, y) in places.items()],
    }
    steps = [step for at in places for step in ({"launch": "uav", "stops": [at]}, HOME[0])]
    return day, {"trucks": [{"truck": "van", "steps": steps}]}


@pytest.mark.parametrize(
    ("van", "served_s"),
    [
        ({}, [50, 150, 250]),
        ({"spare_batteries": 2}, [50, 150, 250]),
        ({"charge_w": 1200}, [50, 450, 850]),  # A charge takes 300 s.
        ({"charge_w": 1200, "spare_batteries": 1}, [50, 150, 450]),
    ],
)
def test_a_launch_waits_for_a_full_battery(engine, van, served_s):
    day, plan = three_sorties(van)
    assert list(skyhaul.simulate(day, plan, engine=engine).orders["served_s"]) == approx(served_s)
    for options in ({"policy": "auto"}, {"plan": skyhaul.plan(day, iterations=50, workers=1)}):
        result = skyhaul.simulate(day, engine=engine, **options)
        assert sorted(result.orders["served_s"]) == approx(served_s)


def test_spares_without_a_charger_run_out(engine):
    day, plan = three_sorties({"spare_batteries": 1})
    with pytest.raises(skyhaul.PlanRefused, match="battery"):
        skyhaul.simulate(day, plan, engine=engine)
    assert skyhaul.simulate(day, policy="auto", engine=engine).kpis["served"] == 2
    assert skyhaul.plan(day, iterations=50, workers=1).kpis["served"] == 2
