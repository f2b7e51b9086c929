"""A drone waits out a storm of any length, at its depot or away from it."""

import pytest
from pytest import approx

import skyhaul
from skyhaul.planners.policy_registry import POLICIES

HOUR_S, DAY_S = 3600, 86_400
LEG_S = 720  # 20 km at 100 km/h
CALM, GALE = {"speed_mps": 0}, {"speed_mps": 15}
BATTERY = {"mass_kg": 1, "battery_wh": 1000, "energy": {"model": "linear", "w_per_kg": 100}}


def own(view):
    return view.waiting[:1]


def own_asking(view):
    return view.waiting[:1] or skyhaul.Recharge()


own_asking.asks_before_recharge = True
EVERY_POLICY = [*POLICIES, own, own_asking]


@pytest.fixture(params=["fast", "simpy"])
def engine(request):
    return request.param


def stormy(hours, releases_s, depot=None, **drone):
    orders = [
        {"id": name, "x_km": 20, "y_km": 0, "release_s": release_s, "due_s": release_s + HOUR_S}
        for name, release_s in releases_s.items()
    ]
    return {
        "depots": [{"id": "hub", "x_km": 0, "y_km": 0, **(depot or {})}],
        "drones": [{"id": "zip", "speed_kmh": 100, "max_wind_mps": 12, **drone}],
        "orders": orders,
        "uncertainty": {"wind": {"hours": hours}},
    }


def fly(day, run, engine):
    """`run` is a policy, or "plan" for the plan that `fifo` makes of the day without wind."""
    if run == "plan":
        plan = skyhaul.simulate(day, policy="fifo", nominal=True).plan
        return skyhaul.simulate(day, plan, engine=engine)
    return skyhaul.simulate(day, policy=run, engine=engine)


def served_s(result):
    return {entry["id"]: entry["served_s"] for entry in result.to_dict()["orders"]}


@pytest.mark.parametrize("run", [*EVERY_POLICY, "plan"])
@pytest.mark.parametrize("drone", [{}, BATTERY], ids=["no battery", "battery"])
def test_an_order_leaves_when_the_wind_drops(run, drone, engine):
    releases_s = {"before": 600, "during": 3 * HOUR_S, "day10": 9.5 * DAY_S, "day20": 19.5 * DAY_S}
    day = stormy([CALM] * 2 + [GALE] * 26 + [CALM], releases_s, count=2, **drone)
    found = served_s(result := fly(day, run, engine))
    assert found["during"] == approx(28 * HOUR_S + LEG_S)
    assert (result.kpis["served"], result.kpis["late"]) == (4, 1)


@pytest.mark.parametrize("run", [*EVERY_POLICY, "plan"])
def test_a_drone_that_is_caught_away_comes_home_afterwards(run, engine):
    releases_s = {"a": 3000, "day10": 9.5 * DAY_S, "day20": 19.5 * DAY_S}
    result = fly(stormy([CALM] + [GALE] * 26 + [CALM], releases_s), run, engine)
    assert result.kpis["served"] == 3
    assert result.trips["return_s"][0] == approx(27 * HOUR_S + LEG_S)


@pytest.mark.parametrize("run", [*EVERY_POLICY, "plan"])
@pytest.mark.parametrize("depot", [{"swap_s": 60}, {"spare_batteries": 2}], ids=str)
def test_a_partly_charged_drone_waits_out_forty_days_after_the_last_release(run, depot, engine):
    hours = [CALM] + [GALE] * 959 + [CALM]
    day = stormy(hours, {"before": 0, "during": 2 * HOUR_S}, depot, **BATTERY)
    assert served_s(fly(day, run, engine))["during"] == approx(40 * DAY_S + LEG_S)


@pytest.mark.parametrize("run", EVERY_POLICY)
@pytest.mark.parametrize("depot", [{"swap_s": 60}, {"spare_batteries": 2}], ids=str)
def test_a_storm_that_never_ends_ends_the_day(run, depot, engine):
    day = stormy([CALM, GALE], {"before": 0, "during": 2 * HOUR_S}, depot, **BATTERY)
    result = fly(day, run, engine)
    assert list(result.unserved) == ["during"]
    assert "wind" in result.unserved["during"]


@pytest.mark.parametrize("run", ["insertion-lazy", own_asking])
def test_a_grounded_drone_leaves_the_orders_to_one_that_can_fly(run, engine):
    releases_s = {"before": HOUR_S - 2 * LEG_S + 1, "during": HOUR_S + 1}
    day = stormy([CALM] + [GALE] * 30 + [CALM], releases_s, {"swap_s": 60}, **BATTERY)
    day["drones"].append({"id": "sturdy", "speed_kmh": 100})
    orders = fly(day, run, engine).orders
    assert orders["vehicle"].tolist() == ["zip", "sturdy"]


def test_a_rescue_waits_out_a_storm_too(engine):
    day = stormy([CALM] + [GALE] * 30 + [CALM], {"a": HOUR_S - LEG_S - 60})
    day["uncertainty"]["failed_deliveries"] = {"chance": 1, "attempts": 2}
    plan = {"drones": [{"drone": "zip", "trips": [{"stops": ["a"]}]}]}
    trips = skyhaul.simulate(day, plan, rescue="fifo", engine=engine).trips
    assert trips["depart_s"][1] == approx(31 * HOUR_S)


def test_a_random_wind_may_drop_days_after_its_forecast_ends(engine):
    day = stormy([{"speed_mps": 15}], {"a": 0})
    day["uncertainty"]["wind"]["hourly_cv"] = 0.1  # It is below 12 m/s about one hour in 70.
    days = [skyhaul.simulate(day, policy="fifo", engine=engine, seed=seed) for seed in range(10)]
    assert [result.kpis["served"] for result in days] == [1] * 10
    assert max(served_s(result)["a"] for result in days) > 2 * DAY_S
