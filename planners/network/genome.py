"""The encoding of a plan as a row of integers, and the working space for decoding one."""

from enum import IntEnum

import numpy as np

from ...sim.jit.records import NONE, Floats, Ints, Row, Table, floats, ints
from ...sim.jit.struct import Bundle
from ...sim.state.world import World
from ..common.engine_eval import Listing, new_listing
from ..common.trip.router import Router, new_router
from .archive import OBJECTIVES, Archive, new_archive

CAUTION_GENE = -1  # its index; its value picks one of the cautions that are being tried
_PENALTY_STEPS = 2**36


class Cut(IntEnum):
    """The gene that says whether an order starts a new trip, and how."""

    JOIN = 0  # the same trip, if there is room
    NEW = 1  # a new trip, after a recharge only if it needs one
    FILLED = 2  # after a recharge
    RELAYED = 3  # after a recharge, and through whichever stations it needs


class Genome(Bundle):
    """A row of genes, with a view of each part. After the parts comes the `CAUTION_GENE`."""

    genes: Ints
    sequence: Ints  # a permutation of the orders that can be served
    # By order
    drones: Ints
    cuts: Ints  # a `Cut`, from the drone's order before it
    pads: Ints  # whether the drone recharges there
    # The design
    depots: Ints  # by drone
    sites: Ints  # by site: a depot's facility, or whether a station is open


def genome_of(genes: Ints, world: World) -> Genome:
    """Name the parts of a row of genes. They are views, so writing to them changes `genes`."""
    sizes = [*[len(world.orders)] * 3, len(world.vehicles), len(world.sites), 1]
    parts = np.split(genes, len(genes) - np.cumsum(sizes[::-1])[::-1])
    return Genome(**dict(zip(Genome.__annotations__, [genes, *parts], strict=False)))


class SiteUsage(Row):
    """How the genome that is being decoded uses a site."""

    is_fixed: bool  # open in every plan
    can_recharge: bool  # if it is open
    is_used: bool
    sent_kg: float


class GenomeDecoder(Bundle):
    """The working space of `decoding.evaluate`, and the result of its last call."""

    world: World  # a private copy, whose homes, suppliers and open sites follow the genome
    router: Router
    listing: Listing
    archive: Archive
    orders: Ints  # those that can be served
    choices: Genome  # how many values each gene may take
    genome: Genome  # the current one, which moves change and `evaluate` reads
    pad_of: Ints  # by order, the station at its position, or NONE
    left_violations: Floats  # by order, what leaving it out adds to the violation
    keeps_refuges: bool  # with `safe_return`, a site is of use without being visited
    site_usage: Table[SiteUsage]  # by site
    prepared_kg: Floats  # by facility
    by_drone: Ints  # the orders, drone by drone
    drone_starts: Ints  # where each drone's orders start in it, and last its length
    stops: Ints  # of the trip that is being tried
    # The current genome's evaluation
    values: Floats  # of the `OBJECTIVES`
    objective: float  # the scenario's, without its penalty
    violation: float  # counts the orders left out and the rules broken
    left_out: Ints  # the first `left_count` are the unserved orders
    left_count: int
    left_priority: float  # of the unserved orders, summed
    evaluations: int


def new_decoder(world: World, orders: Ints, levels: int) -> GenomeDecoder:
    """A decoder for these servable orders, with this many levels of caution."""
    sites, count, fleet = world.sites, len(world.orders), len(world.vehicles)
    private = world.opening(world.place_ids[count:])
    private.vehicles = private.vehicles.copy()
    pad_of, depots = _pads(private), int(sites["is_depot"].sum())
    choices = np.concatenate(
        [
            np.full(len(orders), len(orders)),
            np.repeat([fleet, len(Cut)], count),
            1 + (pad_of != NONE),
            np.where(world.vehicles["any_depot"], depots, 1),
            np.where(sites["is_depot"], max(len(world.facilities), 1), 2 - sites["is_open"]),
            [levels],
        ]
    )
    return GenomeDecoder(
        world=private,
        router=new_router(private),
        listing=new_listing(private),
        archive=new_archive(len(choices)),
        orders=orders,
        choices=genome_of(choices, private),
        genome=genome_of(ints(len(choices)), private),
        pad_of=pad_of,
        left_violations=_left_violations(world),
        keeps_refuges=world.vehicles["safe_return"].any(),
        site_usage=SiteUsage.table(
            len(sites), is_fixed=sites["is_open"], can_recharge=private.sites["recharges"]
        ),
        prepared_kg=floats(len(world.facilities)),
        by_drone=ints(len(orders)),
        drone_starts=ints(fleet + 1),
        stops=ints(2 * len(orders)),
        values=floats(len(OBJECTIVES)),
        left_out=ints(len(orders)),
    )


def _left_violations(world: World) -> Floats:
    """Each order's penalty as a share of the largest, and never quite zero.

    They are whole steps of a power of two, so that their sums are exact and can tie.
    """
    penalties = world.orders["unserved_penalty"]
    if not penalties.any():
        return np.ones(len(penalties))
    steps = np.maximum(np.round(penalties / penalties.max() * _PENALTY_STEPS), 1)
    return np.asarray(steps / _PENALTY_STEPS)


def _pads(world: World) -> Ints:
    """By order, the place of a station that recharges at the same position, or NONE."""
    sites, positions = world.sites, world.places[["x_m", "y_m", "z_m"]].tolist()  # type: ignore[call-overload]
    stations = sites["place"][sites["recharges"] & ~sites["is_depot"]].tolist()
    station_at = {positions[place]: place for place in stations}
    return np.array([station_at.get(at, NONE) for at in positions[: len(world.orders)]], np.int64)
