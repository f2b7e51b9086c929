"""Splitting demands, candidate stations, and the days that are made with them."""

import pytest

from skyhaul.scenarios import InputError, generate, import_scenario, load
from skyhaul.scenarios.generators.villages import split_demands, with_candidates
from support.data import public_data

# Made up, in Solomon's format.
TINY = "tiny\nVEHICLE\nNUMBER CAPACITY\n2 50\nCUSTOMER\nCUST NO. X Y\n0 5 5 0 0 99 0\n" + "".join(
    f"{number} {number} 20 10 0 50 1\n" for number in range(1, 11)
)


def day_of(*orders):
    return load(
        {
            "depots": [{"id": "town", "x_m": 0, "y_m": 0}],
            "drones": [{"id": "d", "speed_mps": 20, "payload_kg": 5}],
            "orders": [{"x_m": 1000, "y_m": 0} | order for order in orders],
        }
    )


def demands(day):
    return {order.id: (order.weight_kg, order.pickup_kg) for order in day.orders}


@pytest.fixture
def tiny(tmp_path):
    (tmp_path / "tiny.txt").write_text(TINY)
    return lambda **options: import_scenario("solomon", tmp_path / "tiny.txt", **options)


def test_double_and_oversized_demands_are_split():
    both, clash = {"id": "a", "weight_kg": 11.2, "pickup_kg": 2}, {"id": "a-2", "pickup_kg": 10}
    day = split_demands(day_of(both | {"due_s": 60}, clash, {"id": "b", "weight_kg": 5}))
    assert demands(day) == {
        "a-1": (5, 0),
        "a-2.2": (5, 0),
        "a-3": (1.2, 0),
        "a-pickup": (0, 2),
        "a-2-1": (0, 5),
        "a-2-2": (0, 5),
        "b": (5, 0),
    }
    assert [order.due_s for order in day.orders[:4]] == [60] * 4
    assert split_demands(day) == day


def test_a_demand_in_the_wrong_unit_is_not_split_without_end():
    with pytest.raises(InputError, match="Check its unit"):
        split_demands(day_of({"id": "a", "weight_kg": 1e9}))


def test_each_place_gets_one_candidate():
    day = day_of({"id": "a"}, {"id": "b"}, {"id": "c", "x_m": 0})
    [station] = with_candidates(day, {"pads": 2}).stations
    assert (station.id, station.x_m, station.pads, station.candidate) == ("s-a", 1000, 2, True)
    with pytest.raises(InputError, match="pads"):
        with_candidates(day, {"pad": 2})


def test_a_rural_day_is_like_the_papers():
    day, large = generate("rural"), generate("rural", orders=60, drones=3, seed=2)
    assert (len(day.orders), len(day.stations), len(large.orders)) == (11, 11, 60)
    assert "made up" in day.name
    assert large == generate("rural", orders=60, drones=3, seed=2)
    assert len(large.stations) < 60
    assert {min(pair) for pair in demands(large).values()} == {0}
    assert {max(pair) for pair in demands(large).values()} <= {1 + step / 4 for step in range(9)}


def test_solomon_as_the_paper_scales_it(tiny):
    day = tiny(weights="light", pickups=0.3, seed=4)
    assert (day.depots[0].x_m, day.orders[1].x_m, day.orders[1].latest_s) == (3000, 1200, None)
    assert sum(order.pickup_kg > 0 for order in day.orders) == 3
    assert {max(pair) for pair in demands(day).values()} <= {0.25, 0.5, 0.75, 1}
    assert demands(day) != demands(tiny(weights="light", pickups=0.3, seed=5))
    assert (len(tiny(customers=4).orders), tiny(drones=7).drones[0].count) == (4, 7)


def test_more_returns_only_add_orders(tiny):
    none, some, every = (demands(tiny(returns=share)) for share in (0, 0.4, 1))
    assert (len(none), len(some), len(every)) == (10, 14, 20)
    assert none.items() < some.items() < every.items()
    assert len(tiny(returns=1, split=False).orders) == 10


@pytest.mark.parametrize(
    ("key", "value"),
    [("scale", 0), ("weights", [3, 1]), ("weights", "x"), ("pickups", 50), ("customers", 11)],
)
def test_bad_options_are_named(tiny, key, value):
    with pytest.raises(InputError, match=f"^{key}: "):
        tiny(**{key: value})


def test_both_forms_of_an_instance_give_one_drone_day():
    paths = public_data("solomon") / "rc1_2_1.txt", public_data("vrplib") / "RC1_2_1.vrp"
    text, vrplib = (import_scenario("solomon", path, scale=600) for path in paths)
    assert [(o.x_m, o.y_m, o.weight_kg) for o in text.orders] == [
        (o.x_m, o.y_m, o.weight_kg) for o in vrplib.orders
    ]
