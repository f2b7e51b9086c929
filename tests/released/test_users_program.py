"""A user's program, written for release 0.1.0, which passes every public argument by name.

Add to it, but change no call: if one has to change, so must users' programs. Its days are made up.
"""

import copy
import os
import pickle

import gymnasium
import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import skyhaul
from skyhaul import reports
from skyhaul.reports import pictures
from skyhaul.reports.comparison import save_comparison
from skyhaul.scenarios import generate, import_scenario, import_solution, load, load_plan
from support.interface import run_command, write_inputs

ON_ONE_CORE = {"workers": 1, "scheduler": None}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def shop():
    """Each order is 100 s from the hub, and takes 10 s to load."""
    energy = {"model": "linear", "w_per_kg": 90}
    return skyhaul.Scenario(
        name="shop",
        depots=[skyhaul.Depot(id="hub", x_m=0, y_m=0, loading_bays=1)],
        stations=[skyhaul.Station(id="mast", x_m=500, y_m=500, candidate=True)],
        drones=[
            skyhaul.Drone(
                id="kite", speed_mps=10, mass_kg=4, payload_kg=1, battery_wh=100, energy=energy
            )
        ],
        orders=[
            skyhaul.Order(id="a", x_m=1000, y_m=0, weight_kg=1, due_s=200, setup_s=10),
            skyhaul.Order(id="b", x_m=0, y_m=1000, weight_kg=1, due_s=300, setup_s=10),
        ],
    )


@pytest.fixture(scope="module")
def plan():
    trips = [skyhaul.Trip(stops=["a"]), skyhaul.Trip(stops=["b"], not_before_s=0, recharge=True)]
    return skyhaul.Plan(drones=[skyhaul.DronePlan(drone="kite", trips=trips)])


def test_scenarios_and_plans(shop, plan):
    shop.save("shop.json")
    plan.save("plan.json")
    assert load(source="shop.json") == skyhaul.load(shop.to_dict()) == shop
    assert load_plan(source="plan.json") == skyhaul.load_plan(plan.to_dict()) == plan
    assert len(skyhaul.load(shop, orders=[{"id": "c", "x_km": 1, "y_km": 0}]).orders) == 1
    assert shop.vary(changes={"orders.a.due_min": 1}).orders[0].due_s == 60
    assert generate(kind="city", orders=9, drones=2, seed=1) == skyhaul.generate("city", 9, 2, 1)
    for name in ("demo", "network", "town", "truck", "tight", "queues", "coot", "weighted"):
        assert skyhaul.load(name).orders


def test_trucks_and_imports(shop, tmp_path):
    van = skyhaul.Truck(id="van", speed_mps=5)
    scenario = skyhaul.Scenario(depots=shop.depots, trucks=[van], orders=shop.orders)
    steps = [skyhaul.Step(drive="a"), skyhaul.Step(serve="a"), skyhaul.Step(drive="hub")]
    plan = skyhaul.Plan(
        trucks=[skyhaul.TruckPlan(truck="van", steps=steps)],
        unserved=[skyhaul.Unserved(id="b", reason="closed today")],
    )
    day = skyhaul.simulate(scenario, plan)
    assert (day.kpis["makespan_s"], day.unserved) == (410, {"b": "closed today"})
    write_inputs(tmp_path)
    tiny = import_scenario(kind="tspd", path="tiny.txt")
    best = import_solution(kind="tspd", path="tiny-solution.txt", scenario=tiny, hold=False)
    assert skyhaul.import_scenario("tspd", "tiny.txt") == tiny
    assert skyhaul.import_solution("tspd", "tiny-solution.txt", tiny) == best
    assert skyhaul.simulate(tiny, best).kpis["makespan_s"] == approx(20)


def test_a_day_and_its_reports(shop, plan, tmp_path):
    day = skyhaul.simulate(
        scenario=shop, plan=plan, rescue="fifo", engine="fast", seed=1, replication=2, nominal=False
    )
    assert isinstance(day, skyhaul.Result)
    assert (day.scenario, day.plan, day.planner, day.run["seed"]) == (shop, plan, None, 1)
    assert (day.kpis["lateness_s"], day.unserved, day.violations) == (20, {}, [])
    assert (sum(day.delay_causes.values()), day.bottleneck) == (approx(20), "no free drone")
    assert day.orders["served_s"].tolist() == [110, 320]
    assert day.trips["stops"].tolist() == [["a"], ["b"]]
    assert day.events["distance_m"].sum() == reports.flight_list(day)["distance_m"].sum() == 4000
    assert day.resources["resource"].tolist() == ["bays", "pads"]
    assert day.to_dict()["kpis"] == day.kpis
    assert "shop" in reports.summary(result=day)
    assert "<table" in day._repr_html_()
    assert reports.geojson(result=day)["type"] == "FeatureCollection"
    assert len(reports.save(result=day, out=None, report="day.html", keep=())) == 1
    reports.save_solution(result=skyhaul.simulate("coot", "coot"), path="coot.sol")
    assert (tmp_path / "coot.sol").read_text().startswith("Route")
    for draw in (pictures.route_map, pictures.timeline, pictures.battery_curves):
        assert isinstance(draw(day), Figure)
    assert isinstance(pictures.range_curves(scenario=shop), Figure)
    assert isinstance(pictures.coverage_map(scenario=shop, opened=["mast"]), Figure)


def test_planning(shop, plan):
    calls = []
    limits = {"seconds": 60, "iterations": 20, "seed": 1, "workers": 1}
    best = skyhaul.plan(
        scenario=shop, planner="search", start=plan, progress=lambda *n: calls.append(n), **limits
    )
    assert (best.kpis["objective"], best.planner.name) == (20, "search")
    assert best.planner.seconds >= 0
    assert {len(call) for call in calls} <= {2}
    assert skyhaul.simulate(shop, best).kpis == best.kpis
    noisy = shop.vary({"uncertainty.flight.cv": 0.1})
    assert skyhaul.plan(noisy, robust="mean", iterations=20, workers=1).kpis["served"] == 2
    assert skyhaul.plan(shop, "rules", settings={"order_rule": 2}).kpis["served"] > 0
    assert skyhaul.plan("weighted", "coa3", iterations=100).planner.history
    assert skyhaul.simulate(shop, planner="rules").planner.name == "rules"
    replan = skyhaul.Replan(planner="search", iterations=10)
    assert skyhaul.simulate(shop, policy=replan).kpis["served"] == 2


def test_a_running_day(shop, plan):
    day = skyhaul.start(
        scenario=shop, plan=plan, rescue="fifo", seed=1, replication=1, nominal=True
    )
    day = pickle.loads(pickle.dumps(day.run(until_s=150)))
    assert isinstance(day, skyhaul.RunningDay)
    assert (day.now_s, len(day.served), day.is_over) == (150, 1, False)
    assert day.copy().finish().kpis == skyhaul.simulate(shop, plan).kpis
    assert skyhaul.plan(shop, start=day, iterations=10, workers=1).kpis["served"] == 2
    assert skyhaul.start(shop, policy="fifo").finish().kpis["served"] == 2


def test_own_policy_planner_and_process(shop, plan):
    class Patient:
        def decide(self, view):
            assert isinstance(view, skyhaul.View)
            assert (view.drone, view.spec.speed_mps, view.depot) == ("kite", 10, "hub")
            assert (view.depots, len(view.idle)) == (shop.depots, 0)
            assert set(view.stations) <= set(shop.stations)
            assert 0 < view.battery_wh <= 100
            if view.now_s < 30:
                return skyhaul.Wait(until_s=30)
            order = view.waiting[0]
            trip = view.estimate(orders=[order])
            assert view.distance_m(origin="hub", place=order.id) == 1000
            assert (trip.back_s, len(trip.served_s)) == (view.now_s + 210, 1)
            assert trip.cost >= 0
            return skyhaul.Trip(stops=trip.stops) if order.id == "a" else [order.id]

    class Fixed:
        def plan(self, scenario):
            return plan

    def inspection(sim):
        assert (sim.scenario, "hub" in sim.pads) == (shop, True)
        yield sim.env.timeout(200)
        with sim.bays["hub"].request() as bay:
            yield bay
            yield sim.env.timeout(50)

    assert skyhaul.simulate(shop, policy=Patient()).orders["served_s"].tolist() == [140, 350]
    assert skyhaul.plan(shop, Fixed()).kpis == skyhaul.plan(shop, lambda scenario: plan).kpis
    day = skyhaul.simulate(shop, plan, engine="simpy", processes=[inspection])
    assert day.orders["served_s"].tolist() == [110, 360]


def test_errors_and_notes(shop, tmp_path, caplog):
    with pytest.raises(skyhaul.InputError) as caught:
        shop.vary({"drones.kite.speed_mps": -1})
    assert isinstance(caught.value, ValueError)
    assert isinstance(caught.value, skyhaul.SkyhaulError)
    assert len(caught.value.faults) == 1
    with pytest.raises(skyhaul.PlanRefused):
        skyhaul.simulate(shop, {"drones": [{"drone": "kite", "trips": [{"stops": ["a", "b"]}]}]})
    (tmp_path / "orders.csv").write_text("id,x_m,y_m,colour\nc,1,1,red\n")
    skyhaul.load(shop, orders="orders.csv")
    assert [note.name for note in caplog.records if "colour" in note.getMessage()] == ["skyhaul"]


def test_stress(shop, plan):
    calls = []
    result = skyhaul.stress(
        scenario=shop.vary({"uncertainty.flight.cv": 0.1}),
        runs=[plan, "fifo"],
        names=["mine", "theirs"],
        rescue="nearest",
        replications=4,
        precision=1e-9,
        kpi="energy_wh",
        seed=1,
        engine="fast",
        journal="days.journal",
        progress=lambda done, total: calls.append(done),
        **ON_ONE_CORE,
    )
    assert isinstance(result, skyhaul.StressResult)
    assert (list(result.names), result.scenario.name) == (["mine", "theirs"], "shop")
    assert len(result.days) == calls[-1] == 8
    assert {"mean", "p50", "p95", "p99", "cvar95"} <= set(result.summary)
    assert len(result.differences) > 0
    assert (len(result.orders), len(result.vehicles)) == (4, 2)
    assert len(result.resources) >= 2
    assert result.wall_s == approx(result.to_dict()["wall_s"], abs=0.01)
    assert result.replay(name="mine", replication=0).kpis["energy_wh"] == result.days.energy_wh[0]
    assert "theirs" in reports.summary(result)
    assert isinstance(pictures.spread(result), Figure)
    assert isinstance(pictures.fragile_orders(result), Figure)


def test_sweep(shop):
    result = skyhaul.sweep(
        scenario=shop,
        vary={"drones": [1, 2]},
        runs=["fifo"],
        names=["first come"],
        planner="rules",
        iterations=2,
        rescue="fifo",
        on_time=0.9,
        on_days=0.5,
        replications=2,
        seed=1,
        engine="fast",
        journal="sweep.journal",
        progress=lambda done, total: None,
        **ON_ONE_CORE,
    )
    assert isinstance(result, skyhaul.SweepResult)
    assert (len(result.points), list(result.varied), result.sized) == (4, ["drones"], "drones")
    assert result.sizing == result.to_dict()["sizing"]
    assert result.wall_s > 0
    assert "first come" in reports.summary(result)
    assert isinstance(pictures.sweep_curves(result), Figure)


def test_compare(shop, plan, tmp_path):
    result = skyhaul.compare(
        scenarios=[shop],
        planners={"theirs": "rules:order_rule=2", "mine": lambda scenario: plan},
        seeds=2,
        seed=1,
        seconds=None,
        seconds_per_order=30,
        iterations=5,
        optima={"shop": 20},
        journal="journal.jsonl",
        progress=lambda done, total: None,
        **ON_ONE_CORE,
    )
    assert (len(result.runs), result.table["mean_gap_pct"].min()) == (4, 0)
    assert "objective" in result.history
    save_comparison(result, "compared")
    assert (tmp_path / "compared" / "runs.csv").exists()


def test_network_design_and_risk():
    scenario = skyhaul.generate("network", orders=4, drones=2)
    front = skyhaul.pareto(
        scenario=scenario,
        settings={"population": 8},
        seconds=60,
        iterations=1,
        seed=1,
        progress=lambda *_: None,
    )
    assert isinstance(front, skyhaul.Front)
    number = front.choose(limits={"unserved": 0}, weights={"risk": 1})
    assert front.pick(limits={"unserved": 0}, weights={"risk": 1}) == front.entries[number - 1].plan
    assert front.entries[number - 1].kpis["risk"] == front.table["risk"][number]
    assert front.run["seed"] == 1
    front.save(path="front.json")
    again = skyhaul.load_front(scenario=scenario, path="front.json")
    assert again.to_dict()["front"] == front.to_dict()["front"]
    assert skyhaul.assess_risk(scenario=scenario, evidence={"zone": "city"})["risk_per_km"] > 0


def test_calibration(shop, tmp_path):
    write_inputs(tmp_path)
    fit = skyhaul.calibrate(log={"file": "flights.csv", "columns": {"used": "energy_wh"}})
    assert isinstance(fit, skyhaul.Calibration)
    assert len(fit.flights) == 14
    assert fit.to_dict()["error"]["mean"] < 0.05
    assert fit.error
    changes = {"drones": [{"id": "fitted", **fit.drone}], "uncertainty": fit.uncertainty}
    fitted = skyhaul.load(shop.to_dict() | changes)
    assert fitted.drones[0].energy.model == "linear"
    assert isinstance(pictures.fit_errors(fit), Figure)


def test_training(shop):
    options = {"minutes": None, "generations": 1, "seed": 1, "workers": 1, "out": "agent.npz"}
    agent = skyhaul.train(scenario=shop, progress=lambda *_: None, **options)
    assert isinstance(agent, skyhaul.Agent)
    assert len(agent.curve) > 0
    assert agent.baseline is not None
    assert isinstance(pictures.learning_curve(agent), Figure)
    agent.save(path="copy.npz")
    observation, info = gymnasium.make("skyhaul/Dispatch-v0", scenario=shop).reset(seed=0)
    action = skyhaul.load_agent(path="copy.npz").act(observation, mask=info["action_mask"])
    assert info["action_mask"][action]
    assert skyhaul.simulate(shop, policy="agent.npz").kpis["served"] == 2


def test_dispatch(shop):
    options = {"reward_scale": 1, "render_mode": "rgb_array", "max_episode_steps": 99}
    env = gymnasium.make("skyhaul/Dispatch-v0", scenario=shop, **options)
    _, info = env.reset(seed=1, options={"replication": 2})
    assert (env.observation_space.shape, env.action_space.n) == ((128,), 12)
    assert set(env.unwrapped.candidates) >= {"a", "b"}
    assert np.array_equal(copy.deepcopy(env.unwrapped).action_masks(), info["action_mask"])
    assert env.render().ndim == 3
    choose, total = skyhaul.actor(env=env, policy="earliest-due"), 0
    while "kpis" not in info:
        _, reward, _, _, info = env.step(choose())
        total += reward
        assert not info["illegal"]
    assert -total == approx(env.unwrapped.result().kpis["objective"]) == 20


def test_a_batch(shop):
    options = {"workers": 1, "autoreset_mode": "SameStep", "reward": lambda before, after: 7}
    batch = gymnasium.make_vec("skyhaul/Dispatch-v0", 2, scenario=shop, **options)
    _, info = batch.reset(seed=0)
    observations, rewards, *_ = batch.step(info["action_mask"].argmax(axis=1))
    assert (observations.shape, rewards.tolist()) == ((2, 128), [7, 7])


def test_a_batch_for_stable_baselines(shop):
    if os.environ.get("CI") != "true":
        pytest.importorskip("stable_baselines3", reason='it needs the extra: pip install ".[rl]"')
    from skyhaul.envs.sb3 import DispatchVecEnv

    assert DispatchVecEnv(2, scenario=shop).reset().shape == (2, 128)


def test_replan(shop, plan):
    options = {"interval_s": 100, "prices_s": {"search": 0}, "iterations": 10, "reward_scale": 1}
    env = gymnasium.make("skyhaul/Replan-v0", scenario=shop, plan=plan, **options).unwrapped
    _, info = env.reset(seed=1)
    assert (env.observation_space.shape, env.action_space.n) == ((14,), 6)
    assert (env.now_s <= 100, len(env.stranded), env.action_masks()[0]) == (True, 0, True)
    env.hand_in(env.rest)
    while "kpis" not in info:
        *_, info = env.step(5)
        assert info["changed"] in (True, False)
    assert env.result().kpis["objective"] == 20


def test_the_version_and_schemas():
    assert run_command("--version").split() == ["skyhaul", skyhaul.__version__]
    assert '"orders"' in run_command("schema")
    assert '"trips"' in run_command("schema --plan")
