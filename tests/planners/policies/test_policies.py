import pytest

import skyhaul
from skyhaul import PlanRefused, Trip, Wait
from support.data import public_data
from support.days import random_scenario
from support.sweeps import sweep

POLICIES = ("fifo", "earliest-due", "nearest", "insertion")
REPLANS = (skyhaul.Replan(iterations=30), "replan:rules")
COMPILED = (*POLICIES, "insertion-lazy", "auto", REPLANS[0])


def line(orders, stations=(), **drone):
    return skyhaul.load(
        {
            "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
            "stations": [{"id": name, "x_m": x_m, "y_m": 0} for name, x_m in stations],
            "drones": [{"id": "d", "speed_mps": 10, **drone}],
            "orders": [{"y_m": 0, "weight_kg": 1, **order} for order in orders],
        }
    )


def trips(result):
    return [list(trip.stops) for drone in result.plan.drones for trip in drone.trips if trip.stops]


FOUR = [
    {"id": "a", "x_m": 900, "due_s": 500},
    {"id": "b", "x_m": -100, "due_s": 400},
    {"id": "c", "x_m": 500, "due_s": 100},
    {"id": "d", "x_m": -300, "due_s": 300},
]
RANGE_1_KM = {"mass_kg": 1, "battery_wh": 100, "reserve": 0}
RANGE_1_KM["energy"] = {"model": "linear", "w_per_kg": 0, "base_w": 3600}


@pytest.mark.parametrize(
    ("policy", "expected"),
    [
        ("fifo", [["a", "b"], ["c", "d"]]),
        ("earliest-due", [["c", "a"], ["d", "b"]]),
        ("nearest", [["b", "d"], ["c", "a"]]),
    ],
)
def test_each_rule_batches_as_the_model_says(policy, expected):
    assert trips(skyhaul.simulate(line(FOUR, max_parcels=2), policy=policy)) == expected


@pytest.mark.parametrize("policy", COMPILED, ids=str)
def test_a_far_order_goes_by_a_chain_of_stations(policy):
    orders = [{"id": "far", "x_m": 2200}, {"id": "beyond", "x_m": 2400}]
    result = skyhaul.simulate(line(orders, [("s", 900), ("t", 1800)], **RANGE_1_KM), policy=policy)
    assert trips(result) == [["s", "t", "far", "t", "s"]]
    assert "out of range" in result.unserved["beyond"]


@pytest.mark.parametrize("policy", [*COMPILED, "replan:rules"], ids=str)
@pytest.mark.slow
def test_a_nominal_day_replays_as_a_plan(policy, tmp_path):
    for seed in range(15 if policy == "replan:rules" else 60):
        scenario = random_scenario(seed)
        decided = skyhaul.simulate(scenario, policy=policy, nominal=True)
        decided.plan.save(tmp_path / "plan.json")
        replayed = skyhaul.simulate(scenario, tmp_path / "plan.json", nominal=True)
        assert replayed.to_dict()["orders"] == decided.to_dict()["orders"], seed
        assert replayed.kpis == decided.kpis
        assert decided.kpis["forced_landings"] + decided.kpis["diversions"] == 0


@pytest.mark.parametrize("policy", COMPILED, ids=str)
@sweep(20, 100)
def test_hard_windows_are_kept_where_no_pad_has_a_queue(policy, days):
    for seed in range(days):
        scenario = random_scenario(seed, stations=[])
        assert skyhaul.simulate(scenario, policy=policy, nominal=True).violations == [], seed


@pytest.mark.parametrize("policy", [*COMPILED, "replan:rules"], ids=str)
@sweep(10, 40)
def test_decisions_do_not_depend_on_orders_yet_to_come(policy, days):
    compared = 0
    for seed in range(days // 2 if policy == "replan:rules" else days):
        scenario, cut_s = random_scenario(seed), 600
        known = [order for order in scenario.orders if order.release_s <= cut_s]
        others = [
            order.model_copy(update={"id": f"new{order.id}", "release_s": order.release_s + 601})
            for order in random_scenario(seed + 1000).orders
            if order.depot is None
        ]
        changed = scenario.model_copy(update={"orders": (*others, *known)})
        logs = [skyhaul.simulate(day, policy=policy).events for day in (scenario, changed)]
        columns = ["vehicle", "activity", "start_s", "end_s", "place", "load_kg"]
        early = [log.loc[log["start_s"] <= cut_s, columns].to_numpy().tolist() for log in logs]
        assert early[0] == early[1], seed
        compared += len(early[0])
    assert compared > (300 if days == 40 else 50)


@pytest.mark.parametrize("nominal", [True, False])
def test_insertion_beats_the_others_on_a_tight_real_day(nominal):
    scenario = skyhaul.load(public_data("grubhub") / "day4-tight.json")
    *others, insertion = (
        skyhaul.simulate(scenario, policy=policy, nominal=nominal).kpis["objective"]
        for policy in POLICIES
    )
    assert insertion < min(others)


def test_own_policy_sees_only_released_orders():
    seen = []

    def spy(view):
        seen.append((view.now_s, [order.id for order in view.waiting]))
        with pytest.raises(skyhaul.InputError, match="released order"):
            view.distance_m("hub", "b" if view.now_s < 500 else "nowhere")
        return view.waiting

    scenario = line([{"id": "a", "x_m": 100}, {"id": "b", "x_m": 200, "release_s": 500}])
    assert list(skyhaul.simulate(scenario, policy=spy).orders["served_s"]) == [10, 520]
    assert seen == [(0, ["a"]), (500, ["b"])]


def test_own_policy_may_be_an_object_or_a_file(tmp_path):
    class Late:
        def decide(self, view):
            return Trip(stops=["a"], not_before_s=70) if view.now_s else Wait(50)

    (tmp_path / "mine.py").write_text("def policy(view):\n    return 'a'\n")
    scenario = line([{"id": "a", "x_m": 100}])
    assert skyhaul.simulate(scenario, policy=Late()).orders["served_s"][0] == 80
    assert skyhaul.simulate(scenario, policy=tmp_path / "mine.py").orders["served_s"][0] == 10


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (["a", "b", "c"], "3 kg"),
        (["a", "a"], "already on a trip"),
        (["a"], "not enough battery"),
        (["zz"], '"zz"'),
        (Wait(0), "future"),
        (3, "no answer"),
    ],
)
def test_own_policy_cannot_send_a_trip_that_cannot_be_flown(answer, message):
    with pytest.raises(PlanRefused, match=f"asked for d at 0 s.*{message}"):
        skyhaul.simulate(line(FOUR, payload_kg=2, **RANGE_1_KM), policy=lambda view: answer)


def test_a_simple_policy_names_those_that_take_trucks():
    with pytest.raises(skyhaul.InputError, match=r"trucks.*auto or replan"):
        skyhaul.simulate("truck", policy="fifo")


@pytest.mark.parametrize("policy", ["auto", *REPLANS], ids=str)
@pytest.mark.slow
def test_a_fleet_policy_serves_what_insertion_serves_on_both_engines(policy):
    for seed in range(10 if policy == "replan:rules" else 40):
        depots = [
            {"id": name, "x_m": 0, "y_m": 0, "swap_s": 50, "pads": 1} for name in ("h0", "h1")
        ]
        scenario = random_scenario(seed, depots=depots, stations=[], end_s=None).vary(
            {"orders.*.latest_s": None, "drones.*.max_trips": None}
        )
        fast, slow = (
            skyhaul.simulate(scenario, policy=policy, engine=e) for e in ("fast", "simpy")
        )
        assert fast.events.equals(slow.events)
        left = [
            set(skyhaul.simulate(scenario, policy=each, nominal=True).unserved)
            for each in (policy, "insertion")
        ]
        assert left[0] == left[1], seed


@pytest.mark.parametrize("planner", ["coa3", "acws-ircsa"])
def test_replan_can_use_other_planners(planner):
    result = skyhaul.simulate("town", policy=skyhaul.Replan(planner, 20), nominal=True)
    assert list(result.unserved) == ["A107"]
