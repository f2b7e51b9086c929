"""Made-up random days with trucks and every disruption, and the ways to run them."""

from random import Random

import skyhaul
from support.days import random_plan, random_scenario, with_disruptions
from support.roads import with_roads


def live_day(seed, most_orders=10):
    rng, day = Random(f"live {seed}"), random_scenario(seed, most_orders, trucks=True)
    if rng.random() < 0.4:
        day = with_roads(day, seed)
    changes = {}
    for truck in day.trucks:
        keys = {
            "if_grounded": rng.choice(["drive", "drive", "return"]),
            "spare_batteries": rng.choice([None, None, 0, 1, 2]),
            "charge_w": rng.choice([None, None, 300]),
        }
        changes |= {f"trucks.{truck.id}.{key}": value for key, value in keys.items()}
    day = with_disruptions(day.vary(changes), seed)
    return with_gale(day, seed) if rng.random() < 0.3 else day


def with_gale(day, seed):
    """The wind is too strong in some hours, and on half of the days never drops again."""
    rng = Random(f"gale {seed}")
    hours = [{"speed_mps": rng.choice([2, 9])}, {"speed_mps": 9}, {"speed_mps": rng.choice([2, 9])}]
    return day.vary({"uncertainty.wind": {"hours": hours, "from_deg": 90, "limit_mps": 6}})


def drivable_day(seed):
    """A day with a gale and no other mishap, on which any driver may serve any order.

    Its orders are released around the first hour's end, so the wind can rise under a sortie.
    """
    rng, document = Random(seed), random_scenario(seed, 10, trucks=True).to_dict()
    document.pop("end_s", None)
    for order in document["orders"]:
        for key in ("by", "depot", "latest_s"):
            order.pop(key, None)
        order["release_s"] = rng.choice([0, 3000, 3300, 3500])
        order["due_s"] = order["release_s"] + 900
    for truck in document["trucks"]:
        truck |= {"revisits": True, "payload_kg": None}
    return with_gale(skyhaul.load(document), seed)


class OneAtATime:
    """A user's policy. A truck takes one order, and a carried drone none."""

    def decide(self, view):
        return next(([order] for order in view.waiting if view.estimate([order])), None)

    def send_truck(self, view):
        for order in view.waiting:
            is_near = view.drive_s(view.depot, order) + view.drive_s(order, view.depot) < 1e6
            may_drive = order.by != "drone" and order.depot in (None, view.depot)
            if may_drive and view.spec.revisits and is_near:
                return [order]
        return None


def decisions_for(day, seed):
    """By name, the keywords of `simulate` for each way to run the day."""
    plan, replan = random_plan(day, seed), skyhaul.Replan(iterations=50)
    morning = skyhaul.plan(day, known_at_s=200, iterations=50, workers=1).plan
    return {
        "plan": {"plan": plan},
        "rescued plan": {"plan": plan, "rescue": "auto"},
        "morning plan": {"plan": morning, "rescue": replan if seed % 3 else "auto"},
        "own rescue": {"plan": morning, "rescue": OneAtATime()},
        "auto": {"policy": "auto"},
        "replan": {"policy": replan},
        "own policy": {"policy": OneAtATime()},
    }
