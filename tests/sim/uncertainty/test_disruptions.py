"""Each disruption's rule, on a day that is small enough to work out by hand."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import skyhaul


def day(uncertainty, orders=({},), drones=1, drone=(), **hub):
    """Orders are 1 km north of the hub, 100 s away, and a drone draws 1 Wh a second."""
    energy = {"model": "linear", "w_per_kg": 0, "base_w": 3600}
    kind = {"speed_mps": 10, "mass_kg": 1, "energy": energy, "max_parcels": 1, **dict(drone)}
    return skyhaul.load(
        {
            "objective": "waiting",
            "depots": [{"id": "hub", "x_m": 0, "y_m": 0, **hub}],
            "drones": [{"id": "d", "count": drones, **kind}],
            "orders": [
                {"id": f"o{n}", "x_m": 0, "y_m": 1000, "weight_kg": 1, **order}
                for n, order in enumerate(orders)
            ],
            "uncertainty": uncertainty,
        }
    )


def plan(*drones):
    entries = [[{"stops": trip.split()} for trip in trips] for trips in drones]
    return {"drones": [{"drone": f"d-{n}", "trips": each} for n, each in enumerate(entries, 1)]}


def fly(scenario, **how):
    return skyhaul.simulate(scenario, **how or {"policy": "fifo"})


def days(scenario, count, run="fifo"):
    return skyhaul.stress(scenario, run, replications=count, workers=1).days


@pytest.mark.parametrize(
    ("from_deg", "out_s", "back_s"),
    [(0, 250, 62.5), (180, 62.5, 250), (90, 125, 125)],  # 10 - 6, 10 + 6, and sqrt(100 - 36) m/s
)
@pytest.mark.parametrize("on_earth", [False, True])
def test_wind_changes_ground_speed_and_energy(from_deg, out_s, back_s, on_earth):
    scenario = day({"wind": {"speed_mps": 6, "from_deg": from_deg}})
    if on_earth:
        north = math.degrees(1000 / scenario.earth_radius_m)
        places = {"depots.hub": {"lat": 50, "lon": 9}, "orders.o0": {"lat": 50 + north, "lon": 9}}
        scenario = scenario.vary(places)
    kpis = fly(scenario).kpis
    assert (kpis["waiting_s"], kpis["energy_wh"]) == approx((out_s, out_s + back_s))
    assert fly(scenario, policy="fifo", nominal=True).kpis["waiting_s"] == approx(100)


@pytest.mark.parametrize("how", [{"policy": "fifo"}, {"plan": plan(["o0"])}])
def test_drones_wait_for_the_wind_to_drop(how):
    hours = [{"speed_mps": 7}, {"speed_kmh": 36}, {"speed_mps": 0}]
    result = fly(day({"wind": {"hours": hours, "limit_mps": 5}}, [{"due_s": 100}]), **how)
    assert result.kpis["waiting_s"] == 7300
    assert result.bottleneck == "disruptions"
    gale = fly(day({"wind": {"speed_mps": 6}}, drone={"max_wind_mps": 5}), **how)
    assert "wind" in gale.unserved["o0"]


def test_an_outage_holds_up_the_queue_in_order():
    outages = [{"site": "hub", "at": "00:00:05", "duration_s": 45}, {"at_s": 40, "duration_s": 60}]
    result = fly(day({"outages": outages}, [{"setup_s": 10}] * 3, drones=3, loading_bays=1))
    assert result.orders["served_s"].tolist() == [110, 210, 220]


def test_breakdowns_come_at_their_rate_and_cost_their_repair():
    flown = days(day({"breakdowns": {"every_s": 400, "repair_s": 50}}), 20_000)
    probability = 1 - math.exp(-100 / 400)
    assert flown["breakdowns"].mean() == approx(2 * probability, rel=0.03)
    assert (flown["makespan_s"] == 200 + 50 * flown["breakdowns"]).all()


def test_a_plan_sticks_to_its_trips_or_hands_stranded_orders_over():
    # Only a leg that takes time can have a fault, and o1 and o2 are at the hub.
    scenario = day({"breakdowns": {"every_s": 1e-3}}, [{}, {"y_m": 0}, {"y_m": 0}], drones=2)
    stuck = fly(scenario, plan=plan(["o0", "o1"]))
    assert stuck.unserved["o0"] == "d-1 broke down at o0 at 00:01:40"
    assert stuck.unserved["o1"].startswith("its trip was never flown")
    rescued = fly(scenario, plan=plan(["o0", "o1"]), rescue="fifo")
    assert rescued.to_dict()["orders"][1] == {"id": "o1", "served_s": 100, "vehicle": "d-2"}
    assert rescued.unserved["o2"] == "the plan leaves it out"


def test_a_rescue_changes_nothing_on_a_day_with_no_failure():
    scenario = skyhaul.generate("city", orders=60).vary({"uncertainty.flight": None})
    made = skyhaul.simulate(scenario, policy="insertion", nominal=True).plan
    assert fly(scenario, plan=made, rescue="fifo").events.equals(fly(scenario, plan=made).events)


def test_cancelled_orders_are_unserved_but_cost_no_penalty():
    at_once = fly(day({"cancellations": {"chance": 1}}), plan=plan(["o0"]))
    assert at_once.unserved == {"o0": "it was cancelled at 00:00:00"}
    assert (at_once.kpis["objective"], at_once.kpis["energy_wh"]) == (0, 0)
    # Half are cancelled within 400 s, and a quarter of those before the drone is there.
    flown = days(day({"cancellations": {"chance": "50%", "within_s": 400}}), 20_000)
    assert flown["cancelled"].mean() == approx(0.125, rel=0.05)
    assert (flown["on_time_share"] == 1).all()


def test_a_failed_parcel_flies_home_and_is_tried_again():
    scenario = day({"failed_deliveries": {"chance": 0.4, "attempts": 3}})
    flown = days(scenario, 20_000)
    assert flown["unserved"].mean() == approx(0.4**3, rel=0.08)
    assert set(flown["waiting_s"]) == {0, 100, 300, 500}
    assert days(scenario, 20_000, plan(["o0"]))["unserved"].mean() == approx(0.4, rel=0.03)


def test_a_parcel_that_goes_back_leaves_no_room_for_a_pickup():
    orders = [{}, {"weight_kg": 0, "pickup_kg": 1, "y_m": 500}]
    scenario = day({"failed_deliveries": {"chance": 0.5}}, orders, drone={"payload_kg": 1})
    risks = skyhaul.stress(scenario, plan(["o0 o1"]), replications=5000).orders
    assert risks["unserved_chance"].tolist() == approx([0.5, 0.75], abs=0.02)


@pytest.mark.parametrize(("loss", "groundings"), [(0.19, 0), (0.61, 1)])
def test_a_worn_battery_holds_less(loss, groundings):
    result = fly(day({"worn_batteries": {"loss": loss}}, drone={"battery_wh": 250}))
    assert result.kpis["groundings"] == groundings
    assert result.events["battery_wh"][0] == approx(250 * (1 - loss))


@pytest.mark.parametrize("run", ["fifo", plan(["o0"])])
def test_late_releases_follow_their_distribution(run):
    late = {"late_releases": {"chance": 0.3, "delay_s": 200, "cv": 0.5}}
    delays_s = days(day(late), 5000, run)["waiting_s"] - 100
    assert (delays_s > 0).mean() == approx(0.3, abs=0.02)
    law = stats.lognorm(math.sqrt(math.log(1.25)), scale=200 / math.sqrt(1.25))
    assert stats.kstest(delays_s[delays_s > 0], law.cdf).pvalue > 0.01


def test_a_shared_factor_does_not_average_out():
    scenario = day({"day": {"cv": 0.2}}, [{}] * 50)
    assert days(scenario, 4000)["makespan_s"].std() == approx(0.2 * 10_000, rel=0.05)
    independent = scenario.vary({"uncertainty": {"flight": {"cv": 0.2}}})
    assert days(independent, 4000)["makespan_s"].std() == approx(0.2 * 100 * 10, rel=0.05)


@pytest.mark.parametrize(
    ("text", "options"),
    [("seconds\n2\n\n2\n8\n", {}), ("Log\nid;Time\na;2,0\nb;2\nc;8\n", {"column": "time"})],
)
def test_measurements_become_factors_with_mean_1(tmp_path, text, options):
    (tmp_path / "times.csv").write_text(text)
    scenario = day({"flight": {"samples": {"file": tmp_path / "times.csv", **options}}})
    shares = days(scenario, 6000)["waiting_s"].value_counts(normalize=True)
    assert shares.to_dict() == approx({50: 2 / 3, 200: 1 / 3}, abs=0.02)


def test_random_demand_is_poisson_at_each_hours_rate():
    scenario = day({"demand": {"per_hour": [3, 0, 9]}}, [{"release_s": 50, "due_s": 650}], drones=5)
    counts = days(scenario, 500)["orders"]
    assert (counts.mean(), counts.var()) == approx((12, 12), rel=0.15)
    drawn = [fly(scenario, policy="fifo", seed=seed).scenario.orders for seed in range(60)]
    hours = np.array([order.release_s // 3600 for orders in drawn for order in orders])
    assert np.bincount(hours.astype(int)) / 60 == approx([3, 0, 9], rel=0.2)
    assert all(order.due_s - order.release_s == approx(600) for order in drawn[0])


def test_resampled_days_are_like_the_users_own():
    orders = [{"release_s": 3000 * n, "weight_kg": 5 * n} for n in range(2)]
    scenario = day({"demand": {"scale": 4, "scatter_m": 50}}, orders, drone={"payload_kg": 2})
    result = skyhaul.stress(scenario, "fifo", replications=200, workers=1)
    assert result.days["orders"].mean() == approx(8, rel=0.1)
    assert result.orders["unserved_chance"].tolist() == [0, 1]
    assert result.replay().kpis["objective"] == result.days["objective"].max()
    assert all(0 < math.hypot(o.x_m, o.y_m - 1000) <= 50 for o in result.replay().scenario.orders)
    with pytest.raises(skyhaul.InputError, match="random demand"):
        fly(scenario, plan=plan(["o0"]))


@pytest.mark.parametrize(
    ("uncertainty", "message"),
    [
        ({"outages": [{"site": "hob", "duration_s": 5}]}, 'site: "hob" is not.*mean "hub"'),
        ({"wind": {}}, "wind: the wind needs either speed_mps or hours"),
        ({"flight": {"cv": 1, "samples": [1]}}, "flight, cv: .* takes only samples"),
        ({"cancellations": {"chance": 5}}, "chance: 5 must be at most 1"),
    ],
)
def test_bad_uncertainty_is_named(uncertainty, message):
    with pytest.raises(skyhaul.InputError, match=message):
        day(uncertainty)
