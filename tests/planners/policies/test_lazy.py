"""`insertion-lazy` is `insertion`, which recharges only on need or when it is idle."""

import pytest

import skyhaul
from support.days import random_scenario, with_disruptions
from support.laws import assert_lawful, assert_same_day

TRIP_WH = 20  # 360 W, for 1 km out and back at 10 m/s


@pytest.fixture(params=["fast", "simpy"])
def engine(request):
    return request.param


def fly(releases_s, trips_a_battery, engine, policy="insertion-lazy", **depot):
    """When the orders are served, and when the swaps start. A trip takes 200 s and a swap 600 s."""
    battery = {"battery_wh": trips_a_battery * TRIP_WH, "reserve": 0, "mass_kg": 1}
    energy = {"model": "linear", "w_per_kg": 0, "base_w": 360}
    day = {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0, "swap_s": 600, **depot}],
        "drones": [{"id": "d", "speed_mps": 10, "max_parcels": 1, "energy": energy, **battery}],
        "orders": [
            {"id": f"o{number}", "x_m": 1000, "y_m": 0, "release_s": release_s}
            for number, release_s in enumerate(releases_s)
        ],
    }
    result = skyhaul.simulate(day, policy=policy, engine=engine)
    swaps = result.events[result.events["activity"] == "swap"]
    return sorted(result.orders["served_s"]), swaps["start_s"].tolist()


def test_it_flies_on_until_a_trip_does_not_fit(engine):
    served_s, swaps_s = fly([0] * 5, 2.5, engine)
    assert served_s == [100, 300, 1100, 1300, 2100]
    assert swaps_s == [400, 1400, 2200]
    assert fly([0] * 5, 2.5, engine, "insertion")[0] == [100, 900, 1700, 2500, 3300]


def test_a_trip_that_fits_exactly_needs_no_recharge(engine):
    assert fly([0, 0], 2, engine)[0] == [100, 300]


def test_it_recharges_when_idle(engine):
    assert fly([0, 1000, 1000], 2.5, engine) == ([100, 1100, 1300], [200, 1400])


@pytest.mark.parametrize(("spares", "swaps_s"), [(1, [1200]), (100, [200, 1400])])
def test_an_idle_drone_leaves_scarce_spares_alone(spares, swaps_s, engine):
    assert fly([0, 1000, 1000], 2.5, engine, spare_batteries=spares)[1] == swaps_s


def test_it_is_insertion_where_batteries_never_matter(engine):
    served = 0
    for seed in range(20):
        day = with_disruptions(random_scenario(seed), seed) if seed % 2 else random_scenario(seed)
        day = day.vary({"drones.*.battery_wh": None})
        lazy, eager = (
            skyhaul.simulate(day, policy=policy, engine=engine, seed=seed)
            for policy in ("insertion-lazy", "insertion")
        )
        assert lazy.events.equals(eager.events), seed
        served += lazy.kpis["served"]
    assert served > 50


def test_the_engines_agree():
    for seed in range(20):
        day = with_disruptions(random_scenario(seed), seed)
        fast, slow = (
            skyhaul.simulate(day, policy="insertion-lazy", engine=each, seed=seed)
            for each in ("fast", "simpy")
        )
        assert_same_day(fast, slow)
        assert_lawful(fast)
