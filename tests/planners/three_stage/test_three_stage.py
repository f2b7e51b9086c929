"""The routing planners and the three stages, against the simulator and proved optima."""

import csv
from statistics import mean

import pytest
from pytest import approx

import skyhaul
from skyhaul import InputError
from skyhaul.planners.three_stage.routing import HYBRIDS, SWARMS
from skyhaul.reports.summaries.checking import check
from skyhaul.scenarios.generators.rural import DRONE
from support.data import OWN_DATA
from support.days import random_scenario

PLANNERS = [*HYBRIDS, *SWARMS, "three-stage"]


def planned(day, planner, **options):
    return skyhaul.plan(day, planner, iterations=3, settings={"population": 6}, **options)


def day_of(*orders, stations=(), **drone):
    return skyhaul.load(
        {
            "objective": "energy",
            "depots": [{"id": "town", "x_m": 0, "y_m": 0}],
            "stations": list(stations),
            "drones": [DRONE | drone],
            "orders": [{"id": f"o{at}", "y_m": 0} | order for at, order in enumerate(orders)],
        }
    )


def stops_of(result):
    return [trip.stops for entry in result.plan.drones for trip in entry.trips]


def unlimited(day):
    """With nothing that orders compete for, each that can be served alone can be served."""
    changes = {"end_s": None, "orders.*.latest_s": None, "drones.*.max_trips": None}
    for table in ("depots", "stations")[: 1 + bool(day.stations)]:
        changes |= {f"{table}.*.pads": 1, f"{table}.*.spare_batteries": None}
    return day.vary(changes)


@pytest.mark.parametrize("planner", PLANNERS)
@pytest.mark.slow
def test_plans_keep_every_rule_and_serve_all_within_reach(planner):
    for seed in range(PLANNERS.index(planner), 100, len(PLANNERS)):
        limited = random_scenario(seed, most_orders=16)
        for day in (limited, unlimited(limited)):
            result = planned(day, planner, seed=seed)
            assert check(day, result.plan).is_ok, seed
            flown = skyhaul.simulate(day, result.plan, nominal=True, engine="simpy")
            assert flown.kpis["energy_wh"] == approx(result.planner.details["energy_wh"]), seed
        assert result.unserved.keys() == check(day).unservable.keys(), seed


@pytest.mark.parametrize("planner", PLANNERS)
def test_a_seed_fixes_the_plan(planner):
    day = skyhaul.generate("rural", orders=30)
    day = day if planner == "three-stage" else day.vary({"stations.*.candidate": False})
    first, again = (planned(day, planner, seed=1) for _ in range(2))
    assert first.plan == again.plan
    assert first.unserved == {}


def gaps(planner, **options):
    with open(OWN_DATA / "charging" / "optima.csv", encoding="utf-8") as file:
        optima = {row["scenario"]: float(row["optimum_wh"]) for row in csv.DictReader(file)}
    paths = {OWN_DATA / "charging" / f"{name}.json": wh for name, wh in optima.items()}
    return [skyhaul.plan(at, planner, **options).kpis["objective"] / paths[at] - 1 for at in paths]


def test_acws_ircsa_is_within_three_per_cent_of_the_optima():
    found = gaps("acws-ircsa")
    assert min(found) > -1e-6
    assert mean(found) < 0.03


@pytest.mark.parametrize("planner", SWARMS)
def test_a_baseline_improves_on_its_random_start(planner):
    day = skyhaul.load(OWN_DATA / "charging" / "P01.json")
    start, end = (
        skyhaul.plan(day, planner, iterations=iterations, settings={"population": 20})
        for iterations in (1, 40)
    )
    assert end.kpis["energy_wh"] < start.kpis["energy_wh"]


def test_a_pickup_waits_for_room():
    result = skyhaul.plan(
        day_of({"x_m": 5000, "pickup_kg": 4}, {"x_m": 6000, "weight_kg": 4}), "acws-ircsa"
    )
    assert stops_of(result) == [("o1", "o0")]


@pytest.mark.parametrize("planner", ["acws-ircsa", "cws-ircsa", "ga"])
def test_a_trip_limit_forces_a_merge_that_saves_nothing(planner):
    orders = {"x_m": 5000, "weight_kg": 2.5}, {"x_m": -5000, "weight_kg": 2.5}
    assert len(stops_of(planned(day_of(*orders), planner))) == 2
    [stops] = stops_of(planned(day_of(*orders, max_trips=1), planner))
    assert sorted(stops) == ["o0", "o1"]


def test_one_drone_flies_its_trips_in_the_order_of_their_windows():
    windows = [(3000, 3100), (0, 300), (1500, 1600)]
    orders = [{"x_m": 4000, "weight_kg": 5, "earliest_s": a, "latest_s": b} for a, b in windows]
    assert stops_of(skyhaul.plan(day_of(*orders), "three-stage")) == [("o1",), ("o2",), ("o0",)]


def test_a_merged_trip_is_undone_if_it_costs_an_order():
    windows = [(4000, 0, 300), (4000, 3000, 3100), (-4000, 1500, 1600)]
    orders = [
        {"x_m": x_m, "weight_kg": 5 if x_m < 0 else 1, "earliest_s": opens_s, "latest_s": closes_s}
        for x_m, opens_s, closes_s in windows
    ]
    assert stops_of(skyhaul.plan(day_of(*orders), "acws-ircsa")) == [("o0",), ("o2",), ("o1",)]


def test_three_stage_evens_out_the_greedy_schedule():
    day = day_of(*({"x_km": x, "weight_kg": 5} for x in (9, 9, 6, 6, 6)), count=2)
    assert skyhaul.plan(day, "acws-ircsa").kpis["makespan_s"] == approx(2100)
    assert skyhaul.plan(day, "three-stage").kpis["makespan_s"] == approx(1800)


def test_three_stage_opens_stations_and_tells_what_would_reach_the_rest():
    stations = [{"id": f"s{x}", "x_km": x, "y_m": 0, "candidate": True} for x in (30, 60)]
    day = day_of(*({"x_km": x, "weight_kg": 5} for x in (40, 70, 130)), stations=stations)
    result = skyhaul.plan(day, "three-stage")
    assert (result.plan.open, stops_of(result)) == (("s30",), [("s30", "o0", "s30")])
    assert "with s60 open: try relays=true" in result.unserved["o1"]
    assert "100.0 km from s30" in result.unserved["o2"]
    assert list(skyhaul.plan(day, "three-stage", settings={"relays": True}).unserved) == ["o2"]


def test_the_simulator_shows_the_queue_at_a_station():
    station = {"id": "s", "x_km": 30, "y_m": 0, "candidate": True, "pads": 1, "swap_s": 120}
    day = day_of(*[{"x_km": 40, "weight_kg": 5}] * 2, stations=[station], count=2)
    resources = skyhaul.plan(day, "three-stage").resources
    assert resources["queue_s"][resources["site"] == "s"].sum() == approx(120)


@pytest.mark.parametrize("planner", ["three-stage", "cws-ircsa", "dbo"])
def test_no_time_and_no_orders_still_give_a_plan(planner):
    day = skyhaul.load(OWN_DATA / "charging" / "P01.json")
    assert skyhaul.plan(day, planner, seconds=0).unserved == {}
    assert stops_of(skyhaul.plan(day_of(), planner)) == []


def test_trucks_are_refused():
    with pytest.raises(InputError, match="three-stage cannot handle trucks"):
        skyhaul.plan("truck", "three-stage")
