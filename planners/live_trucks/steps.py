"""A truck's steps as a list: their orders, and where the list may be cut."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from ...scenarios import Step
from ...sim.physics.driving import drive_s
from ...sim.replan.appending import append_steps, last_place
from ...sim.state.day import Day
from ...sim.state.world import World


def orders_of(world: World, steps: Iterable[Step]) -> list[int]:
    names = (name for step in steps for name in ((step.serve,) if step.serve else step.stops))
    places = (world.place_index[name] for name in names)
    return [place for place in places if place < len(world.orders)]


def round_end(world: World, truck: int, steps: Sequence[Step], first: int = 0) -> int:
    """The position after the first drive to the depot from `first` on, or the end."""
    home = world.place_ids[world.vehicles[truck].home]
    return next((at + 1 for at in range(first, len(steps)) if steps[at].drive == home), len(steps))


def next_cut(day: Day, truck: int, steps: Sequence[Step], least: int) -> int:
    """How many of the truck's next steps, `least` or more, lead to where a new route can start.

    No drone is away there, and a road leads home. A truck that cannot come back has served it.
    """
    world, vehicle = day.world, day.world.vehicles[truck]
    place, away = last_place(day, truck), 0
    for at, step in enumerate(steps):
        if at >= least and not away and drive_s(world, vehicle, place, vehicle.home) < math.inf:
            name = world.place_ids[place]
            if vehicle.revisits or all(later.serve != name for later in steps[at:]):
                return at
        away += bool(step.launch) - bool(step.recover)
        place = world.place_index[step.drive] if step.drive else place
    return len(steps)


def kept_count(day: Day, truck: int, steps: Sequence[Step], is_known: Any) -> int:
    """How many of the truck's next steps must stay as they are written.

    The search cannot hold a round with a station, or with an order that is not known.
    """
    for at in reversed(range(len(steps))):
        orders = orders_of(day.world, steps[at : at + 1])
        if len(orders) < len(steps[at].stops) or not all(is_known[order] for order in orders):
            return next_cut(day, truck, steps, round_end(day.world, truck, steps, at))
    return next_cut(day, truck, steps, 0)


def give_first(day: Day, truck: int, steps: Sequence[Step], count: int, now_s: float) -> list[int]:
    """Give the truck the first of its steps. It loads for their whole round: gives those orders.

    Steps that only bring it home load nothing, which keeps the next round open.
    """
    world, given = day.world, steps[:count]
    last = next((step for step in reversed(given) if not step.recover), None)
    is_home = last is not None and last.drive == world.place_ids[world.vehicles[truck].home]
    ahead = (
        [] if is_home else orders_of(world, steps[count : round_end(world, truck, steps, count)])
    )
    return append_steps(day, truck, given, ahead, now_s)
