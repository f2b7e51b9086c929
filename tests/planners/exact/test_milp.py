"""What is particular to `milp1` and `milp2`. test_exact.py checks their answers."""

import signal

import pytest
from pyscipopt import SCIP_PARAMSETTING
from pytest import approx

import skyhaul
from skyhaul.planners.common.scip import NoPlanExists, NoPlanInTime, new_model
from support.data import OWN_DATA

HARD = OWN_DATA / "lateness" / "L11-8x4.json"
HARD_OPTIMUM_S = 2317.5896


def changed(table, **keys):
    day = skyhaul.load("coot").to_dict()
    return day | {table: [day[table][0] | keys, *day[table][1:]]}


@pytest.mark.parametrize(("planner", "suffix"), [("milp1", "lp"), ("milp2", "mps")])
def test_the_written_model_has_the_same_optimum(planner, suffix, tmp_path):
    path = tmp_path / f"model.{suffix}"
    day = OWN_DATA / "lateness" / "L03-5x2.json"
    skyhaul.plan(day, planner, settings={"write": str(path)})
    model = new_model("read back")
    model.readProblem(str(path))
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.optimize()
    assert model.getObjVal() == approx(504.4812, abs=1e-3)


def test_a_model_is_not_written_under_another_name(tmp_path):
    with pytest.raises(skyhaul.InputError, match=r"\.lp or \.mps"):
        skyhaul.plan("coot", "milp1", settings={"write": str(tmp_path / "day.json")})


def test_none_in_time_is_not_none_at_all():
    with pytest.raises(NoPlanInTime, match=r"no plan in time.*One may exist"):
        skyhaul.plan(HARD, "milp1", seconds=0)
    with pytest.raises(NoPlanExists, match=r"No plan exists.*Order 1: 9 kg is more"):
        skyhaul.plan(changed("orders", weight_kg=9), "milp1")


def test_ctrl_c_keeps_the_best_plan_with_a_true_bound():
    sent = []

    def interrupt(share, best):
        if best is not None and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    found = skyhaul.plan(HARD, "milp2", progress=interrupt)
    assert found.planner.details["interrupted"]
    assert (found.kpis["unserved"], found.planner.proved) == (0, False)
    assert found.planner.bound < HARD_OPTIMUM_S <= found.kpis["objective"] + 1e-3


def test_a_node_limit_gives_the_same_plan_each_time():
    day = OWN_DATA / "lateness" / "L08-7x3.json"
    first, again = (skyhaul.plan(day, "milp2", iterations=300) for _ in range(2))
    assert first.plan == again.plan
    assert (first.planner.details["nodes"], first.planner.proved) == (300, False)


@pytest.mark.parametrize("planner", ["milp1", "milp2"])
def test_other_energy_and_leg_terms_agree_with_exact(planner):
    energy = {"model": "lift_drag", "lift_to_drag": 3, "efficiency": 0.5, "takeoff_wh": 1}
    day = changed("drones", energy=energy, battery_wh=15, altitude_m=20, climb_mps=4, turn_s=3)
    day["orders"] = day["orders"][:5]
    objective = skyhaul.plan(day, "exact").kpis["objective"]
    assert skyhaul.plan(day, planner).kpis["objective"] == approx(objective)


@pytest.mark.parametrize(
    ("day", "feature"),
    [
        (changed("orders", release_s=5), "release times"),
        (changed("orders", pickup_kg=0.1), "pickups"),
        (changed("orders", latest_s=500), "hard windows"),
        (changed("drones", energy={"model": "rotor", "k": 20}), "energy that is not linear"),
        (changed("drones", safe_return=True), "safe_return"),
        (changed("drones") | {"end_s": 900}, "end_s"),
        (changed("drones") | {"objective": "energy"}, "an objective other"),
    ],
)
def test_what_the_models_lack_is_refused(day, feature):
    with pytest.raises(skyhaul.InputError, match=f"cannot handle {feature}"):
        skyhaul.plan(day, "milp2")


def test_a_model_too_large_to_build_is_refused():
    with pytest.raises(skyhaul.InputError, match="arcs"):
        skyhaul.plan(skyhaul.generate("lateness", orders=200), "milp1")


@pytest.mark.parametrize("planner", ["milp1", "milp2"])
def test_days_with_no_orders_or_no_drones(planner):
    assert skyhaul.plan(changed("orders") | {"orders": []}, planner).planner.proved
    with pytest.raises(NoPlanExists):
        skyhaul.plan(changed("orders") | {"drones": []}, planner)
