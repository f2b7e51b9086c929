"""The neighbourhood of the robust local search: small random changes to the drones' trips."""

from random import Random
from typing import NamedTuple

# The cumulative probabilities of the moves. The rest relocates an order into the other's trip.
_SWAP_ORDERS, _SWAP_TRIPS, _TOGGLE_RECHARGE, _MOVE_TRIP = 0.2, 0.3, 0.35, 0.45
_NEW_TRIP_ANYWHERE, _NEW_TRIP_BESIDE = 0.5, 0.6


class EditableTrip(NamedTuple):
    """A trip as the local search holds it. A move changes `orders`, and clears `stops`."""

    orders: tuple[int, ...]
    stops: tuple[int, ...] | None = None  # with its stations; None until they are placed
    not_before_s: float = 0.0
    recharge: bool = True


Routes = dict[int, list[EditableTrip]]  # by drone


def changed(routes: Routes, order: int, other: int, rng: Random) -> Routes:
    """A copy in which an order, or its whole trip, has moved next to another or swapped with it."""
    routes = {drone: list(listed) for drone, listed in routes.items()}
    (ours, at), (theirs, to) = _find(routes, order), _find(routes, other)
    trip = ours[at]
    draw = rng.random()
    side = rng.randrange(2)  # 0 for before the other, and 1 for after
    if draw < _SWAP_ORDERS:
        swap = {order: other, other: order}
        # Both come from the trips as they were, so this holds if the two are one trip.
        target = theirs[to]
        theirs[to] = _with(target, [swap.get(each, each) for each in target.orders])
        ours[at] = _with(trip, [swap.get(each, each) for each in trip.orders])
    elif draw < _SWAP_TRIPS:
        ours[at], theirs[to] = _moved(theirs[to]), _moved(trip)
    elif draw < _TOGGLE_RECHARGE:
        ours[at] = _moved(trip)._replace(recharge=not (trip.recharge and side))
    elif draw < _MOVE_TRIP:
        ours[at] = EditableTrip(())
        theirs.insert(to + side, _moved(trip))
    else:
        ours[at] = _with(trip, [each for each in trip.orders if each != order])
        if draw < _NEW_TRIP_ANYWHERE:
            anyone = routes[rng.choice(list(routes))]
            anyone.insert(rng.randint(0, len(anyone)), EditableTrip((order,)))
        elif draw < _NEW_TRIP_BESIDE:
            theirs.insert(to + side, EditableTrip((order,)))
        else:
            joined = list(theirs[to].orders)
            joined.insert(joined.index(other) + side, order)
            theirs[to] = _with(theirs[to], joined)
    return {
        drone: [each for each in listed if each.orders or each.stops is not None]
        for drone, listed in routes.items()
    }


def _find(routes: Routes, order: int) -> tuple[list[EditableTrip], int]:
    """The trips of the drone that serves the order, and the index of the order's trip."""
    return next(
        (listed, index)
        for listed in routes.values()
        for index, trip in enumerate(listed)
        if order in trip.orders
    )


def _with(trip: EditableTrip, orders: list[int]) -> EditableTrip:
    return EditableTrip(tuple(orders), recharge=trip.recharge)


def _moved(trip: EditableTrip) -> EditableTrip:
    """The trip without its stations, so that it is routed and checked again for its new drone."""
    return _with(trip, list(trip.orders))
