"""The neighbourhood moves on the decoder's genome. Each leaves the rest of its plan as it is."""

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, IntGrid, Ints
from ...sim.jit.struct import Bundle
from ..common.rng import Rng, below, uniform
from ..common.sequences import relocate
from .genome import Cut, GenomeDecoder

# The cumulative probabilities of the moves. The rest redraws a site's gene.
_RELOCATE, _SWAP, _NEW_TRIP, _MOVE_TRIP = 0.28, 0.42, 0.52, 0.66
_REVERSE, _CHANGE_RECHARGE, _CHANGE_FLEET = 0.74, 0.86, 0.98
# Likewise for the changes to the fleet. The rest moves one drone to another depot.
_SWAP_DRONES, _EMPTY_DRONE, _MOVE_DEPOT = 0.3, 0.45, 0.7

_FAR_PARTNER = 0.15  # the probability that a move's second order is any order, not a near one
_CUT_SPAN = 3.3  # times a squared uniform, gives a `Cut`: mostly JOIN, and seldom RELAYED


class Mover(Bundle):
    """The working space of `random_move`."""

    decoder: GenomeDecoder
    rng: Rng
    near: IntGrid  # by order, its nearest others
    trip: Ints  # the orders that are being moved


@kernel
def _position(sequence: Ints, order: int) -> int:
    position = 0
    while sequence[position] != order:
        position += 1
    return position


@kernel
def _successor(decoder: GenomeDecoder, order: int) -> int:
    """The next order of the same drone, or NONE."""
    sequence, drones = decoder.genome.sequence, decoder.genome.drones
    for other in sequence[_position(sequence, order) + 1 :]:
        if drones[other] == drones[order]:
            return int(other)
    return NONE


@kernel
def _gather_trip(mover: Mover, order: int) -> int:
    """Copy the trip that the order is on to `mover.trip`. Return its length."""
    decoder, count, is_found = mover.decoder, 0, False
    drones, cuts = decoder.genome.drones, decoder.genome.cuts
    for other in decoder.genome.sequence:
        if drones[other] == drones[order]:
            if cuts[other] != Cut.JOIN:
                if is_found:
                    break
                count = 0
            mover.trip[count] = other
            count += 1
            if other == order:
                is_found = True
    return count


@kernel
def _relocate_order(decoder: GenomeDecoder, order: int, other: int, is_after: bool) -> None:
    """Take the order off its trip, and put it on that of `other`, next to it."""
    sequence, cuts = decoder.genome.sequence, decoder.genome.cuts
    following = _successor(decoder, order)
    if following != NONE and cuts[following] == Cut.JOIN:
        cuts[following] = cuts[order]
    origin, target = _position(sequence, order), _position(sequence, other)
    if origin < target:
        target -= 1  # `other` moves up when the order is taken out.
    decoder.genome.drones[order] = decoder.genome.drones[other]
    if is_after:
        relocate(sequence, origin, target + 1)
        cuts[order] = Cut.JOIN.value
    else:
        relocate(sequence, origin, target)
        cuts[order] = cuts[other]
        cuts[other] = Cut.JOIN.value


@kernel
def _swap(decoder: GenomeDecoder, order: int, other: int) -> None:
    sequence, drones = decoder.genome.sequence, decoder.genome.drones
    one, two, cuts = _position(sequence, order), _position(sequence, other), decoder.genome.cuts
    sequence[one], sequence[two] = other, order
    drones[order], drones[other] = drones[other], drones[order]
    cuts[order], cuts[other] = cuts[other], cuts[order]


@kernel
def _give_trip(mover: Mover, length: int, drone: int) -> None:
    """Give the first `length` orders of `mover.trip` to the drone, as a trip of their own.

    It goes before one of the drone's trips or after them all, chosen by reservoir sampling.
    """
    decoder, trip = mover.decoder, mover.trip[:length]
    genome = decoder.genome
    sequence, drones, cuts = genome.sequence, genome.drones, genome.cuts
    target, seen = len(sequence), 1
    for order in trip:
        relocate(sequence, _position(sequence, int(order)), len(sequence) - 1)
    for position, order in enumerate(sequence[: len(sequence) - len(trip)]):
        if drones[order] == drone and cuts[order] != Cut.JOIN:
            seen += 1
            if below(mover.rng, seen) == 0:
                target = position
    for count, order in enumerate(trip):
        drones[order] = drone
        if target < len(sequence):
            relocate(sequence, len(sequence) - len(trip) + count, target + count)
    cuts[trip[0]] = max(cuts[trip[0]], Cut.NEW.value)


@kernel
def _some_drone(mover: Mover, other: int) -> int:
    """A drone to take a trip: most often that of the order `other`, and else any.

    An idle drone that is chosen moves to the depot of `other`'s drone.
    """
    decoder, rng = mover.decoder, mover.rng
    working: int = decoder.genome.drones[other]
    if uniform(rng) < 0.6:
        return working
    drone = below(rng, len(decoder.world.vehicles))
    for order in decoder.orders:
        if decoder.genome.drones[order] == drone:
            return drone
    decoder.genome.depots[drone] = decoder.genome.depots[working]
    return drone


@kernel
def _change_fleet(mover: Mover, order: int, other: int) -> None:
    """Change what the order's drone does, or where it is based.

    It swaps its day with another drone, or hands its trips to others, or moves to another depot,
    either alone or with all the drones that share its own.
    """
    decoder, rng = mover.decoder, mover.rng
    draw = uniform(rng)
    drones, depots = decoder.genome.drones, decoder.genome.depots
    drone, second = int(drones[order]), below(rng, len(depots))
    if draw < _SWAP_DRONES:
        for each in decoder.orders:
            if drones[each] in (drone, second):
                drones[each] = drone + second - drones[each]
        depots[drone], depots[second] = depots[second], depots[drone]
    elif draw < _EMPTY_DRONE:
        for each in decoder.orders:
            second = int(drones[decoder.orders[below(rng, len(decoder.orders))]])
            if drones[each] == drone and second != drone:
                _give_trip(mover, _gather_trip(mover, int(each)), second)
    else:
        old, target = depots[drone], below(rng, decoder.choices.depots[drone])
        if uniform(rng) < 0.3:
            target = int(depots[drones[other]])
        for peer in range(len(depots)):
            if peer == drone or (draw < _MOVE_DEPOT and depots[peer] == old):
                depots[peer] = target


@kernel
def random_move(mover: Mover, order: int) -> None:
    """Make one random move that involves this order, and most often a near one as its partner."""
    decoder, rng = mover.decoder, mover.rng
    draw = uniform(rng)
    other = mover.near[order, int(uniform(rng) ** 2 * mover.near.shape[1])]
    if uniform(rng) < _FAR_PARTNER:
        other = decoder.orders[below(rng, len(decoder.orders))]
    if draw < _RELOCATE and other != order:
        _relocate_order(decoder, order, other, uniform(rng) < 0.5)
    elif draw < _SWAP:
        _swap(decoder, order, other)
    elif draw < _NEW_TRIP:
        if other != order:
            _relocate_order(decoder, order, other, True)
        mover.trip[0] = order
        _give_trip(mover, 1, _some_drone(mover, other))
    elif draw < _MOVE_TRIP:
        _give_trip(mover, _gather_trip(mover, order), _some_drone(mover, other))
    elif draw < _REVERSE:
        trip = mover.trip[: _gather_trip(mover, order)]
        if uniform(rng) < 0.4:
            trip = trip[below(rng, len(trip)) :]  # only its tail
        for at in range(len(trip) // 2):
            _swap(decoder, trip[at], trip[len(trip) - 1 - at])
    elif draw < _CHANGE_RECHARGE:
        if decoder.pad_of[order] != NONE and uniform(rng) < 0.6:
            decoder.genome.pads[order] ^= 1
        else:
            decoder.genome.cuts[order] = int(uniform(rng) ** 2 * _CUT_SPAN)
    elif draw < _CHANGE_FLEET:
        _change_fleet(mover, order, other)
    else:
        site = below(rng, len(decoder.site_usage))
        decoder.genome.sites[site] = below(rng, decoder.choices.sites[site])
