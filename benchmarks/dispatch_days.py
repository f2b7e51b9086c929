"""The days on which dispatch policies are tuned and measured. All have noise.

The Grubhub days have real orders, and made-up weights, hubs and drones. The rest are made up.
"""

from random import Random

from sets import DATA

import skyhaul

NOISE = {key: {"cv": 0.2} for key in ("flight", "setup", "service")}


def grubhub(day, drones, bays=1, pads=1, seed=1):
    options = {"drones": drones, "bays": bays, "pads": pads, "seed": seed}
    scenario = skyhaul.import_scenario("grubhub", DATA / "grubhub" / day, **options)
    return scenario.vary({"uncertainty": NOISE})


def city(orders, drones, hours, seed):
    """A generated city day, with its orders compressed into fewer hours."""
    day = skyhaul.generate("city", orders, drones, seed).to_dict()
    for order in day["orders"]:
        sooner_s = round(order["release_s"] * (1 - hours / 10))
        order["release_s"] -= sooner_s
        order["due_s"] -= sooner_s
    return skyhaul.load(day)


def with_depots(scenario, count):
    """The fleet shared among depots in a row from west to east, each amid its share of orders."""
    day = scenario.to_dict()
    orders, depots, drones = sorted(day["orders"], key=lambda order: order["x_m"]), [], []
    for number in range(count):
        own = orders[number * len(orders) // count : (number + 1) * len(orders) // count]
        centre = {key: sum(order[key] for order in own) / len(own) for key in ("x_m", "y_m")}
        depots.append(day["depots"][0] | centre | {"id": f"hub{number}"})
        for row in day["drones"]:
            if share := (row["count"] + number) // count:
                drones.append(row | {"id": f"{row['id']}{number}", "count": share})
                drones[-1]["depot"] = f"hub{number}"
    return skyhaul.load(day | {"depots": depots, "drones": drones})


def with_mixed_fleet(scenario, light):
    """Some of the drones become quick ones that lift one light parcel."""
    day = scenario.to_dict()
    usual = day["drones"][0]
    quick = {"id": "quick", "count": light, "speed_mps": 28, "payload_kg": 1, "max_parcels": 1}
    day["drones"] = [usual | {"count": usual["count"] - light}, usual | quick]
    return skyhaul.load(day)


def with_windows(scenario, share, seed, is_hard=False):
    """This share of the orders is booked ahead, for a window of ten minutes."""
    day, rng = scenario.to_dict(), Random(seed)
    for order in day["orders"]:
        if rng.random() < share:
            order["earliest_s"] = order["release_s"] + 60 * rng.randint(10, 60)
            order["due_s"] = order["earliest_s"] + 600
            if is_hard:
                order["latest_s"] = order["due_s"] + 1200
    return skyhaul.load(day)


def thinned(scenario, share, seed):
    """A random share of the orders, with their times moved by up to five minutes."""
    day, rng, orders = scenario.to_dict(), Random(seed), []
    for order in day["orders"]:
        later_s = rng.uniform(0, 300)
        if rng.random() < share:
            orders.append(order | {key: order[key] + later_s for key in ("release_s", "due_s")})
    return skyhaul.load(day | {"orders": orders})


def plugged_in(scenario, charge_w):
    return scenario.vary({"depots.*.swap_s": None, "depots.*.charge_w": charge_w})


def tuning_days():
    """Of the real days, these use only `day0` and `day4`."""
    days = {f"day0, {count} drones": grubhub("day0", count) for count in (4, 5, 6, 8)}
    days |= {f"day4, {count} drones": grubhub("day4", count, seed=count) for count in (8, 9)}
    days["day4, 12 drones"] = grubhub("day4", 12, 2, 2)
    for seed in range(12):
        share, count = [(0.3, 3), (0.45, 4), (0.55, 5), (0.7, 6)][seed % 4]
        days[f"part of day4, {seed}"] = thinned(grubhub("day4", count, seed=seed), share, seed)
    for seed in range(18):
        drones, hours = [(4, 7), (4, 9), (6, 6), (8, 4), (8, 5), (12, 2.7)][seed % 6]
        days[f"city, {drones} drones, {hours} h, {seed}"] = city(300, drones, hours, seed)
    for seed in range(3):
        half = thinned(grubhub("day4", 5, seed=seed), 0.5, 20 + seed)
        days |= {
            f"two depots, {seed}": with_depots(half.vary({"drones.*.count": 4}), 2),
            f"two depots, city, {seed}": with_depots(city(300, 8, 4.3, 30 + seed), 2),
            f"mixed fleet, {seed}": with_mixed_fleet(half, 1 + seed),
            f"plugged in, {seed}": plugged_in(half.vary({"depots.*.pads": 3}), 3000 + 1000 * seed),
            f"one parcel, {seed}": half.vary({"drones.*.max_parcels": 1, "drones.*.count": 7}),
        }
    return days | {
        "windows": with_windows(grubhub("day0", 4), 0.5, 1),
        "hard windows": with_windows(city(300, 8, 4, 40), 0.5, 2, is_hard=True),
        "waiting": half.vary({"objective": "waiting"}),
        "waiting, city": city(300, 6, 6, 41).vary({"objective": "waiting"}),
        "large city": city(700, 24, 3.1, 42),
        "dispatch-small": skyhaul.load("dispatch-small"),
        "dispatch-medium": skyhaul.load("dispatch-medium"),
    }


def training_days():
    """For agents. Of the real orders, these have only those of `day0`."""
    half = grubhub("day0", 4)
    days = [grubhub("day0", count, seed=count) for count in (3, 4, 5, 7)]
    days += [
        with_depots(half, 2),
        with_mixed_fleet(grubhub("day0", 5, seed=2), 2),
        with_windows(half, 0.5, 1),
        city(300, 8, 4, 3),
        city(300, 4, 9, 1),
        city(500, 16, 3.2, 2),
    ]
    return days + skyhaul.benchmark_days("train")[:6]


def measured_days():
    """The first six share their orders with tuning days. The rest were chosen after tuning."""
    return {
        "day4-tight": skyhaul.load(DATA / "grubhub" / "day4-tight.json"),
        "day4, 9 drones": grubhub("day4", 9),
        "day4, 12 drones": grubhub("day4", 12, 2, 2),
        "day0, 5 drones": grubhub("day0", 5),
        "dispatch-small": skyhaul.load("dispatch-small"),
        "dispatch-medium": skyhaul.load("dispatch-medium"),
        "day1, 5 drones": grubhub("day1", 5),
        "day1, 7 drones": grubhub("day1", 7),
        "day7, 25 drones": grubhub("day7", 25, 3, 3),
        "day7, 32 drones": grubhub("day7", 32, 3, 3),
        "two depots, day1": with_depots(grubhub("day1", 6), 2),
        "mixed fleet, day1": with_mixed_fleet(grubhub("day1", 6), 2),
        "windows, day1": with_windows(grubhub("day1", 6), 0.5, 7),
        "city, 500 orders": city(500, 10, 5, 100),
    }
