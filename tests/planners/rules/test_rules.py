import numpy as np
import pytest
from pytest import approx

import skyhaul
from skyhaul.planners.rules.decoder import new_decoder
from skyhaul.planners.rules.planner import decoded_plan, drone_keys, order_keys
from skyhaul.sim.build import build_world
from support.days import random_scenario


def decoded(scenario, orders, drones):
    decoder = new_decoder(build_world(skyhaul.load(scenario)).with_homes_open())
    return decoded_plan(decoder, np.array(orders, float), np.array(drones, float)), decoder


def routes(plan):
    return {entry.drone: [trip.stops for trip in entry.trips] for entry in plan.drones}


def on_a_line(orders, **drone):
    return {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "drones": [{"id": "d", "speed_mps": 10, **drone}],
        "orders": [{"id": str(at), "x_m": 100, "y_m": 0, **keys} for at, keys in enumerate(orders)],
    }


def test_the_papers_keys_decode_to_its_routes():
    plan, decoder = decoded("coot", [0.93, 0.64, 0.88, 0.58, 0.72, 0.23], [0.52, 0.71, 0.58])
    assert routes(plan) == routes(skyhaul.load_plan("coot"))
    assert decoder.objective / 60 == approx(1.943, abs=2e-3)  # Şahin 2026, Table 3


@pytest.mark.parametrize(
    ("rule", "sequence"),
    [  # Şahin 2023: the rules of Table 2, worked out on the orders of Table 1
        (2, "237465"),
        (3, "534627"),
        (4, "725436"),
        (5, "762435"),
        (6, "354267"),
        (7, "352467"),
        (8, "764352"),
        (9, "723465"),
    ],
)
def test_order_rules(rule, sequence):
    world = build_world(skyhaul.load("weighted"))
    ranked = np.argsort(-order_keys(world, rule, 0), kind="stable")
    assert "".join(world.place_ids[order] for order in ranked) == sequence


def test_drone_rules_prefer_the_fastest_or_the_roomiest():
    world = build_world(skyhaul.load("weighted"))
    assert np.argsort(-drone_keys(world, 2, 0)).tolist() == [0, 1, 2]
    assert np.argsort(-drone_keys(world, 3, 0)).tolist() == [2, 1, 0]


@pytest.mark.parametrize("count", [7, 200])
def test_orders_go_by_falling_key_and_ties_by_row(count):
    keys = np.random.default_rng(count).integers(5, size=count)
    plan, _ = decoded(on_a_line([{}] * count), keys, [0])
    assert routes(plan)["d"] == [tuple(str(at) for at in np.argsort(-keys, kind="stable"))]


def test_an_order_that_no_drone_can_take_is_skipped():
    day = on_a_line([{"weight_kg": kg} for kg in (2, 2, 1)], payload_kg=3, max_trips=1)
    plan, decoder = decoded(day, [3, 2, 1], [0])
    assert routes(plan) == {"d": [("0", "2")]}
    assert ([entry.id for entry in plan.unserved], decoder.unserved) == (["1"], 1)


def test_a_full_drone_or_a_later_release_starts_another_trip():
    day = on_a_line([{}, {}, {}, {"release_s": 500}], max_parcels=2)
    assert routes(decoded(day, [4, 3, 2, 1], [0])[0]) == {"d": [("0", "1"), ("2",), ("3",)]}


def test_rules_keeps_the_best_of_the_27():
    each = {
        (order, drone): skyhaul.plan(
            "weighted", "rules", settings={"order_rule": order, "drone_rule": drone}
        ).kpis["objective"]
        for order in range(1, 10)
        for drone in range(1, 4)
    }
    best = skyhaul.plan("weighted", "rules")
    chosen = best.planner.details["order_rule"], best.planner.details["drone_rule"]
    assert best.kpis["objective"] == each[chosen] == min(each.values()) < max(each.values())


@pytest.mark.parametrize("seed", range(120))
def test_any_keys_give_a_feasible_plan_with_the_simulators_objective(seed):
    scenario, rng = random_scenario(seed), np.random.default_rng(seed)
    drones = sum(len(row.ids) for row in scenario.drones)
    plan, decoder = decoded(scenario, rng.random(len(scenario.orders)), rng.random(drones))
    day = skyhaul.simulate(scenario, plan, nominal=True)
    assert day.violations == []
    assert day.kpis["unserved"] == len(plan.unserved)
    listed = decoder.listing.stops[: decoder.listing.stop_count]
    if day.kpis["served"] == np.sum(listed < len(scenario.orders)):
        assert decoder.objective == approx(day.kpis["objective"], rel=1e-9)
    else:  # A queue broke a rule. The decoder charges more for that than dropping the order costs.
        assert decoder.needs_engine
        assert decoder.objective > day.kpis["objective"]


def test_trucks_and_unknown_rules_are_refused():
    with pytest.raises(skyhaul.InputError, match="cannot handle trucks"):
        skyhaul.plan("truck", "rules")
    with pytest.raises(skyhaul.InputError, match="order_rule"):
        skyhaul.plan("coot", "rules", settings={"order_rule": 10})
