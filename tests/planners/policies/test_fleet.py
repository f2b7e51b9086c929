"""`auto` and `replan` weigh the whole fleet. The days are made up."""

from random import Random

import pytest

import skyhaul
from support.days import random_scenario, with_disruptions
from support.laws import assert_lawful, assert_same_day

HUB = [{"id": "hub", "x_m": 0, "y_m": 0}]
KITE = {"id": "kite", "speed_mps": 10}
BIG_AND_SMALL = [
    {"id": "big", "speed_mps": 10, "payload_kg": 5},
    {"id": "small", "speed_mps": 10, "payload_kg": 1},
]


@pytest.fixture(params=["auto", skyhaul.Replan(iterations=40)], ids=["auto", "replan"])
def policy(request):
    return request.param


def fly(scenario, seed=0, **decisions):
    fast, slow = (
        skyhaul.simulate(scenario, **decisions, engine=engine, seed=seed)
        for engine in ("fast", "simpy")
    )
    assert_same_day(fast, slow)
    assert_lawful(fast)
    return fast


def served(policy, drones, orders, depots=HUB, **keys):
    """Each served order's vehicle and time."""
    orders = [{"y_m": 0} | order for order in orders]
    day = skyhaul.load({"depots": depots, "drones": drones, "orders": orders, **keys})
    rows = fly(day, policy=policy).orders.dropna(subset="served_s")
    return {row.id: (row.vehicle, pytest.approx(row.served_s)) for row in rows.itertuples()}


@pytest.mark.parametrize("step", [1, -1])
def test_the_idle_drone_at_the_near_depot_flies(policy, step):
    depots = [{"id": "west", "x_km": 0, "y_km": 0}, {"id": "east", "x_km": 70, "y_km": 0}]
    drones = [{"id": name[0], "depot": name, "speed_kmh": 100} for name in ("west", "east")]
    blood = {"id": "blood", "x_km": 68, "release_min": 10, "due_min": 40, "priority": 20}
    assert served(policy, drones[::step], [blood], depots) == {"blood": ("e", 600 + 72)}


def test_a_far_order_waits_for_the_near_drone_that_is_about_to_be_free(policy):
    depots = [{"id": "west", "x_m": 0, "y_m": 0}, {"id": "east", "x_m": 9000, "y_m": 0}]
    drones = [KITE | {"id": name[0], "depot": name} for name in ("west", "east")]
    orders = [
        {"id": "first", "x_m": 10_000, "due_s": 100},
        {"id": "second", "x_m": 8000, "release_s": 150, "due_s": 300},
    ]
    assert served(policy, drones, orders, depots) == {"first": ("e", 100), "second": ("e", 300)}


def test_orders_are_not_bundled_and_made_late_beside_idle_drones(policy):
    corners = [(1000, 0), (0, 1000), (-1000, 0), (0, -1000)]
    orders = [{"id": f"{x},{y}", "x_m": x, "y_m": y, "due_s": 150} for x, y in corners]
    found = served(policy, [KITE | {"count": 4}], orders)
    assert [time_s for _, time_s in found.values()] == [100] * 4


def test_neighbours_share_the_only_drone(policy):
    orders = [{"id": "a", "x_m": 1000, "due_s": 120}, {"id": "b", "x_m": 1100, "due_s": 120}]
    assert served(policy, [KITE], orders) == {"a": ("kite", 100), "b": ("kite", 110)}


@pytest.mark.parametrize("window", ["earliest_s", "from_s"])
def test_a_trip_is_held_until_its_window_is_near(policy, window):
    orders = [
        {"id": "afternoon", "x_m": 1000, window: 21_600, "due_s": 23_400},
        {"id": "morning", "x_m": -1000, "release_s": 600, "due_s": 1500},
    ]
    found = served(policy, [KITE], orders, objective={"lateness_s": 1, "early_s": 1})
    assert found == {"morning": ("kite", 700), "afternoon": ("kite", 21_600)}


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("release_s", [0, 20])
def test_the_big_drone_is_kept_for_a_heavy_parcel(policy, step, release_s):
    orders = [
        {"id": "light", "x_m": 1000, "weight_kg": 1, "latest_s": 150},
        {"id": "heavy", "x_m": -1000, "weight_kg": 5, "release_s": release_s, "latest_s": 150},
    ]
    found = served(policy, BIG_AND_SMALL[::step], orders)
    assert found == {"light": ("small", 100), "heavy": ("big", release_s + 100)}


@pytest.mark.parametrize("key", ["priority", "unserved_penalty"])
@pytest.mark.parametrize("kept", ["a", "b"])
def test_of_two_orders_that_cannot_both_be_served_the_dearer_is(policy, key, kept):
    orders = [
        {"id": name, "x_m": x_m, "latest_s": 120, key: 1000 * (5 if name == kept else 1)}
        for name, x_m in (("a", 1000), ("b", -1000))
    ]
    assert list(served(policy, [KITE], orders)) == [kept]


@pytest.mark.parametrize(
    ("drone", "keys"), [({"max_trips": 1}, {}), ({}, {"end_s": 400})], ids=["trips", "time"]
)
def test_a_last_trip_takes_all_the_orders_though_one_is_then_late(policy, drone, keys):
    orders = [{"id": "a", "x_m": 500, "due_s": 50}, {"id": "b", "x_m": -1500, "due_s": 150}]
    assert set(served(policy, [KITE | drone], orders, **keys)) == {"a", "b"}


def test_a_trip_leaves_in_the_end_when_only_energy_counts(policy):
    drone = KITE | {"mass_kg": 1, "energy": {"model": "linear", "w_per_kg": 90}}
    orders = [{"id": "a", "x_m": 500}, {"id": "b", "x_m": 500, "release_s": 90}]
    found = served(policy, [drone], orders, objective="energy")
    assert [time_s.expected < 3600 for _, time_s in found.values()] == [True, True]


def test_a_nearly_full_battery_is_not_swapped_before_an_urgent_trip(policy):
    drone = KITE | {"mass_kg": 1, "battery_wh": 1000, "energy": {"model": "linear", "w_per_kg": 90}}
    orders = [{"id": "a", "x_m": 500}, {"id": "b", "x_m": 500, "release_s": 90, "due_s": 150}]
    assert served(policy, [drone], orders, [HUB[0] | {"swap_s": 300}])["b"] == ("kite", 150)


def test_a_limit_on_spares_that_never_binds_changes_nothing(policy):
    day = skyhaul.load("dispatch-small")
    limited = day.vary({"depots.hub.spare_batteries": 9999})
    assert skyhaul.simulate(day, policy=policy).events.equals(
        skyhaul.simulate(limited, policy=policy).events
    )


@pytest.mark.parametrize("name", ["auto", "replan", "replan:rules"])
def test_an_order_does_not_wait_for_a_drone_that_the_wind_keeps_down(name):
    drones = [{"id": "sturdy", "speed_mps": 15}, {"id": "fast", "speed_mps": 25, "max_wind_mps": 5}]
    order, wind = {"id": "a", "x_m": 3000, "due_s": 150}, {"wind": {"speed_mps": 8}}
    found = served(name, drones, [order], uncertainty=wind)
    alone = served("fifo", drones[:1], [order], uncertainty=wind)
    assert found["a"][0] == "sturdy"
    assert found["a"][1] == alone["a"][1].expected


def assert_days_end_well(policy, seeds):
    for seed in seeds:
        nominal = random_scenario(seed, 14)
        scenario = with_disruptions(nominal, seed) if seed % 4 else nominal
        decisions = {"policy": policy}
        if seed % 4 == 3:
            plan = skyhaul.simulate(nominal, policy="insertion", nominal=True).plan
            decisions = {"plan": plan, "rescue": policy}
        assert all(fly(scenario, seed, **decisions).unserved.values()), seed


def test_the_engines_agree_on_disrupted_days_and_in_rescues(policy):
    assert_days_end_well(policy, range(12))


@pytest.mark.slow
def test_the_engines_agree_on_many_more_days(policy):
    assert_days_end_well(policy, range(12, 600))


@pytest.mark.parametrize("drones", [3, 24])
def test_a_busy_day_with_noise_does_not_depend_on_orders_yet_to_come(policy, drones):
    day, cut_s = skyhaul.generate("city", 15 * drones, drones, seed=drones).to_dict(), 900
    for order in day["orders"]:
        sooner_s = round(order["release_s"] * 0.95)
        order["release_s"] -= sooner_s
        order["due_s"] -= sooner_s
    rng, known = Random(0), [order for order in day["orders"] if order["release_s"] <= cut_s]
    others = [
        order | {"x_m": -order["x_m"], "priority": 9, "latest_s": order["due_s"] + 100}
        for order in day["orders"]
        if order["release_s"] > cut_s and rng.random() < 0.5
    ]
    logs = [
        skyhaul.simulate(skyhaul.load(day | {"orders": orders}), policy=policy).events
        for orders in (day["orders"], others + known)
    ]
    columns = ["vehicle", "activity", "start_s", "end_s", "place"]
    before, after = (log.loc[log["start_s"] <= cut_s, columns].to_numpy().tolist() for log in logs)
    assert before == after
    assert len(before) > 3 * drones


def test_a_dispatcher_forgets_each_day_before_the_next(policy):
    days = skyhaul.stress("stormy", policy, replications=4, workers=1).days
    alone = skyhaul.simulate("stormy", policy=policy, replication=3)
    assert days["objective"].iloc[3] == alone.kpis["objective"]
