"""Small changes to the genome in hand, that keep the rest of its plan as it is."""

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, IntGrid, Ints
from ...sim.jit.struct import Bundle
from ..common.rng import Rng, below, uniform
from ..common.sequences import relocate
from .genome import Cut, Decoder


class Mover(Bundle):
    decoder: Decoder
    rng: Rng
    near: IntGrid  # by order, its nearest others
    trip: Ints


@kernel
def _position(sequence: Ints, order: int) -> int:
    position = 0
    while sequence[position] != order:
        position += 1
    return position


@kernel
def _successor(decoder: Decoder, order: int) -> int:
    """The next order of the same drone, or NONE."""
    sequence, drones = decoder.genome.sequence, decoder.genome.drones
    for other in sequence[_position(sequence, order) + 1 :]:
        if drones[other] == drones[order]:
            return int(other)
    return NONE


@kernel
def _gather_trip(mover: Mover, order: int) -> int:
    """List the trip that the order is on in `trip`. Gives its length."""
    decoder, count, is_found = mover.decoder, 0, False
    drones, cuts = decoder.genome.drones, decoder.genome.cuts
    for other in decoder.genome.sequence:
        if drones[other] == drones[order]:
            if cuts[other] != Cut.JOIN:
                if is_found:
                    break
                count = 0
            mover.trip[count], count, is_found = other, count + 1, is_found or other == order
    return count


@kernel
def _put(decoder: Decoder, order: int, other: int, is_after: bool) -> None:
    """Take the order off its trip, and put it on that of `other`, next to it."""
    sequence, cuts = decoder.genome.sequence, decoder.genome.cuts
    following = _successor(decoder, order)
    if following != NONE and cuts[following] == Cut.JOIN:
        cuts[following] = cuts[order]
    origin, target = _position(sequence, order), _position(sequence, other)
    relocate(sequence, origin, target + is_after - (origin < target))
    decoder.genome.drones[order], cuts[order] = decoder.genome.drones[other], Cut.JOIN.value
    if not is_after:
        cuts[order], cuts[other] = cuts[other], Cut.JOIN.value


@kernel
def _swap(decoder: Decoder, order: int, other: int) -> None:
    sequence, drones = decoder.genome.sequence, decoder.genome.drones
    one, two, cuts = _position(sequence, order), _position(sequence, other), decoder.genome.cuts
    sequence[one], sequence[two] = other, order
    drones[order], drones[other] = drones[other], drones[order]
    cuts[order], cuts[other] = cuts[other], cuts[order]


@kernel
def _give_trip(mover: Mover, length: int, drone: int) -> None:
    """Between two of the drone's trips, or at either end of its day."""
    decoder, trip = mover.decoder, mover.trip[:length]
    sequence, drones, cuts = (
        decoder.genome.sequence,
        decoder.genome.drones,
        decoder.genome.cuts,
    )
    target, seen = len(sequence), 1
    for order in trip:
        relocate(sequence, _position(sequence, int(order)), len(sequence) - 1)
    for position, order in enumerate(sequence[: len(sequence) - len(trip)]):
        if drones[order] == drone and cuts[order] != Cut.JOIN:
            seen += 1
            target = position if below(mover.rng, seen) == 0 else target
    for count, order in enumerate(trip):
        drones[order] = drone
        if target < len(sequence):
            relocate(sequence, len(sequence) - len(trip) + count, target + count)
    cuts[trip[0]] = max(cuts[trip[0]], Cut.NEW.value)


@kernel
def _some_drone(mover: Mover, other: int) -> int:
    """Most often one that works near by. One that is taken at random may change its depot too."""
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
    """Trade two drones' days, stand one down, or move it or its whole depot."""
    decoder, rng, roll = mover.decoder, mover.rng, uniform(mover.rng)
    drones, depots = decoder.genome.drones, decoder.genome.depots
    drone, second = int(drones[order]), below(rng, len(depots))
    if roll < 0.3:
        for each in decoder.orders:
            if drones[each] in (drone, second):
                drones[each] = drone + second - drones[each]
        depots[drone], depots[second] = depots[second], depots[drone]
    elif roll < 0.45:
        for each in decoder.orders:
            second = int(drones[decoder.orders[below(rng, len(decoder.orders))]])
            if drones[each] == drone and second != drone:
                _give_trip(mover, _gather_trip(mover, int(each)), second)
    else:
        old, target = depots[drone], below(rng, decoder.choices.depots[drone])
        target = int(depots[drones[other]]) if uniform(rng) < 0.3 else target
        for peer in range(len(depots)):
            if peer == drone or (roll < 0.7 and depots[peer] == old):
                depots[peer] = target


@kernel
def nudge(mover: Mover, order: int) -> None:
    """One change that concerns this order."""
    decoder, rng, roll = mover.decoder, mover.rng, uniform(mover.rng)
    other = mover.near[order, int(uniform(rng) ** 2 * mover.near.shape[1])]
    if uniform(rng) < 0.15:
        other = decoder.orders[below(rng, len(decoder.orders))]
    if roll < 0.28 and other != order:
        _put(decoder, order, other, uniform(rng) < 0.5)
    elif roll < 0.42:
        _swap(decoder, order, other)
    elif roll < 0.52:
        if other != order:
            _put(decoder, order, other, True)
        mover.trip[0] = order
        _give_trip(mover, 1, _some_drone(mover, other))
    elif roll < 0.66:
        _give_trip(mover, _gather_trip(mover, order), _some_drone(mover, other))
    elif roll < 0.74:
        trip = mover.trip[: _gather_trip(mover, order)]
        trip = trip[below(rng, len(trip)) :] if uniform(rng) < 0.4 else trip
        for at in range(len(trip) // 2):
            _swap(decoder, trip[at], trip[len(trip) - 1 - at])
    elif roll < 0.86:
        if decoder.pad_of[order] != NONE and uniform(rng) < 0.6:
            decoder.genome.pads[order] ^= 1
        else:
            decoder.genome.cuts[order] = int(uniform(rng) ** 2 * 3.3)
    elif roll < 0.98:
        _change_fleet(mover, order, other)
    else:
        site = below(rng, len(decoder.ledgers))
        decoder.genome.sites[site] = below(rng, decoder.choices.sites[site])
