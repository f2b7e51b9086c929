"""`rules`: the best of nine ways to rank the orders and three to rank the drones."""

from itertools import product
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ...scenarios import Plan
from ...sim.jit.records import NONE, Floats, Ints, Table
from ...sim.state.world import World
from ..budget import Budget, Slicer
from ..common.engine_eval import ListedTrip, Listing, trips_by_drone, trips_from
from ..common.finalize import finished_plan
from ..common.ranking import PlanRank, best_ranked
from ..common.settings import Settings
from ..features import DEPOT_DRONES
from ..job import Found, Job
from ..quick.plan import CUT_SHORT, Standby
from .decoder import KeyDecoder, decode, decode_part, new_decoder

SUPPORTS = DEPOT_DRONES

ORDER_RULES = range(1, 10)
DRONE_RULES = range(1, 4)
_FIRST_SLICE = 100  # orders


class RuleSettings(Settings):
    """The rules to use, by their numbers in the paper. Where one is None, all are tried."""

    order_rule: Annotated[int, Field(ge=1, le=9)] | None = None
    drone_rule: Annotated[int, Field(ge=1, le=3)] | None = None


def order_keys(world: World, rule: int, seed: int) -> Floats:
    """The orders' keys under a rule. The highest goes first."""
    orders = world.orders
    priority, weight_kg = orders["priority"], orders["weight_kg"]
    due_s = np.minimum(orders["due_s"], orders["latest_s"])
    ratios: dict[int, tuple[Any, Any]] = {
        1: (np.random.default_rng([seed, 0]).random(len(orders)), 1.0),
        2: (1.0, due_s),
        3: (priority, 1.0),
        4: (1.0, orders["setup_s"]),
        5: (1.0, weight_kg),
        6: (priority, due_s),
        7: (weight_kg, due_s),
        8: (priority, weight_kg),
        9: (priority, np.minimum(due_s, 1e18) * weight_kg),
    }
    numerator, denominator = ratios[rule]
    # A zero weight, setup or due time gives a very high key, and still ranks by the rest.
    keys: Floats = numerator / np.maximum(denominator, 1e-18)
    return keys


def drone_keys(world: World, rule: int, seed: int) -> Floats:
    """The drones' keys under a rule: 1 is at random, 2 by speed and 3 by parcel limit."""
    if rule == 1:
        return np.random.default_rng([seed, 1]).random(len(world.vehicles))
    return np.array(world.vehicles["speed_mps" if rule == 2 else "max_parcels"], np.float64)


def decoded_plan(decoder: KeyDecoder, orders: Floats, drones: Floats) -> Plan:
    """The plan that these keys stand for."""
    decode(decoder, orders, drones)
    return finished_plan(decoder.router.world, trips_by_drone(decoder.listing))


def _rank(decoder: KeyDecoder) -> PlanRank:
    """Of the trips that were decoded last. A broken rule counts as an unserved order."""
    world, listing = decoder.router.world, decoder.listing
    listed = world.visits["order"][listing.stops[: listing.stop_count]]
    priority = np.delete(world.orders["priority"], listed[listed != NONE]).sum()
    penalty = world.weights.unserved * decoder.unserved
    return PlanRank(0, penalty, decoder.unserved, decoder.objective - penalty, float(priority))


def plan(job: Job) -> Found:
    settings, world = job.settings(RuleSettings), job.world.with_homes_open()
    decoder = new_decoder(world)
    rules = list(
        product(
            [settings.order_rule] if settings.order_rule else ORDER_RULES,
            [settings.drone_rule] if settings.drone_rule else DRONE_RULES,
        )
    )

    def keys(rule: tuple[int, int]) -> tuple[Floats, Floats]:
        return order_keys(world, rule[0], job.seed), drone_keys(world, rule[1], job.seed)

    standby = Standby(world, job.budget)
    job.budget.start()
    ranks: dict[tuple[int, int], PlanRank] = {}
    listed = {}
    for done, rule in enumerate(rules, 1):
        if not _decode_in_time(decoder, *keys(rule), job.budget):
            break
        ranks[rule], listed[rule] = _rank(decoder), _listed(decoder.listing)
        least = min(ranks.values())
        job.budget.report(done, least.objective + least.penalty, done / len(rules))
        if job.budget.is_over(done):
            break
    if not ranks:
        return Found(standby.plan(), details=CUT_SHORT)
    best = best_ranked(list(ranks), ranks.__getitem__)
    details = {"order_rule": best[0], "drone_rule": best[1]}
    return Found(finished_plan(world, trips_from(world, *listed[best])), details=details)


def _decode_in_time(decoder: KeyDecoder, orders: Floats, drones: Floats, budget: Budget) -> bool:
    """Return False if the budget is overdue before the last order."""
    if not len(orders):
        decode_part(decoder, orders, drones, 0, 0)
    for part in Slicer(_FIRST_SLICE).slices(len(orders)):
        if part.start and budget.is_overdue():
            return False
        decode_part(decoder, orders, drones, part.start, part.stop)
    return True


def _listed(listing: Listing) -> tuple[Table[ListedTrip], Ints]:
    return listing.trips[: listing.trip_count].copy(), listing.stops[: listing.stop_count].copy()
