"""Pilots and hours, against the worked example, queueing theory and hand-worked days."""

import heapq
import math

import numpy as np
import pytest
from pytest import approx

import skyhaul

ENGINES = ["fast", "simpy"]


def day_with(orders, **keys):
    """A flight of 1 km takes 100 s."""
    rows = [{"id": f"o{at}", "x_m": 1000, "y_m": 0} | order for at, order in enumerate(orders)]
    drones = [{"id": "d", "count": len(rows), "speed_mps": 10} | keys.pop("drone", {})]
    depots = [{"id": "hub", "x_m": 0, "y_m": 0} | keys.pop("depot", {})]
    return skyhaul.load({"depots": depots, "drones": drones, "orders": rows} | keys)


def one_each(day):
    pairs = zip((name for row in day.drones for name in row.ids), day.orders, strict=True)
    return {"drones": [{"drone": name, "trips": [{"stops": [row.id]}]} for name, row in pairs]}


def served_s(day, engine="fast", **options):
    return (
        skyhaul.simulate(day, one_each(day), engine=engine, **options).orders["served_s"].tolist()
    )


@pytest.mark.parametrize("engine", ENGINES)
def test_the_worked_example(engine):
    day = skyhaul.simulate("relay-priced", "relay", engine=engine)
    orders, events = day.orders.set_index("id"), day.events
    assert orders["picked_up_s"][["a", "b", "e"]].tolist() == [400, 420, 400]
    assert orders["served_s"].tolist() == [730, 1260, 1690, 1060, 1800]
    [wait] = events[events["activity"] == "pilot_queue"].itertuples()
    assert wait.end_s - wait.start_s == 1530
    expected = {"lateness_s": 1450, "max_late_s": 1390, "energy_wh": 180, "distance_m": 16000}
    expected |= {"driven_m": 4500, "makespan_s": 1790, "outsourced": 1, "total_cost": 94.09}
    expected |= {"cost_per_delivery": 18.818, "co2_kg": 0.522}
    assert {key: day.kpis[key] for key in expected} == approx(expected)
    items = {"drones": 42, "energy": 0.09, "pilots": 36, "couriers": 6, "fallback": 10}
    assert day.costs.groupby("item")["cost"].sum().to_dict() == approx(items)
    assert day.bottleneck == "pilot queue"


def queueing_day(count, seed):
    """Poisson arrivals at 1 in 100 s, exponential trips of 240 s, and three places."""
    rng = np.random.default_rng(seed)
    arrivals_s, trips_s = np.cumsum(rng.exponential(100, count)), rng.exponential(240, count)
    orders = [{"release_s": a, "x_m": 5 * t} for a, t in zip(arrivals_s, trips_s, strict=True)]
    day = day_with(orders, pilots=[{"id": "p", "drones_each": 2}, {"id": "q"}])
    return day, arrivals_s, trips_s


@pytest.mark.parametrize("engine", ENGINES)
def test_the_queue_follows_the_many_server_recursion(engine):
    (day, arrivals_s, trips_s), free_s, expected_s = queueing_day(300, 0), [0.0] * 3, []
    for arrival_s, trip_s in zip(arrivals_s, trips_s, strict=True):
        start_s = max(arrival_s, free_s[0])
        heapq.heapreplace(free_s, start_s + trip_s)
        expected_s.append(start_s + trip_s / 2)
    assert served_s(day, engine) == approx(expected_s)


@pytest.mark.slow
def test_the_mean_wait_is_erlangs():
    load, places, means_s = 2.4, 3, []
    top = load**places / math.factorial(places) / (1 - load / places)
    waits = top / (top + sum(load**n / math.factorial(n) for n in range(places)))
    for seed in range(12):
        day, arrivals_s, trips_s = queueing_day(8000, seed)
        day = day.vary({"drones.d.count": 100, "drones.d.max_parcels": 1})
        times_s = skyhaul.simulate(day, policy="fifo").orders["served_s"]
        means_s.append(np.mean(times_s - trips_s / 2 - arrivals_s))
    half_s = 2.201 * np.std(means_s, ddof=1) / math.sqrt(12)
    assert np.mean(means_s) == approx(waits * 240 / (places - load), abs=half_s)
    assert half_s < 0.2 * np.mean(means_s)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_depots_own_pilot_goes_first_and_a_late_shift_is_waited_for(engine):
    pilots = [{"id": "any"}, {"id": "own", "depot": "hub"}, {"id": "late", "start_s": 150}]
    day = day_with([{}] * 4, pilots=pilots)
    trips = skyhaul.simulate(day, one_each(day), engine=engine).trips
    assert trips["pilot"].tolist() == ["own", "any", "late", "own"]
    assert trips["depart_s"].tolist() == [0, 0, 150, 200]


@pytest.mark.parametrize("engine", ENGINES)
def test_orders_are_unserved_when_no_pilot_has_a_shift_left(engine):
    day = day_with([{}, {}], pilots=[{"id": "p", "end_s": 200}])
    for how in ({"plan": one_each(day)}, {"policy": "fifo"}, {"policy": "auto"}):
        result = skyhaul.simulate(day.vary({"drones.d.max_parcels": 1}), **how, engine=engine)
        assert (result.kpis["served"], result.kpis["lost_drones"]) == (1, 0)
        assert "pilot" in next(iter(result.unserved.values()))


@pytest.mark.parametrize("engine", ENGINES)
def test_hours_cross_midnight_and_include_only_their_start(engine):
    releases = ["21:00", "22:00", "01:59:59", "02:00"]
    orders = [{"release": at, "setup_s": 10, "due_s": 0} for at in releases]
    day = day_with(orders, start="20:00", depot={"hours": ["22:00-02:00"]})
    assert served_s(day, engine) == [7310, 7310, 21709, 86400 + 7310]
    assert skyhaul.simulate(day, engine=engine).bottleneck == "closed"


@pytest.mark.parametrize("engine", ENGINES)
def test_a_drone_whose_hours_end_in_the_queue_leaves_the_bay_to_others(engine):
    day = day_with([{"setup_s": 100}] * 3, depot={"loading_bays": 1})
    rows = {f"drones.{name}": {"speed_mps": 10} for name in "abc"}
    day = day.vary({"drones.d": None} | rows).vary({"drones.b.hours": "00:00-00:01"})
    assert served_s(day, engine) == [200, 86600, 300]


def test_a_drone_that_is_home_after_its_shift_is_one_violation():
    day = day_with([{}], drone={"start_s": 50, "end_s": 200})
    [violation] = skyhaul.simulate(day, one_each(day)).violations
    assert (violation["rule"], violation["at_s"]) == ("end_s", 250)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_truck_takes_no_step_in_its_break(engine):
    van = {"id": "van", "speed_mps": 10, "hours": ["00:00-00:01", "00:10-12:00"]}
    day = day_with([{}], trucks=[van], drone={"count": 0})
    steps = [{"drive": "o0"}, {"serve": "o0"}, {"drive": "hub"}]
    result = skyhaul.simulate(day, {"trucks": [{"truck": "van", "steps": steps}]}, engine=engine)
    assert (result.orders["served_s"][0], result.kpis["makespan_s"]) == (600, 700)


@pytest.mark.parametrize(("priority", "expected_s"), [(-1, [100, 800, 1000]), (1, [100, 300, 500])])
@pytest.mark.parametrize("kind", ["pilots", "bays"])
def test_a_process_asks_for_any_resource_with_a_priority(kind, priority, expected_s):
    def briefing(sim):
        yield sim.env.timeout(10)
        with getattr(sim, kind)["hub"].request(priority=priority) as request:
            yield request
            yield sim.env.timeout(500)

    day = day_with([{}] * 3, pilots=[{"id": "hub"}])
    if kind == "bays":
        day = day_with([{"setup_s": 200}] * 3, depot={"loading_bays": 1})
        expected_s = [time_s + 200 for time_s in expected_s]
    assert served_s(day, "simpy", processes=[briefing]) == expected_s


def test_a_process_sees_the_hours_and_cannot_keep_a_pilot_unnoticed():
    def keeps(sim):
        seen.extend(map(sim.opens_s, ("p", "hub", "d-1")))
        yield sim.pilots["p"].request()

    day, seen = day_with([{}], pilots=[{"id": "p", "hours": "08:00-12:00"}]), []
    with pytest.raises(skyhaul.SkyhaulError, match="stuck"):
        served_s(day, "simpy", processes=[keeps])
    assert seen == [8 * 3600, 0, 0]


def test_a_policys_wait_for_pilots_is_not_blamed_on_the_drones():
    day = day_with([{"due_s": 100}] * 6, pilots=[{"id": "p"}], drone={"max_parcels": 1})
    causes = skyhaul.simulate(day).delay_causes
    assert causes["pilot queue"] == approx(200 + 400 + 600 + 800 + 1000)


@pytest.mark.parametrize("how", [{"policy": "auto"}, {"planner": "search"}])
def test_no_drone_is_launched_to_hover_through_its_trucks_break(how):
    van = {"id": "van", "speed_mps": 5, "hours": ["00:00-00:05", "01:00-12:00"]}
    energy = {"model": "table", "load_kg": [0, 1], "cruise_w": [600, 600]}
    drone = {"count": 1, "truck": "van", "battery_wh": 100, "payload_kg": 1, "energy": energy}
    orders = [{"x_m": 2000, "due_s": 0}, {"x_m": 1000, "y_m": 1000, "due_s": 0}]
    kpis = skyhaul.simulate(day_with(orders, trucks=[van], drone=drone), **how).kpis
    assert (kpis["served"], kpis["reserve_breaches"]) == (2, 0)
