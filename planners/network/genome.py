"""A plan as one row of whole numbers, and the working space in which such rows are flown."""

from enum import IntEnum

import numpy as np

from ...sim.jit.records import NONE, Floats, Ints, Row, Table, floats, ints
from ...sim.jit.struct import Bundle
from ...sim.state.world import World
from ..common.engine_eval import Listing, new_listing
from ..common.trip.router import Router, new_router
from .archive import OBJECTIVES, Archive, new_archive


class Cut(IntEnum):
    JOIN = 0  # the same trip, if there is room
    NEW = 1  # a new trip, after a recharge only if it needs one
    FILLED = 2  # after a recharge
    RELAYED = 3  # after a recharge, and through whichever stations it needs


class Genome(Bundle):
    """A row of genes, and its parts. The last gene is the level of caution."""

    genes: Ints
    sequence: Ints  # the orders that can be served
    # By order
    drones: Ints
    cuts: Ints  # from the drone's order before it
    pads: Ints  # whether the drone recharges there
    depots: Ints  # by drone
    sites: Ints  # a depot's facility, or whether a station is open


def genome_of(genes: Ints, world: World) -> Genome:
    """The parts are views of `genes`."""
    sizes = [*[len(world.orders)] * 3, len(world.vehicles), len(world.sites), 1]
    parts = np.split(genes, len(genes) - np.cumsum(sizes[::-1])[::-1])
    return Genome(**dict(zip(Genome.__annotations__, [genes, *parts], strict=False)))


class Ledger(Row):
    """A site, while a genome is decoded."""

    is_fixed: bool  # open in every plan
    can_recharge: bool  # if it is open
    is_used: bool
    sent_kg: float


class Decoder(Bundle):
    world: World  # its own, whose homes, suppliers and open sites follow the genome
    router: Router
    listing: Listing
    archive: Archive
    orders: Ints  # those that can be served
    choices: Genome  # how many values each gene may take
    genome: Genome  # the one in hand
    pad_of: Ints  # by order, the station at its position, or NONE
    keeps_refuges: bool  # with `safe_return`, a site is of use without being visited
    ledgers: Table[Ledger]
    prepared_kg: Floats  # by facility
    own: Ints  # the orders, drone by drone
    own_ends: Ints
    stops: Ints
    # Its evaluation
    values: Floats
    objective: float  # the scenario's, without its penalty
    faults: float
    left_out: Ints
    left_count: int
    evaluations: int


def new_decoder(world: World, orders: Ints, levels: int) -> Decoder:
    sites, count, fleet = world.sites, len(world.orders), len(world.vehicles)
    own = world.opening(world.place_ids[count:])
    own.vehicles = own.vehicles.copy()
    pad_of, depots = _pads(own), int(sites["is_depot"].sum())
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
    return Decoder(
        world=own,
        router=new_router(own),
        listing=new_listing(own),
        archive=new_archive(len(choices)),
        orders=orders,
        choices=genome_of(choices, own),
        genome=genome_of(ints(len(choices)), own),
        pad_of=pad_of,
        keeps_refuges=world.vehicles["safe_return"].any(),
        ledgers=Ledger.table(
            len(sites), is_fixed=sites["is_open"], can_recharge=own.sites["recharges"]
        ),
        prepared_kg=floats(len(world.facilities)),
        own=ints(len(orders)),
        own_ends=ints(fleet + 1),
        stops=ints(2 * len(orders)),
        values=floats(len(OBJECTIVES)),
        left_out=ints(len(orders)),
    )


def _pads(world: World) -> Ints:
    sites, positions = world.sites, world.places[["x_m", "y_m", "z_m"]].tolist()  # type: ignore[call-overload]
    stations = sites["place"][sites["recharges"] & ~sites["is_depot"]].tolist()
    station_at = {positions[place]: place for place in stations}
    return np.array([station_at.get(at, NONE) for at in positions[: len(world.orders)]], np.int64)
