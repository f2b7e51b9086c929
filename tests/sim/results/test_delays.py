import pytest
from pytest import approx

import skyhaul
from support.days import random_plan, random_scenario


@pytest.mark.parametrize("trucks", [False, True])
def test_the_causes_add_up_to_the_delay(trucks):
    for seed in range(25):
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
