"""The radii against the paper's, and siting and allocation against trying every choice."""

import math
from itertools import combinations, product
from random import Random

import pytest
from pytest import approx

import skyhaul
from skyhaul.planners.budget import Budget
from skyhaul.planners.common.reach import radii
from skyhaul.planners.common.siting import SitingSettings, site, stations_to_open
from skyhaul.planners.three_stage.allocation import allocate
from skyhaul.scenarios.generators.rural import DRONE
from skyhaul.sim.build import build_world
from support.clock import Ticking
from support.days import ENERGY


def day_of(orders, stations, **drone):
    return skyhaul.load(
        {
            "objective": "energy",
            "depots": [{"id": "town", "x_m": 0, "y_m": 0}],
            "drones": [DRONE | drone],
            "stations": [
                {"id": f"s{at}", "x_km": x, "y_km": y, "candidate": is_candidate}
                for at, (x, y, is_candidate) in enumerate(stations)
            ],
            "orders": [
                {"id": f"o{at}", "x_km": x, "y_km": y, "weight_kg": weight_kg}
                for at, (x, y, weight_kg) in enumerate(orders)
            ],
        }
    )


def leg_wh(one, other, load_kg):
    """The paper's equations 9 and 12."""
    length_m = math.dist((one.x_m, one.y_m), (other.x_m, other.y_m))
    return (10.1 + load_kg) * 9.8 * (length_m / 3.5 + 200) / (3600 * 0.66)


def covered_by(day, opened, settings):
    stations, count = [row for row in day.stations if not row.candidate or row.id in opened], 0
    for order in day.orders:
        out_kg, back_kg = (5, 5) if settings.full_load else (order.weight_kg, 0)
        reached = [day.depots[0]]
        for origin in reached if settings.relays else day.depots:
            near = [row for row in stations if leg_wh(origin, row, out_kg) <= 621.6]
            reached += [row for row in near if row not in reached]
        count += any(
            leg_wh(row, order, out_kg) + leg_wh(row, order, back_kg) <= 621.6 for row in reached
        )
    return count


def test_the_radii_are_the_papers():
    drone = build_world(skyhaul.generate("rural")).vehicles[0]
    assert [round(length_m) for length_m in radii(drone, drone.payload_kg)] == [34_232, 16_766]


@pytest.mark.parametrize("energy", ENERGY, ids=lambda energy: energy["model"])
def test_a_full_drone_just_flies_its_radius_and_back(energy):
    cover_m = radii(build_world(day_of([], [], energy=energy)).vehicles[0], 5.0).cover_m
    plan = {"drones": [{"drone": "drone", "trips": [{"stops": ["o0"]}]}]}
    day = day_of([(cover_m / 1000, 0, 5)], [], energy=energy).vary({"orders.o0.pickup_kg": 5})
    assert skyhaul.simulate(day, plan).kpis["energy_wh"] == approx(0.8 * 777)


@pytest.mark.parametrize("seed", range(24))
def test_siting_matches_brute_force(seed):
    rng = Random(seed)
    orders = [(rng.uniform(0, 75), rng.uniform(-30, 30), rng.randint(1, 5)) for _ in range(12)]
    stations = [(rng.uniform(10, 65), rng.uniform(-25, 25), rng.random() < 0.85) for _ in range(7)]
    day, most = day_of(orders, stations), [None, 1, 2][seed % 3]
    settings = SitingSettings(max_new_stations=most, relays=seed % 4 > 0, full_load=seed % 8 < 4)
    candidates = [row.id for row in day.stations if row.candidate]
    choices = [each for size in range(1 + (most or 7)) for each in combinations(candidates, size)]
    best = max((covered_by(day, choice, settings), -len(choice)) for choice in choices)

    found = site(build_world(day), settings)
    assert (covered_by(day, found.opened, settings), -len(found.opened)) == best
    assert (found.covered.sum(), found.proved) == (best[0], True)

    hurried = site(build_world(day), settings, seconds=0)
    assert len(hurried.opened) <= (most or 7)
    assert most or covered_by(day, hurried.opened, settings) == best[0]


def test_it_opens_two_stations_where_a_greedy_cover_opens_three():
    orders = [(x, 27, 1) for x in (-25, -9, -8, 8, 9, 25)]
    day, settings = day_of(orders, [(x, 27, True) for x in (-17, 0, 17)]), SitingSettings()
    greedy = []
    while covered_by(day, greedy, settings) < len(orders):
        names = [row.id for row in day.stations]
        greedy.append(max(names, key=lambda name: covered_by(day, [*greedy, name], settings)))
    assert len(greedy) == 3
    assert site(build_world(day), settings).opened == ("s0", "s2")


def test_relays_are_opened_only_on_request():
    world = build_world(day_of([(100, 0, 5)], [(x, 0, True) for x in (30, 45, 60, 90)]))
    assert site(world, SitingSettings()).opened == ()
    assert stations_to_open(world) == ("s0", "s2", "s3")
    assert site(world, SitingSettings(relays=True, max_new_stations=2)).opened == ()


@pytest.mark.parametrize("most", [None, 3, 2])
def test_with_no_time_to_build_a_model_it_still_opens_a_chain_of_relays(monkeypatch, most):
    Ticking(monkeypatch, 1.0)
    world = build_world(day_of([(100, 0, 5)], [(x, 0, True) for x in (30, 45, 60, 90)]))
    found = site(world, SitingSettings(relays=True, max_new_stations=most), seconds=0)
    assert (found.opened, found.proved) == (() if most == 2 else ("s0", "s2", "s3"), False)


def deviation_s(trips_s, chosen, drones):
    pairs = list(zip(trips_s, chosen, strict=True))
    totals_s = [sum(trip_s for trip_s, own in pairs if own == drone) for drone in range(drones)]
    return sum(abs(total_s - sum(trips_s) / drones) for total_s in totals_s)


@pytest.mark.parametrize("seed", range(12))
def test_allocation_matches_brute_force(seed):
    rng = Random(seed)
    trips_s = [rng.uniform(100, 9000) for _ in range(rng.randint(2, 7))]
    drones = rng.randint(2, 3)
    most = math.ceil(len(trips_s) / drones) if seed % 2 else 99
    choices = product(range(drones), repeat=len(trips_s))
    allowed = [each for each in choices if max(map(each.count, each)) <= most]
    found = allocate(trips_s, drones, most, Budget(None, None))
    assert tuple(found.drones) in allowed
    assert found.proved
    assert found.deviation_s == approx(deviation_s(trips_s, found.drones, drones))
    assert found.deviation_s == approx(min(deviation_s(trips_s, each, drones) for each in allowed))


def test_allocation_with_no_time_keeps_its_greedy_start():
    trips_s, budget = [300, 300, 200, 200, 200], Budget(None, None)
    assert allocate(trips_s, 2, 99, budget, seconds=0)[1:] == (200, False)
    assert allocate(trips_s, 2, 99, budget)[1:] == (0, True)
