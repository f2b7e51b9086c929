import json
import subprocess
import sys

import pytest

from skyhaul.scenarios import InputError, Order, bundled, load, load_plan

HUB = {"id": "hub", "x_m": 0, "y_m": 0}


def day(**keys):
    return {"depots": [HUB], **keys}


def drone(**keys):
    return day(drones=[{"id": "d", "speed_mps": 1, **keys}])


def order(**keys):
    return day(orders=[{"id": "a", "x_m": 1, "y_m": 1, **keys}])


def test_the_bundled_names():
    days = "coot demo dispatch-large dispatch-medium dispatch-small hub meals medical network"
    days += " queues relay relay-priced stormy tight town truck weighted"
    assert bundled() == days.split()
    assert len(load("demo").orders) == 400


@pytest.mark.parametrize("name", bundled())
def test_a_saved_scenario_loads_back_equal(name, tmp_path):
    scenario = load(name)
    scenario.save(tmp_path / "day.json")
    assert load(tmp_path / "day.json") == scenario
    assert "null" not in (tmp_path / "day.json").read_text()


def test_other_units():
    energy = {"model": "linear", "w_per_kg": 90, "base_kw": 0.5}
    scenario = load(
        day(
            start="11:00",
            end="12:40",
            stations=[{"id": "s", "x_km": 1.5, "y_mi": 1, "swap_min": 2, "charge": "1.2 kW"}],
            drones=[{"id": "d", "speed_kmh": 72, "mass_g": 650, "energy": energy}],
        )
    )
    [site], [kite] = scenario.stations, scenario.drones
    assert (site.x_m, site.y_m, site.swap_s, site.charge_w) == (1500, 1609.344, 120, 1200)
    assert (kite.speed_mps, kite.mass_kg, kite.energy.base_w) == (20, 0.65, 500)
    assert scenario.end_s == 6000


FAULTY = {
    'Did you mean "payload_lb"': drone(paylaod_lb=3),
    "speed_mps: 0 must be more than 0": drone(speed_mps=0),
    "speed_mps is given twice": drone(speed_kmh=3),
    "mass_kg: energy needs": drone(energy={"model": "rotor", "k": 1}),
    '"jet" is not an energy model': drone(mass_kg=1, energy={"model": "jet"}),
    'is not a depot. Did you mean "hub"': drone(depot="hubb"),
    "weight_g: -5 must be at least 0": order(weight_g=-5),
    "weight_kg: nan is not a finite number": order(weight_kg=float("nan")),
    "weight_kg: true is not a number": order(weight_kg=True),
    "due: 600 has no unit": order(due=600),
    'is a clock time, which has no unit. Name it "due"': order(due_min="12:40"),
    "may be hours or minutes": order(service="1:30"),
    "set start": order(release="23:50", due="00:10"),
    '"hub" is already an id in depots': order(id="hub"),
    "is not a clock time": order(due="12:00") | {"start": "noonish"},
    "Upgrade skyhaul": day(format=2),
    'Did you mean "town"': "twon",
    "is a table, not a scenario": "orders.csv",
    "there is no such file": "missing.json",
}


@pytest.mark.parametrize("message", FAULTY)
def test_a_fault_is_named(message):
    with pytest.raises(InputError) as caught:
        load(FAULTY[message])
    assert message in str(caught.value)


def test_several_faults_are_listed_with_their_file(tmp_path):
    path = tmp_path / "day.json"
    path.write_text(json.dumps(drone(reserve=2) | order(weight_lb="heavy")))
    with pytest.raises(InputError) as caught:
        load(path)
    assert caught.value.faults == [
        f'{path}, drones row 1 ("d"), reserve: 2 must be less than 1.',
        f'{path}, orders row 1 ("a"), weight_lb: "heavy" is not a weight. Write 2.5 or "2.5 kg".',
    ]


def test_tables_lie_beside_the_scenario_and_new_orders_in_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "site").mkdir()
    files = {
        "site/day.toml": 'depots = "hubs.csv"\ndrones = "fleet.csv"\n'
        'orders = {file = "gone.csv", columns = {Job = "id"}}',
        "site/hubs.csv": "id,x_m,y_m,pads\nhub,0,0,2",
        "site/fleet.csv": "id,Speed (m/s),mass_kg,safe_return,energy.model,energy.k\n"
        "d,9,4,Yes,rotor,45",
        "today.csv": "Job,x_km,y_km\n007,1,2",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    scenario = load("site/day.toml", orders="today.csv")
    assert (scenario.name, scenario.depots[0].pads) == ("day", 2)
    assert (scenario.drones[0].safe_return, scenario.drones[0].energy.k) == (True, 45)
    assert scenario.orders == (Order(id="007", x_m=1000, y_m=2000),)


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("road_times", "min,hub,a\nhub,0,2\na,1.5,0"),
        ("road_times", "Roads\nseconds;a;hub\nhub;120;\na;;90,0"),
        ("road_times_min", ",hub,a\nhub,0,2\na,1.5,0"),
        ("road_times", "Time (min),To,From,km\n2,a,hub,1\n1.5,hub,a,1"),
        ("road_times", None),
    ],
)
def test_road_times(key, text, tmp_path):
    roads = {"ids": ["hub", "a"], "times_min": [[0, 2], [1.5, 0]]}
    if text:
        roads = tmp_path / "roads.csv"
        roads.write_text(text)
    times = load(order() | {"trucks": [{"id": "t", key: roads}]}).trucks[0].road_times
    assert (times.ids, times.times_s) == (("hub", "a"), ((0, 120), (90, 0)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",hub,a\nhub,0,2\na,1,0", "no unit"),
        ("from,to,time_s\nhub,a,5", 'no time from "a" to "hub"'),
        ("s,hub,a\nhub,0,-2\na,1,0", 'row 2, from "hub" to "a": "-2"'),
        ("s,hub,b\nhub,0,2\nb,1,0", 'order "a" is missing'),
    ],
)
def test_faulty_road_times(text, message, tmp_path):
    (tmp_path / "roads.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        load(order() | {"trucks": [{"id": "t", "road_times": tmp_path / "roads.csv"}]})


def test_plans(tmp_path):
    plan = load_plan({"drones": [{"drone": "d", "trips": [{"stops": [7], "not_before_min": 2}]}]})
    [trip] = plan.drones[0].trips
    assert (trip.stops, trip.not_before_s) == (("7",), 120)
    plan.save(tmp_path / "plan.json")
    assert load_plan(tmp_path / "plan.json") == plan
    assert len(load_plan("queues").drones) == 3
    with pytest.raises(InputError, match="is a plan, not a scenario"):
        load(tmp_path / "plan.json")
    with pytest.raises(InputError, match="step 1: a step has one of"):
        load_plan({"trucks": [{"truck": "t", "steps": [{"drive": "a", "serve": "a"}]}]})


def test_loading_imports_no_heavy_library(tmp_path):
    code = (
        "import sys, skyhaul.scenarios as s; s.load('town');"
        "assert not {'pandas', 'openpyxl'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=tmp_path)
