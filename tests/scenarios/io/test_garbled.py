"""A damaged file either loads or raises InputError. Nothing else may escape."""

import json
import shutil
from contextlib import suppress

import pytest
from openpyxl import Workbook

from skyhaul.scenarios import InputError, import_scenario, import_solution, load, load_plan
from skyhaul.scenarios.io.bif import read_bif
from skyhaul.scenarios.io.tables.deliveries import read_deliveries
from skyhaul.scenarios.io.tables.sources import TableFile
from support.data import ROOT, public_data
from support.garbling import survives

BUNDLED = ROOT / "scenarios" / "bundled"
ODD = [
    None,
    True,
    "",
    "x",
    "25:61",
    -1,
    10**400,
    1e308,
    [],
    [[]],
    [None],
    {},
    {"file": 3},
    {"a": 1},
]


def as_orders(path):
    return load("town", orders=path)


def as_roads(path):
    return load("queues").vary({"orders": [], "trucks.t": {"road_times": path}})


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("town.orders.csv", as_orders),
        ("town.toml", load),
        ("starter.toml", load),
        ("queues.json", load),
        ("queues.plan.json", load_plan),
    ],
)
def test_own_formats(name, read, tmp_path):
    for copy in ("town.orders.csv", "orders.csv"):
        shutil.copy(BUNDLED / "town.orders.csv", tmp_path / copy)
    survives((BUNDLED / name).read_bytes(), tmp_path / name, read)


@pytest.mark.parametrize("raw", [b"s,hub,a\nhub,0,2\na,1,0", b"from,to,min\nhub,a,2\na,hub,1"])
def test_road_tables(raw, tmp_path):
    survives(raw, tmp_path / "roads.csv", as_roads)


@pytest.mark.parametrize("column", [{}, {"column": "s"}])
def test_samples(column, tmp_path):
    def read(path):
        return load("queues").vary({"uncertainty.service": {"samples": {"file": path, **column}}})

    survives(b"Service times\ns\n41.5\n60\n38\n", tmp_path / "times.csv", read)


def test_weather(tmp_path):
    raw = b"time,wind_kmh,from_deg,rain_mm_h\n2025-03-01 00:00,12,270,0\n2025-03-02 23:00,30,,4\n"
    survives(raw, tmp_path / "w.csv", lambda path: load("town").vary({"uncertainty.weather": path}))


def test_delivery_logs(tmp_path):
    town = load("town")
    raw = f"id,served\n{town.orders[0].id},11:20\n{town.orders[1].id},11:31:05\n".encode()
    survives(
        raw, tmp_path / "log.csv", lambda path: read_deliveries(TableFile(file=str(path)), town)
    )


def test_the_tables_of_an_operation(tmp_path):
    document = {
        "start": "08:00",
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0, "hours": "08:00-12:00, 13:00-18:00"}],
        "places": [{"id": "shop", "x_m": 500, "y_m": 0}],
        "drones": [{"id": "d", "speed_mps": 20, "payload_kg": 3, "charge_to": 0.9}],
        "couriers": [{"id": "c", "x_m": 0, "y_m": 9, "speed_kmh": 15, "end": "17:00"}],
        "pilots": [{"id": "p", "drones_each": 2, "start": "08:00", "end": "16:00"}],
        "fallback": {"after_min": 30, "takes_min": 45},
        "orders": [{"id": "a", "origin": "shop", "x_m": 9, "y_m": 9, "weight_kg": 1}],
    }
    survives(json.dumps(document).encode(), tmp_path / "day.json", load)


def test_zones(tmp_path):
    ring = [[10, 10], [90, 10], [90, 90], [10, 10]]
    geometry = {"type": "MultiPolygon", "coordinates": [[ring]]}
    zone = {"type": "Feature", "properties": {"risk_per_km": 0.1}, "geometry": geometry}
    raw = json.dumps({"type": "FeatureCollection", "features": [zone]}).encode()
    survives(
        raw, tmp_path / "zones.geojson", lambda path: load("queues").vary({"airspace.zones": path})
    )


def test_risk_networks(tmp_path):
    raw = b"""network made_up { }
    variable zone { type discrete [ 2 ] { open, town }; }
    variable loss { type discrete [ 2 ] { yes, no }; }
    probability ( zone ) { table 0.7, 0.3; }
    probability ( loss | zone ) { (open) 0.1, 0.9; (town) 0.2, 0.8; }"""
    survives(raw, tmp_path / "network.bif", read_bif)


def test_workbooks(tmp_path):
    book = Workbook()
    book.active.append(["id", "lat", "lon"])
    book.save(path := tmp_path / "orders.xlsx")
    survives(path.read_bytes(), path, as_orders)


def slots(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from slots(value[key])


def test_any_value_in_any_place():
    document = json.loads((BUNDLED / "queues.json").read_text())
    roads = {"ids": ["hub"], "times_min": [[0]]}
    document |= {
        "start": "11:00",
        "uncertainty": {"energy": {"cv": 0.1}},
        "trucks": [{"id": "t", "road_times": roads}],
        "orders": [
            {"id": "a", "x_km": 1, "y_m": 0, "release": "11:00", "due": "11:30", "by": "drone"}
        ],
    }
    sheet = {"range_empty_km": 9, "range_loaded_km": 6}
    document["drones"].append({"id": "e", "preset": "lu", "data_sheet": sheet})
    load(document)
    for parent, key in list(slots(document)):
        kept = parent[key]
        for parent[key] in ODD:
            with suppress(InputError):
                load(document)
        parent[key] = kept


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("tspd", "uniform-1-n11.txt"),
        ("cheng", "Set_A1_Cust_10_1.txt"),
        ("vrplib", "C201R0.5.vrp"),
        ("solomon", "rc1_2_1.txt"),
        ("grubhub", "day0/orders.txt"),
        ("evrptw", "c101C5.txt"),
        ("lilim", "lc101.txt"),
        ("sartori", "bar-n100-1.txt"),
        ("mdrp", "0o50t100s1p100/couriers.txt"),
        ("mdrp", "0o50t100s1p100/orders.txt"),
        ("mfstsp", "20170608T121355407419/tbl_locations.csv"),
        ("mfstsp", "20170608T121355407419/tbl_truck_travel_data_PG.csv"),
    ],
)
def test_public_instances(kind, name, tmp_path):
    source = public_data(kind) / name
    for other in source.parent.glob("*") if "/" in name else ():
        shutil.copyfile(other, tmp_path / other.name)
    options = {"vehicles": public_data(kind) / "tbl_vehicles_101.csv"} if kind == "mfstsp" else {}
    path = tmp_path / source.name
    survives(source.read_bytes(), path, lambda path: import_scenario(kind, path, **options))


@pytest.mark.parametrize(
    ("kind", "instance", "solution"),
    [
        ("tspd", "uniform-1-n11.txt", "solutions/uniform-1-n11-DP.txt"),
        ("vrplib", "C201R0.5.vrp", "C201R0.5.sol"),
        ("mfstsp", "20170608T121355407419", "20170608T121355407419/tbl_solutions_101_1_IP.csv"),
    ],
)
def test_public_solutions(kind, instance, solution, tmp_path):
    folder = public_data(kind)
    scenario = import_scenario(kind, folder / instance, vehicles=101 if kind == "mfstsp" else None)
    raw = (folder / solution).read_bytes()
    survives(raw, tmp_path / "solution", lambda path: import_solution(kind, path, scenario))
