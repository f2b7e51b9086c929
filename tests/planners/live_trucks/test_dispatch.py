"""Trucks under policies, rescues and re-plans, on days worked out by hand."""

import pickle

import gymnasium
import pytest
from pytest import approx

import skyhaul
from skyhaul import InputError, PlanRefused, Step

ROUND = [{"drive": "morning"}, {"serve": "morning"}, {"drive": "hub"}]
PLAN = {"trucks": [{"truck": "van-1", "steps": ROUND}]}
SERVED_S = 1800 + 300  # 08:35, by the van that is idle


def idle_van(**changes):
    return skyhaul.load(
        {
            "start": "08:00",
            "end": "18:00",
            "depots": [{"id": "hub", "x_km": 0, "y_km": 0}],
            "trucks": [{"id": "van", "count": 2, "speed_kmh": 36}],
            "orders": [
                {"id": "morning", "x_km": 30, "y_km": 0},
                {"id": "same-day", "x_km": 0, "y_km": 3, "release": "08:30", "due": "12:00"},
            ],
        }
        | changes
    )


def served_s(result):
    return {entry["id"]: entry["served_s"] for entry in result.to_dict()["orders"]}


def test_a_replan_sends_the_idle_van():
    day = idle_van()
    running = skyhaul.start(day, PLAN, nominal=True).run(until_s=1800)
    result = skyhaul.plan(day, start=running, iterations=500, workers=1)
    assert served_s(result) == {"morning": 3000, "same-day": SERVED_S}


@pytest.mark.parametrize("policy", ["auto", "replan"])
@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_a_policy_and_a_rescue_send_the_idle_van(policy, engine):
    for options in ({"policy": policy}, {"plan": PLAN | {"later": ["same-day"]}, "rescue": policy}):
        result = skyhaul.simulate(idle_van(), engine=engine, **options)
        assert served_s(result) == {"morning": 3000, "same-day": SERVED_S}


def test_a_lone_van_comes_back_for_a_new_order():
    day = idle_van(trucks=[{"id": "van", "speed_kmh": 36}])
    assert served_s(skyhaul.simulate(day)) == {"morning": 3000, "same-day": 6300}


def test_a_replan_reorders_the_parcels_aboard_and_keeps_the_drive_under_way():
    orders = [
        {"id": name, "x_km": km, "y_km": 0} for name, km in zip("abcd", (1, 4, 2, 3), strict=True)
    ]
    day = idle_van(orders=orders, objective="waiting")
    steps = [step for name in "abcd" for step in ({"drive": name}, {"serve": name})]
    plan = {"trucks": [{"truck": "van-1", "steps": [*steps, {"drive": "hub"}]}]}
    running = skyhaul.start(day, plan, nominal=True).run(until_s=50)
    result = skyhaul.plan(day, start=running, iterations=200, workers=1)
    assert served_s(result) == {"a": 100, "c": 200, "d": 300, "b": 400}
    assert set(result.orders["vehicle"]) == {"van-1"}


def test_the_environment_sends_the_idle_van():
    env = gymnasium.make("skyhaul/Replan-v1", scenario=idle_van(), plan=PLAN).unwrapped
    env.reset(seed=0)
    is_over = env.step(5)[2]
    while not is_over:
        is_over = env.step(0)[2]
    assert served_s(env.result()) == {"morning": approx(3000, abs=60), "same-day": SERVED_S}


@pytest.mark.parametrize(("version", "launches"), [("v0", 1), ("v1", 0)])
def test_only_the_first_environment_launches_in_a_gale(version, launches):
    day = idle_van(
        drones=[{"id": "uav", "truck": "van-1", "speed_mps": 20, "max_wind_mps": 10}],
        uncertainty={"wind": {"speed_mps": 12}},
    )
    steps = [{"launch": "uav", "stops": ["same-day"]}, {"recover": "uav"}]
    plan = {"trucks": [{"truck": "van-1", "steps": steps}]}
    env = gymnasium.make(f"skyhaul/Replan-{version}", scenario=day, plan=plan).unwrapped
    env.reset(seed=0)
    while not env.step(0)[2]:
        pass
    assert (
        sum(env.result().events["activity"] == "launch") == 2 * launches
    )  # the van's, the drone's


@pytest.mark.parametrize(("known_at_s", "later"), [(0, ("same-day",)), (1800, ())])
def test_a_plan_lists_the_orders_that_it_does_not_know(known_at_s, later):
    planned = skyhaul.plan(idle_van(), known_at_s=known_at_s, iterations=50, workers=1)
    assert skyhaul.load_plan(planned.plan.to_dict()).later == later
    assert tuple(planned.unserved) == later
    assert not planned.plan.unserved


@pytest.mark.parametrize("later", [["morning"], ["nobody"]])
def test_later_names_only_unplanned_orders(later):
    with pytest.raises(PlanRefused, match=later[0]):
        skyhaul.simulate(idle_van(), PLAN | {"later": later}, rescue="auto")


@pytest.mark.parametrize("policy", ["auto", "replan"])
def test_trucks_serve_random_demand(policy):
    day = idle_van(end=None, uncertainty={"demand": {"scale": 4}})
    days = [skyhaul.simulate(day, policy=policy, replication=n) for n in range(2)]
    assert days[0].scenario.orders != days[1].scenario.orders
    assert all(each.kpis["served"] == len(each.scenario.orders) for each in days)


def test_a_paused_day_with_trucks_can_be_copied_and_pickled():
    whole = skyhaul.simulate(idle_van(), policy="replan")
    running = skyhaul.start(idle_van(), policy="replan").run(until_s=1000)
    for each in (running.copy(), pickle.loads(pickle.dumps(running)), running):
        assert each.finish().events.equals(whole.events)


class Sender:
    def __init__(self, answer):
        self.send_truck = answer


def test_the_plan_of_a_day_shows_a_truck_loading_twice_without_leaving():
    near = {"x_km": 0, "y_km": 3, "weight_kg": 2, "setup_s": 40, "by": "drone"}
    day = idle_van(
        trucks=[{"id": "van", "speed_kmh": 36, "payload_kg": 3}],
        drones=[{"id": "uav", "truck": "van", "speed_mps": 30}],
        orders=[{"id": "a", **near}, {"id": "b", "release_s": 1800, **near}],
    )
    flown = skyhaul.simulate(day, policy="auto")
    again = skyhaul.simulate(day, flown.plan.to_dict())
    assert served_s(flown) == served_s(again) == {"a": 140, "b": 1940}
    assert again.events["load_kg"].max() == 2


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ({"drive": "morning", "load": ["morning"]}, "only at hub"),
        ({"drive": "hub", "load": ["hub"]}, "not an order"),
    ],
)
def test_a_truck_loads_only_orders_and_only_at_its_depot(step, message):
    with pytest.raises(PlanRefused, match=message):
        skyhaul.simulate(idle_van(), {"trucks": [{"truck": "van-1", "steps": [step, *ROUND]}]})


def test_a_users_policy_sends_trucks():
    result = skyhaul.simulate(idle_van(), policy=Sender(lambda view: view.waiting))
    assert served_s(result) == {"morning": 3000, "same-day": SERVED_S}


def test_a_users_policy_can_wait_and_launch():
    def send_truck(view):
        if len(view.waiting) < 2:
            return skyhaul.Wait(7200)
        assert view.drive_s("hub", "morning") == 3000
        (drone,) = view.drones
        return [Step(launch=drone, stops=["same-day"]), Step(recover=drone), "morning"]

    drones = [{"id": "uav", "count": 2, "truck": "van", "speed_mps": 30}]
    result = skyhaul.simulate(idle_van(drones=drones), policy=Sender(send_truck))
    assert served_s(result) == {"morning": 1800 + 200 + 3000, "same-day": 1800 + 100}


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (["same-day"], "not a depot, a station or a released order"),
        (["morning", "morning"], "morning"),
        ([Step(serve="morning")], "morning"),
        (7, "no answer"),
    ],
)
def test_a_round_that_cannot_be_driven_is_refused(answer, message):
    with pytest.raises(PlanRefused, match=f"asked for van-1 at 0 s.*{message}"):
        skyhaul.simulate(idle_van(), policy=Sender(lambda view: answer))


@pytest.mark.parametrize(
    ("policy", "advice"), [("fifo", "auto"), (lambda view: None, "send_truck")]
)
def test_other_policies_refuse_trucks_with_advice(policy, advice):
    with pytest.raises(InputError, match=advice):
        skyhaul.simulate(idle_van(), policy=policy)
