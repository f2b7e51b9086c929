"""Made-up days on roads that break the triangle inequality, and their optima by brute force."""

import heapq
import math
from collections import defaultdict
from itertools import combinations, count
from random import Random

import skyhaul
from support.recompute import road_arrival_s

OBJECTIVES = (
    "makespan",
    "makespan",
    "waiting",
    {"lateness_s": 1, "makespan_s": 0.1},
    {"driven_m": 1},
    {"driven_m": 0.1, "makespan_s": 1},
)


def road_day(seed):
    """One van and up to six orders. No road's time has anything to do with any other's."""
    rng = Random(seed)
    ids = ["hub", *(f"o{n}" for n in range(rng.randint(3, 6)))]
    missing, has_limits, has_cargo = rng.choice([0, 0, 0.3]), seed % 2, rng.random() < 0.3

    def table(most, missing):
        def cell():
            return None if rng.random() < missing else rng.randint(1, rng.choice([5, most]))

        return [[0 if a == b else cell() for b in ids] for a in ids]

    def maybe(chance, **keys):
        return keys if rng.random() < chance else {}

    def order(name):
        keys = {"id": name, "x_m": rng.uniform(-300, 300), "y_m": rng.uniform(-300, 300)}
        keys |= {"due_min": rng.randint(3, 30), **maybe(0.3, service_min=rng.randint(1, 3))}
        keys |= maybe(0.6 * has_limits, latest_min=rng.randint(8, 35))
        keys |= maybe(0.2 * has_limits, earliest_min=rng.randint(1, 8))
        keys |= maybe(0.4 * has_cargo, release_min=rng.randint(1, 15))
        return keys | maybe(has_cargo, weight_kg=rng.randint(1, 3), setup_s=rng.choice([0, 45]))

    roads = {"ids": ids, "times_min": table(30, missing), "distances_km": table(20, 0)}
    van = {"id": "van", "road_times": roads, **maybe(0.3, turn_s=40), **maybe(0.5, payload_kg=7)}
    return skyhaul.load(
        {
            "objective": rng.choice(OBJECTIVES),
            "unserved_penalty": 1e7,
            "start": "07:00",
            "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
            "orders": [order(name) for name in ids[1:]],
            "trucks": [van],
            **maybe(0.3, traffic={"07:08": 1.8, "07:20": 0.8, "07:30": 1.2}),
            **maybe(0.3 * has_limits, end_min=rng.randint(25, 50)),
        }
    )


def with_roads(scenario, seed):
    """A day of `random_scenario`, with traffic, turns, distances, missing roads or soft windows."""
    rng, changes = Random(seed), {}
    if rng.random() < 0.6:
        changes["start"] = "23:50"
        changes["traffic"] = {"23:54": 2.0, "00:02": 0.5, "00:10": rng.choice([1.0, 1.25])}
    ids = [row.id for row in (*scenario.depots, *scenario.orders)]
    for truck in scenario.trucks:
        changes[f"trucks.{truck.id}.turn_s"] = rng.choice([0, 25])
        if rng.random() < 0.6:
            cells = [50, 100, 150, 400, 900, None]
            roads = {"ids": ids, "times_s": [[rng.choice(cells) for _ in ids] for _ in ids]}
            roads["distances_m"] = [[rng.choice([3e3, 5e3, 9e3, None]) for _ in ids] for _ in ids]
            changes |= {
                f"trucks.{truck.id}.speed_mps": None,
                f"trucks.{truck.id}.road_times": roads,
            }
    if rng.random() < 0.5:
        changes["objective.driven_m"] = 0.05
    if rng.random() < 0.5:
        changes["objective.early_s"] = 2
        changes |= {f"orders.{row.id}.from_s": rng.randint(0, 1500) for row in scenario.orders}
    return scenario.vary(changes)


def with_held_drives(plan, seed):
    rng, document = Random(seed), plan.to_dict()
    for step in (step for entry in document.get("trucks", ()) for step in entry["steps"]):
        if "drive" in step and rng.random() < 0.3:
            step["not_before_s"] = rng.choice([100, 500, 1234.5])
    return skyhaul.load_plan(document)


def least_objective(scenario):
    """The optimum over every sequence of loadings, drives and services, with no idle holds.

    A label is dropped only if another reached the same state no later and at no more cost.
    """
    weights, van = defaultdict(float, scenario.weights), scenario.trucks[0]
    orders, roads = {order.id: order for order in scenario.orders}, van.road_times
    end_s, best = scenario.end_s or math.inf, math.inf
    cheapest, ties = defaultdict(lambda: math.inf), count()
    labels = [(0.0, 0.0, 0, "hub", frozenset(orders), frozenset())]

    def reach(time_s, cost, *state):
        if time_s <= end_s + 1e-6 and cost < min(cheapest[state], best):
            heapq.heappush(labels, (time_s, cost, next(ties), *state))

    def drive_on(now_s, cost, here, left, aboard):
        for there, metres in zip(roads.ids, roads.distances_m[roads.ids.index(here)], strict=True):
            seconds = roads.times_s[roads.ids.index(here)][roads.ids.index(there)]
            # At the depot, a truck unloads what it has left.
            if there != here and seconds is not None and not (there == "hub" and aboard):
                arrival_s = road_arrival_s(scenario, van, now_s, seconds)
                reach(arrival_s, cost + weights["driven_m"] * metres, there, left, aboard)

    while labels:
        now_s, cost, _, here, left, aboard = heapq.heappop(labels)
        if cost >= cheapest[here, left, aboard]:
            continue
        cheapest[here, left, aboard] = cost
        if here == "hub":
            best = min(best, cost + weights["makespan_s"] * now_s + scenario.penalty_for(left))
            for names in (each for n in range(len(left) + 1) for each in combinations(left, n)):
                load = [orders[name] for name in names]
                if sum(order.weight_kg for order in load) <= (van.payload_kg or math.inf):
                    loaded_s = max([now_s, *(order.release_s for order in load)])
                    loaded_s += sum(order.setup_s for order in load)
                    drive_on(loaded_s, cost, here, left - set(names), frozenset(names))
            continue
        drive_on(now_s, cost, here, left, aboard)
        if here in aboard:
            order = orders[here]
            served_s = max(now_s, order.earliest_s or 0)
            if served_s <= (order.latest_s or math.inf) + 1e-6:
                cost += weights["lateness_s"] * max(served_s - order.due_s, 0)
                cost += weights["waiting_s"] * (served_s - order.release_s)
                reach(served_s + order.service_s, cost, here, left, aboard - {here})
    return best
