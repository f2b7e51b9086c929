"""Small made-up networks, and every plan for them."""

from itertools import accumulate, product

import numpy as np
import shapely

import skyhaul
from skyhaul.planners.common.engine_eval import clear, list_trip, new_listing, simulate_listing
from skyhaul.planners.network.archive import OBJECTIVES
from skyhaul.planners.network.hypervolume import MARGIN, hypervolume, scaled
from skyhaul.sim.build import build_world
from skyhaul.sim.plans.network import cautious, with_homes


def random_zones(rng, clear_of):
    """Stars, boxes and rings, which may touch and overlap, on a lattice that makes for ties."""
    zones = []
    for index in range(rng.integers(2, 8)):
        centre, holes = 250 * rng.integers(-7, 8, 2), []
        if rng.random() < 0.5:
            turns = (np.arange(count := rng.integers(4, 10)) + rng.random(count) / 2) / count
            ring = rng.uniform(80, 800, count) * np.exp(2j * np.pi * turns)
            outline = centre + np.column_stack([ring.real, ring.imag])
        else:
            corners = 250 * rng.integers(1, 4, 2) * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
            outline, holes = (
                centre + corners,
                [(centre + 0.7 * corners).tolist()][: rng.integers(2)],
            )
        is_clear = not shapely.dwithin(
            shapely.Polygon(outline), shapely.points(clear_of), 150
        ).any()
        meaning = {"risk_per_km": rng.random() / 100} if index % 2 else {"kind": "city"}
        meaning = {"no_fly": True} if is_clear and rng.random() < 0.6 else meaning
        zones.append({"id": f"z{index}", "polygon": outline.tolist(), "holes": holes, **meaning})
    return zones


def with_network(day, seed):
    """Adds zones, speeds, costs and a pad to a day of `support.days`."""
    rng = np.random.default_rng(seed)
    zones = random_zones(rng, [(depot.x_m, depot.y_m) for depot in day.depots])
    return day.vary(
        {
            "airspace": {"zones": zones, "caution": int(rng.choice([0, 0, 3]))},
            "speeds": {},
            "facilities": [{"id": "plant", "cost_per_kg": 2}],
            "drones.*.battery_cost": 7,
            "drones.*.use_cost": 40,
            "orders.o0.pad_swap_s": 50,
        }
    )


def small_network(orders, seed, drones=2):
    """A generated one, with two depots and two facilities."""
    day = skyhaul.generate("network", orders, drones, seed)
    kept = {"depots": day.depots[:2], "facilities": day.facilities[2::2]}
    return skyhaul.Scenario(**day.given() | kept)


def share_of_volume(found, best, among=None):
    among = best if among is None else among
    volumes = [hypervolume(scaled(each, among), np.full(4, MARGIN)) for each in (found, best)]
    return volumes[0] / volumes[1]


def unbeaten(values):
    values, kept = values[np.lexsort(values.T)], []
    while len(values):
        kept.append(values[0])
        values = values[(values < values[0] * (1 - 1e-9)).any(axis=1)]
    return np.array(kept)


def brute_force(day, cautions=(0, 1, 5)):
    """The front of all plans that hold no trip back, and recharge at depots and orders' own pads.

    It shares only the simulator with the search. No drone may queue for another.
    """
    base, found, alone = build_world(day), [], {}
    count, fleet, depots = len(day.orders), range(len(base.vehicles)), range(len(day.depots))
    for caution, homes in product(cautions, product(depots, repeat=len(fleet))):
        world = with_homes(cautious(base, caution), count + np.array(homes)).with_homes_open()
        listing = new_listing(world)
        for drone in (drone for drone in fleet if (caution, drone, homes[drone]) not in alone):
            alone[caution, drone, homes[drone]] = _flyable_days(listing, drone)
        for owners in map(np.array, product(fleet, repeat=count)):
            sets = (frozenset(np.flatnonzero(owners == drone).tolist()) for drone in fleet)
            days = [alone[caution, d, homes[d]].get(own) for d, own in enumerate(sets)]
            if all(days) and _arrange(world, base, homes, owners):
                found += [_flown(listing, dict(enumerate(each))) for each in _best_of(world, days)]
    return unbeaten(np.array(found))


def _best_of(world, days):
    """The unbeaten ways to take a day for each drone. Its depot's costs are the same in all."""
    picks = np.indices([len(each) for each in days]).reshape(len(days), -1)
    parts = np.array(
        [np.array([row for _, row in own])[at] for own, at in zip(days, picks, strict=True)]
    )
    (cost, _, fleet_cost), sums_s = parts.sum(axis=0)[:, :3].T, parts.sum(axis=0)[:, 3:]
    mean_s = sums_s @ world.speed_scenarios["probability"]
    variance = (sums_s - mean_s[:, None]) ** 2 @ world.speed_scenarios["probability"]
    robust_s = mean_s + world.prices.variance_per_s * variance
    values = np.column_stack([cost, robust_s, parts[:, :, 1].max(axis=0), fleet_cost])
    for best in unbeaten(values):
        chosen = picks[:, (values == best).all(axis=1).argmax()]
        yield [own[at][0] for own, at in zip(days, chosen, strict=True)]


def _arrange(world, base, homes, owners):
    """Open the depots that send something, from the cheapest suppliers that will do."""
    sites, facilities, depots = world.sites, world.facilities, np.array(homes)[list(owners)]
    sent_kg = np.bincount(depots, world.orders["weight_kg"], sites["is_depot"].sum())
    options = [
        (sent_kg @ facilities["cost_per_kg"][list(supply)], supply)
        for supply in product(range(len(facilities)), repeat=len(sent_kg))
        if (np.bincount(supply, sent_kg, len(facilities)) <= facilities["capacity_kg"] + 1e-6).all()
    ]
    if not options or (sent_kg > sites["capacity_kg"][: len(sent_kg)] + 1e-6).any():
        return False
    sites["facility"][: len(sent_kg)], sites["is_open"] = min(options)[1], base.sites["is_open"]
    sites["is_open"][depots] = True
    return True


def _flyable_days(listing, drone):
    """By set of orders: each day's trips, and its cost, risk, fleet cost and times by speed."""
    flown, days, todo = listing.engine.day, {}, [(frozenset(), ())]
    world = flown.world
    while todo:
        done, trips = todo.pop()
        if values := _flown(listing, {drone: trips}):
            sums_s = np.nansum(flown.outcomes["served_s"]) + flown.later_s
            days.setdefault(done, []).append((trips, [values[0], *values[2:], *sums_s]))
        for order in set(range(len(world.orders))) - done:
            pad = world.place_index.get(f"{world.place_ids[order]}.pad")
            for stops in [(order,), (order, pad)][: 1 + (pad is not None)]:
                longer = [(*trips, (stops, True)), (*trips, (stops, False))] if values else []
                if trips:  # A trip that runs short may yet be saved by a pad.
                    longer += [(*trips[:-1], (trips[-1][0] + stops, trips[-1][1]))]
                liftable = (day for day in longer if _can_lift(world, drone, day[-1][0]))
                todo += [(done | {order}, day) for day in liftable if day[0][1]]
    return days


def _can_lift(world, drone, stops):
    rows = [world.scenario.orders[stop] for stop in stops if stop < len(world.orders)]
    vehicle, load_kg = world.vehicles[drone], sum(row.weight_kg for row in rows)
    loads_kg = [*accumulate((row.pickup_kg - row.weight_kg for row in rows), initial=load_kg)]
    parcels = sum(row.weight_kg > 0 for row in rows)
    return max(loads_kg) <= vehicle.payload_kg + 1e-6 and parcels <= vehicle.max_parcels


def _flown(listing, days):
    clear(listing)
    for drone, trips in days.items():
        for stops, recharge in trips:
            list_trip(listing, drone, np.array(stops), 0.0, recharge)
    simulate_listing(listing)
    return None if listing.broken else [listing.kpis[0][name] for name in OBJECTIVES]
