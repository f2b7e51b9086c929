"""Recharging under a user's policy, and what its view tells of batteries and busy drones."""

import pytest
from pytest import approx

import skyhaul
from skyhaul import Recharge, Trip, Wait
from support.days import random_scenario, with_disruptions

TRIP_WH = 100 * 200 / 3600  # 100 W, for 1 km out and back at 10 m/s
NO_CHARGER = {"swap_s": None, "spare_batteries": 0}


@pytest.fixture(params=["fast", "simpy"])
def engine(request):
    return request.param


def day_of(orders="ab", depot=None, **drone):
    """Each order is a trip of 200 s, and a swap takes 600 s."""
    energy = {"model": "linear", "w_per_kg": 100}
    usual = {"speed_mps": 10, "mass_kg": 1, "max_parcels": 1, "battery_wh": 1000, "energy": energy}
    return {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0, "swap_s": 600, **(depot or {})}],
        "drones": [{"id": "d", **usual, **drone}],
        "orders": [{"id": name, "x_m": 1000, "y_m": 0, "due_s": 300} for name in orders],
    }


def asking(decide):
    def policy(view):
        return decide(view)

    policy.asks_before_recharge = True
    return policy


def fly_on(view):
    return Trip(stops=[view.waiting[0].id], recharge=False)


def served_s(day, policy, engine="fast"):
    return skyhaul.simulate(day, policy=policy, engine=engine).orders["served_s"].tolist()


def test_a_policy_that_asks_first_may_skip_the_recharge(engine, caplog):
    result = skyhaul.simulate(day_of(), policy=asking(fly_on), engine=engine)
    assert result.orders["served_s"].tolist() == [100, 300]
    assert result.kpis["lateness_s"] == 0
    assert "swap" not in set(result.events["activity"])
    assert caplog.messages == []


def test_any_other_is_told_once_that_it_came_too_late(engine, caplog):
    assert served_s(day_of("abc"), fly_on, engine) == [100, 900, 1700]
    [message] = caplog.messages
    assert "fly_on" in message
    assert "asks_before_recharge = True" in message


def test_a_study_gives_that_note_once_for_all_its_days(caplog):
    day = day_of("abcdef") | {"uncertainty": {"demand": {"scale": 1}}}
    skyhaul.stress(day, [fly_on], replications=4, workers=1)
    assert sum("asks_before_recharge" in message for message in caplog.messages) == 1


@pytest.mark.parametrize("day", [day_of("a"), day_of(depot={"spare_batteries": 5})])
def test_there_is_no_note_where_no_recharge_came_first(day, caplog):
    assert skyhaul.simulate(day, policy=fly_on).kpis["lateness_s"] == 0
    assert caplog.messages == []


class Keen:
    asks_before_recharge = True

    def decide(self, view):
        return fly_on(view)


@pytest.mark.parametrize("policy", [Keen, Keen(), Keen().decide], ids=["class", "object", "method"])
def test_an_object_may_ask_first(policy):
    assert served_s(day_of(), policy) == [100, 300]


@pytest.mark.parametrize(
    ("settings", "second_s"),
    [
        ("", 900),
        ("asks_before_recharge = True", 300),
        ("policy.asks_before_recharge = True", 300),
        ("asks_before_recharge = True\npolicy.asks_before_recharge = False", 900),
    ],
)
def test_a_file_may_ask_first(settings, second_s, tmp_path):
    path = tmp_path / "mine.py"
    path.write_text(f"def policy(view):\n    return view.waiting[:1]\n{settings}\n")
    assert served_s(day_of(), path) == [100, second_s]


def test_it_is_asked_on_landing_and_again_when_full(engine):
    asked = []

    def decide(view):
        asked.append((view.now_s, len(view.waiting), view.can_recharge))
        return Recharge() if view.can_recharge else view.waiting[:1]

    assert served_s(day_of(), asking(decide), engine) == [100, 900]
    assert asked == [(0, 2, False), (200, 1, True), (800, 1, False), (1000, 0, True)]


def test_a_fault_of_its_own_still_shows_when_no_order_waits():
    with pytest.raises(IndexError):
        served_s(day_of("a"), asking(lambda view: list(view.waiting)[0]))  # noqa: RUF015


@pytest.mark.parametrize(
    ("day", "served"),
    [(day_of(battery_wh=None), 0), (day_of(), 0), (day_of(depot=NO_CHARGER), 1)],
    ids=["no battery", "full", "no charger"],
)
def test_a_recharge_that_gains_nothing_leaves_the_drone_idle(day, served, engine, caplog):
    def decide(view):
        return view.waiting[:1] if served and view.now_s == 0 else Recharge()

    for policy in (decide, asking(decide)):
        caplog.clear()
        assert skyhaul.simulate(day, policy=policy, engine=engine).kpis["served"] == served
        [message] = caplog.messages
        assert "view.can_recharge" in message


def test_orders_get_a_recharge_only_if_they_need_one_and_the_estimate_says_so(engine):
    estimates = []

    def decide(view):
        estimate = view.estimate([view.waiting[0]])
        estimates.append((estimate.recharges, *estimate.served_s.values()))
        return view.waiting[0]

    day = day_of("abc", battery_wh=2.5 * TRIP_WH, reserve=0)
    assert served_s(day, asking(decide), engine) == [100, 300, 1100]
    assert estimates == [(False, 100), (False, 300), (True, 1100)]


def test_a_trip_that_skips_a_recharge_that_it_needs_is_refused():
    with pytest.raises(skyhaul.PlanRefused, match=r"at 200 s.*battery"):
        served_s(day_of(battery_wh=1.5 * TRIP_WH, reserve=0), asking(fly_on))


@pytest.mark.parametrize("depot", [{"spare_batteries": 5}, NO_CHARGER, None])
def test_the_view_shows_the_real_charge(depot, engine):
    seen = []

    def decide(view):
        seen.extend(view.battery_wh for _ in view.waiting[:1])
        return view.waiting[:1]

    served_s(day_of("abc", depot), decide if depot else asking(decide), engine)
    assert seen == approx([1000, 994.4, 988.9], abs=0.05)


def watch(day, at_s, engine="fast", replication=0):
    """What `d-2` is shown of the busy drones at these times, while `d-1` flies all it can."""
    seen = {}

    def decide(view):
        if view.drone == "d-1":
            return [order for order in view.waiting if order.id != "left"][:1]
        seen[view.now_s] = [(b.drone, b.depot, b.free_s, b.battery_wh) for b in view.busy]
        return next((Wait(time_s) for time_s in at_s if time_s > view.now_s), None)

    day = day | {"orders": [*day["orders"], {"id": "left", "x_m": 1, "y_m": 0}]}
    result = skyhaul.simulate(day, policy=decide, engine=engine, replication=replication)
    return [seen[time_s] for time_s in at_s], result


def test_busy_drones_are_followed_through_a_trip_and_a_recharge(engine):
    day = day_of("a", count=2)
    day["orders"][0] |= {"setup_s": 20, "earliest_s": 150, "service_s": 30}
    seen, _ = watch(day, [0, 10, 50, 130, 160, 200, 300, 900], engine)
    assert seen[:6] == [[("d-1", "hub", 280, approx(1000 - TRIP_WH))]] * 6
    assert seen[6:] == [[("d-1", "hub", 880, 1000)], []]


def test_a_drone_on_its_last_trip_will_not_be_free():
    assert watch(day_of("a", count=2, max_trips=1), [50])[0] == [[]]


def test_a_noisy_leg_shows_neither_its_end_nor_its_energy_nor_a_forced_landing(engine):
    day = day_of("a", count=2, battery_wh=1.01 * TRIP_WH, reserve=0)
    day["uncertainty"] = {"flight": {"cv": 0.3}, "energy": {"cv": 1.5}}
    lost_on_the_way_out = 0
    for replication in range(20):
        [early, late], result = watch(day, [0.001, 5000], engine, replication)
        assert early == [("d-1", "hub", 200, approx(0.01 * TRIP_WH))]
        assert late == []
        lost_on_the_way_out += result.kpis["served"] == 0
    assert lost_on_the_way_out > 0


@pytest.mark.parametrize("hours", [1, 30])
def test_the_end_of_a_storm_does_not_show(hours, engine):
    day = day_of("a", id="d-1", max_wind_mps=5)
    day["drones"].append({"id": "d-2", "speed_mps": 20})
    day["orders"][0]["release_s"] = 3550
    wind = [{"speed_mps": 0}, *[{"speed_mps": 7}] * hours, {"speed_mps": 3}]
    day["uncertainty"] = {"wind": {"hours": wind}}
    assert watch(day, [4000], engine)[0] == [[("d-1", "hub", 4100, approx(1000 - TRIP_WH))]]


def test_the_end_of_a_wait_for_a_spare_does_not_show(engine):
    day = day_of("ab", {"swap_s": 10, "spare_batteries": 1, "charge_w": 1}, count=2)
    day["uncertainty"] = {"charge": {"cv": 0.2}}
    assert watch(day, [1000], engine)[0] == [[("d-1", "hub", 1000, 1000)]]


def test_the_engines_agree_under_a_policy_that_uses_it_all():
    def decide(view):
        fitting = [order for order in view.waiting if view.estimate([order])]
        if not fitting or any(busy.free_s < view.now_s + 30 for busy in view.busy):
            return Recharge() if view.can_recharge else fitting[:1]
        return fitting[:1]

    served = 0
    for seed in range(12):
        day = with_disruptions(random_scenario(seed), seed)
        fast, slow = (
            skyhaul.simulate(day, policy=asking(decide), engine=each) for each in ("fast", "simpy")
        )
        assert fast.events.equals(slow.events), seed
        served += fast.kpis["served"]
    assert served > 30
