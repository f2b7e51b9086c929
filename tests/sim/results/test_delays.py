import pytest
from pytest import approx

import skyhaul
from support.days import random_plan, random_scenario
from support.sweeps import sweep


@pytest.mark.parametrize("trucks", [False, True])
@sweep(8, 25)
def test_the_causes_add_up_to_the_delay(trucks, days):
    for seed in range(days):
        scenario = random_scenario(seed, 10, trucks)
        result = skyhaul.simulate(scenario, random_plan(scenario, seed))
        pairs = zip(scenario.orders, result.to_dict()["orders"], strict=True)
        late_s = sum(
            max(entry["served_s"] - order.due_s, 0)
            for order, entry in pairs
            if None not in (entry["served_s"], order.due_s)
        )
        assert sum(result.delay_causes.values()) == approx(late_s, abs=1e-3)


@pytest.mark.parametrize(
    ("drones", "bays", "order", "cause"),
    [
        (1, 9, {"due_s": 200}, "no free drone"),
        (9, 1, {"due_s": 200}, "bay queue"),
        (9, 9, {"due_s": 200, "release_s": 900}, "released too late"),
        (9, 9, {"due_s": 900}, None),
    ],
)
def test_the_bottleneck_is_what_was_made_scarce(drones, bays, order, cause):
    scenario = {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0, "loading_bays": bays}],
        "drones": [{"id": "d", "count": drones, "speed_mps": 10, "max_parcels": 1}],
        "orders": [{"id": f"o{n}", "x_m": 900, "y_m": 0, "setup_s": 90, **order} for n in range(9)],
    }
    assert skyhaul.simulate(scenario, policy="fifo").bottleneck == cause


def causes_of(orders, steps, truck=None, **keys):
    """Orders are given as their km east of the hub and their keys, and a bare id as a visit."""
    scenario = {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "trucks": [{"id": "van", **(truck or {"speed_mps": 10})}],
        "orders": [
            {"id": name, "x_km": km, "y_m": 0, **more} for name, (km, more) in orders.items()
        ],
    }
    listed = []
    for step in [*steps, "hub"]:
        listed.append({"drive": step} if isinstance(step, str) else step)
        listed += [{"serve": step}] if isinstance(step, str) and step in orders else []
    day = skyhaul.simulate(scenario | keys, {"trucks": [{"truck": "van", "steps": listed}]})
    return {cause: delay_s for cause, delay_s in day.delay_causes.items() if delay_s > 1e-6}


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        (["a", "b"], {"driving": 300}),
        # The van is back after 1,200 s, and then drives straight to b.
        (["a", "hub", "b"], {"no free truck": 900}),
    ],
)
def test_a_vans_delay_is_not_blamed_on_drones(steps, expected):
    orders = {"a": (3, {"service_s": 600}), "b": (6, {"due_s": 900})}
    assert causes_of(orders, steps) == approx(expected)


def test_a_sorties_parcel_is_with_the_truck_until_its_launch():
    """It rides for 900 s and flies for 150 s, of which a direct flight would have taken 300 s."""
    orders = {"a": (3, {"service_s": 600}), "b": (6, {"due_s": 250})}
    steps = ["a", {"launch": "d", "stops": ["b"]}, {"recover": "d"}]
    found = causes_of(orders, steps, drones=[{"id": "d", "truck": "van", "speed_mps": 20}])
    assert found == approx({"released too late": 50, "driving": 750})


@pytest.mark.parametrize("direct_s", [None, 5000])
@pytest.mark.parametrize(("factor", "unavoidable_s"), [(1, 0), (2, 300)])
def test_a_vans_direct_trip_is_its_quickest_way_in_the_traffic(direct_s, factor, unavoidable_s):
    times_s = [[0, 300, direct_s], [300, 0, 300], [600, 300, 0]]
    truck = {"road_times": {"ids": ["hub", "a", "b"], "times_s": times_s}}
    orders = {"a": (3, {"service_s": 600}), "b": (6, {"due_s": 900})}
    found = causes_of(orders, ["a", "b"], truck, traffic={"00:00": factor})
    assert found.get("released too late", 0) == approx(unavoidable_s)
    assert found["driving"] == approx(600 * factor + 600 - 900 - unavoidable_s)
