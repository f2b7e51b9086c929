"""Pickups, couriers and limits in the simulator, and the published routes that use them."""

import csv
import math

import pytest
from pytest import approx

import skyhaul
from support.data import public_data

ENGINES = pytest.mark.parametrize("engine", ["fast", "simpy"])
RELAY = skyhaul.load("relay").vary({"pilots": None}).to_dict()
PLAN = skyhaul.load_plan("relay")


@ENGINES
def test_the_worked_example(engine):
    result = skyhaul.simulate(RELAY, PLAN, engine=engine)
    orders = result.orders.set_index("id")
    assert orders["picked_up_s"][["a", "b", "e"]].tolist() == [400, 420, 400]
    assert orders["served_s"].to_dict() == {"a": 730, "b": 1260, "c": 160, "e": 1060, "f": 1800}
    expected = {"energy_wh": 180, "distance_m": 16_000, "driven_m": 4500, "outsourced": 1}
    assert {key: result.kpis[key] for key in expected} == approx(expected)


@ENGINES
@pytest.mark.parametrize(
    ("path", "limit"),
    [
        ("orders.b.max_transit_s", 1260 - 430),
        ("orders.b.origin_latest_s", 420),
        ("drones.d.max_trip_s", 1590),
        ("drones.d.max_trip_m", 14_000),
        ("couriers.bike.end_s", 400),
    ],
)
def test_a_missed_limit_is_flown_and_is_one_violation(engine, path, limit):
    kept, missed = (
        skyhaul.simulate(skyhaul.load(RELAY).vary({path: value}), PLAN, engine=engine)
        for value in (limit, limit - 1)
    )
    assert not kept.violations
    assert [each["rule"] for each in missed.violations] == [path.rpartition(".")[2]]
    assert (missed.kpis["violations"], missed.kpis["served"]) == (1, 5)


@ENGINES
@pytest.mark.parametrize(("kind", "cost"), [("lilim", "distance"), ("sartori", "cost_min")])
@pytest.mark.parametrize("every", [7, pytest.param(1, marks=pytest.mark.slow)])
def test_published_routes_give_their_published_cost(engine, kind, cost, every):
    folder = public_data(kind)
    rows = list(csv.DictReader((folder / "published.csv").read_text().splitlines()))
    for row in rows[::every]:
        day = skyhaul.import_scenario(kind, folder / f"{row['instance']}.txt")
        plan = skyhaul.import_solution(kind, folder / f"{row['instance']}.sol", day)
        kpis = skyhaul.simulate(day, plan, engine=engine).kpis
        assert kpis["objective"] == approx(float(row[cost]), abs=1e-3), row["instance"]
        assert (kpis["violations"], kpis["trips"]) == (0, int(row["vehicles"]))


def test_an_mdrp_courier_keeps_the_authors_times():
    """Order o1 is placed at minute 743 and ready at 753, and couriers ride at 320 m a minute."""
    day = skyhaul.import_scenario("mdrp", public_data("mdrp") / "0o50t100s1p100")
    order, cafe, courier = day.orders[0], day.places[0], day.couriers[0]
    there_min, on_min = (
        math.ceil(math.dist((cafe.x_m, cafe.y_m), (at.x_m, at.y_m)) / 320)
        for at in (courier, order)
    )
    plan = {"couriers": [{"courier": courier.id, "trips": [{"stops": ["o1.pickup", "o1"]}]}]}
    pickup_min = max(753, 743 + there_min + 2)
    assert skyhaul.simulate(day, plan).kpis["waiting_s"] == 60 * (pickup_min + 2 + on_min + 2 - 743)
