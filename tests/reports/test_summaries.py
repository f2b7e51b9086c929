import pytest

import skyhaul
from skyhaul.reports import summary, wording
from skyhaul.reports.summaries.day import BOTTLENECKS
from skyhaul.sim.results.delays import CAUSES
from skyhaul.sim.results.result import PlannerRun


def words(result):
    return " ".join(summary(result).split())


def test_a_days_figures():
    day = skyhaul.simulate("queues", "queues")
    text = words(day)
    for expected in ("On time 1 of 3 (33.3%)", "Late 2, by 114 s", "Energy 315.0 Wh", "Try "):
        assert expected in text
    assert f"Bottleneck: {day.bottleneck}." in text


@pytest.mark.parametrize("policy", ["fifo", "auto"])
def test_a_late_day_under_a_simple_policy_points_to_auto(policy):
    day = skyhaul.simulate(skyhaul.load("queues").vary({"orders.*.due_s": 1}), policy=policy)
    assert ("--policy auto" in words(day)) == (policy == "fifo")


def test_every_cause_has_its_meaning():
    assert set(BOTTLENECKS) == set(CAUSES)


def test_a_day_with_nothing_late_names_no_bottleneck(truck_day):
    assert "Bottleneck" not in words(truck_day)
    assert "2.0 km flown in 1 trip, 2.4 km driven" in words(truck_day)


def test_unserved_orders_are_grouped_and_long_lists_are_cut():
    day = skyhaul.generate("lateness", orders=30)
    unserved = [{"id": order.id, "reason": f"why {at}"} for at, order in enumerate(day.orders[:10])]
    text = words(skyhaul.simulate(day, {"unserved": unserved}))
    assert "Unserved (30)" in text
    assert "and 17 more: the plan leaves it out" in text
    assert "... and 3 more" in text


@pytest.mark.parametrize(
    ("alone", "unserved", "expected"),
    [
        (500, 0, "The drones save 20.0% against the truck alone"),
        (320, 0, "The drones add 25.0% against the truck alone"),
        (400, 0, "The truck alone would do as well"),
        (100_400, 1, "The truck alone would leave 1 more order unserved"),
    ],
)
def test_the_saving_against_the_truck_alone(truck_day, alone, unserved, expected):
    details = {"truck_alone_objective": alone, "truck_alone_unserved": unserved}
    details |= {"with_drones_objective": 400, "with_drones_unserved": 0}
    truck_day.planner = PlannerRun("search", 1.0, details=details)
    assert expected in words(truck_day)


def test_the_stress_table_says_which_run_is_better():
    day = skyhaul.load("queues").vary({"uncertainty.setup.cv": 0.1})
    plan, idle = skyhaul.load_plan("queues"), skyhaul.Plan()
    result = skyhaul.stress(day, [plan, idle, plan], names=["a", "b", "c"], replications=4)
    text = words(result)
    assert "b minus a" in text
    assert "a has a better objective than b" in text
    assert "same objective on every day" in text


def test_a_share_is_not_rounded_to_all_or_nothing():
    shares = [wording.share(value) for value in (0, 1e-5, 0.99999, 1)]
    assert shares == ["0.0%", "0.1%", "99.9%", "100.0%"]


def test_orders_that_come_before_their_window_are_said_to():
    day = skyhaul.load("queues").vary({"orders.*.from_s": 9000, "orders.*.due_s": 9900})
    assert "weigh early_s" in words(skyhaul.simulate(day, "queues"))
