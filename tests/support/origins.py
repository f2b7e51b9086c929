"""Random made-up days with origins, couriers, drones that roam and limits, and plans for them."""

from random import Random

import skyhaul
from support.days import Maker, flyable, random_scenario


def random_origins_day(seed, most_orders=12, **changes):
    document, maker = random_scenario(seed, most_orders).to_dict(), Maker(seed + 5000)
    rng = maker.rng
    document["places"] = [
        {
            "id": f"p{index}",
            **maker.position(),
            **maker.maybe(0.4, loading_bays=1),
            **maker.maybe(0.5, visit_s=maker.time(100)),
        }
        for index in range(rng.randint(1, 3))
    ]
    document["couriers"] = [_courier(maker, f"c{index}") for index in range(rng.randint(0, 2))]
    for drone in document["drones"]:
        drone |= maker.maybe(0.6, roams=True) | _trip_limits(maker)
    named = [row["id"] for table in ("places", "places", "depots") for row in document[table]]
    for order in document["orders"]:
        _add_ends(maker, order, named)
    document |= maker.maybe(0.25, fallback={"after_s": maker.time(600), "takes_s": 900})
    document |= maker.maybe(0.3 * (not maker.tied), traffic={"00:05": 1.5, "00:20": 0.8})
    return skyhaul.load(document | changes)


def _trip_limits(maker):
    longest = maker.maybe(0.15, max_trip_s=500 + maker.time(1000))
    return longest | maker.maybe(0.15, max_trip_m=maker.rng.choice([4000, 7000]))


def _courier(maker, name):
    rng, start_s = maker.rng, maker.time(500)
    return {
        "id": name,
        "count": rng.randint(1, 2),
        "speed_mps": 5,
        **maker.maybe(0.6, **maker.position()),
        **maker.maybe(0.5, detour=1.5),
        **maker.maybe(0.3, round_up_s=50),
        **maker.maybe(0.3, turn_s=50),
        **maker.maybe(0.5, payload_kg=2.5),
        **maker.maybe(0.4, max_parcels=rng.randint(1, 2)),
        **maker.maybe(0.2, max_trips=rng.randint(1, 3)),
        **maker.maybe(0.3, max_origins=rng.randint(1, 2)),
        **maker.maybe(0.5, start_s=start_s),
        **maker.maybe(0.3, end_s=start_s + 500 + maker.time(1500)),
        **_trip_limits(maker),
    }


def _add_ends(maker, order, named):
    rng, ready_s = maker.rng, order.get("release_s", 0) + maker.time(500)
    if rng.random() < 0.7:
        order.pop("depot", None)
        at = {f"origin_{key}": value for key, value in maker.position().items()}
        order |= maker.maybe(0.75, origin=rng.choice(named)) or at
    if rng.random() < 0.3:
        del order["x_m"], order["y_m"]
        order["destination"] = rng.choice(named)
    order |= maker.maybe(0.5, origin_earliest_s=ready_s)
    order |= maker.maybe(0.15, origin_latest_s=ready_s + maker.time(800))
    order |= maker.maybe(0.25, max_transit_s=200 + maker.time(600))
    order |= maker.maybe(0.15, by=rng.choice(["drone", "courier"]))


def has_pickup(scenario, order):
    is_at_depot = order.origin in {depot.id for depot in scenario.depots}
    return order.origin_x_m is not None or (order.origin is not None and not is_at_depot)


def plan_document(scenario, trips):
    """`trips` is by vehicle."""
    document = {"drones": [], "couriers": []}
    for kind in ("drone", "courier"):
        for name in (name for row in getattr(scenario, f"{kind}s") for name in row.ids):
            document[f"{kind}s"].append({kind: name, "trips": trips.get(name, [])})
    return document


def random_origins_plan(scenario, seed):
    """Adds random trips, and keeps each one that leaves the plan flyable."""
    rng, waiting = Random(seed), list(scenario.orders)
    rows = {name: row for row in (*scenario.drones, *scenario.couriers) for name in row.ids}
    trips = {name: [] for name in rows}
    for _ in range(3 * len(waiting)):
        name, stops = rng.choice(list(rows)), []
        taken = rng.sample(waiting, min(len(waiting), rng.choice([0, 1, 1, 2, 3])))
        for order in taken:
            at = rng.randint(0, len(stops))
            stops.insert(at, order.id)
            if has_pickup(scenario, order):
                stops.insert(rng.randint(0, at), f"{order.id}.pickup")
        if scenario.stations and rng.random() < 0.2:
            stops.insert(rng.randint(0, len(stops)), rng.choice(scenario.stations).id)
        trip = {
            "stops": stops,
            "not_before_s": rng.choice([0, 0, 500]),
            "recharge": rng.random() < 0.8,
        }
        if getattr(rows[name], "roams", False) and rng.random() < 0.7:
            trip["to"] = rng.choice(scenario.depots).id
        trips[name].append(trip)
        if flyable(scenario, plan_document(scenario, trips)):
            waiting = [order for order in waiting if order not in taken]
        else:
            trips[name].pop()
    return skyhaul.load_plan(plan_document(scenario, trips))
