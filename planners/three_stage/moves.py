"""The moves that the inner searches make on a tour, in place."""

from ...sim.jit.kernel import kernel
from ...sim.jit.records import Ints
from ...sim.physics.distance import distance_m
from ...sim.state.visits import load_after, start_load_kg
from ...sim.state.world import TOLERANCE
from ..common.rng import Rng, below
from ..common.sequences import relocate, reverse
from .pricing import Pricer


@kernel
def repair_load(pricer: Pricer, tour: Ints) -> None:
    """Before a pickup that would overload the drone, bring forward a stop that lightens it."""
    world = pricer.router.world
    load_kg = start_load_kg(world, tour)
    for position in range(len(tour)):
        if load_after(world.visits[tour[position]], load_kg) > pricer.payload_kg + TOLERANCE:
            for later in range(position + 1, len(tour)):
                if world.orders[tour[later]].weight_kg > world.orders[tour[later]].pickup_kg:
                    relocate(tour, later, position)
                    break
        load_kg = load_after(world.visits[tour[position]], load_kg)


@kernel
def copy_segment(rng: Rng, tour: Ints, model: Ints, step: float) -> None:
    """Copy a random segment of `model`, `step` of its length, into the tour by swapping orders."""
    length = max(1, int(step * len(tour) + 0.5))
    first = below(rng, len(tour) - length + 1)
    for position in range(first, first + length):
        for at in range(len(tour)):
            if tour[at] == model[position]:
                tour[at], tour[position] = tour[position], tour[at]
                break


@kernel
def _nearest_home(pricer: Pricer, order: int) -> int:
    world = pricer.router.world
    nearest = world.vehicles[0].home
    for kind in pricer.kinds:
        home = world.vehicles[kind].home
        if distance_m(world, home, order) < distance_m(world, nearest, order):
            nearest = home
    return nearest


@kernel
def two_opt(pricer: Pricer, tour: Ints) -> None:
    """2-opt: reverse segments until none shortens the round trip from the nearest depot."""
    world, home, is_shorter = pricer.router.world, _nearest_home(pricer, tour[0]), True
    while is_shorter:
        is_shorter = False
        for first in range(len(tour) - 1):
            before = tour[first - 1] if first else home
            for last in range(first + 1, len(tour)):
                after = tour[last + 1] if last + 1 < len(tour) else home
                head, tail = tour[first], tour[last]
                old_m = distance_m(world, before, head) + distance_m(world, tail, after)
                new_m = distance_m(world, before, tail) + distance_m(world, head, after)
                if new_m < old_m * (1 - 1e-9):
                    reverse(tour[first : last + 1])
                    is_shorter = True


@kernel
def perturb(rng: Rng, tour: Ints) -> None:
    """Reverse a segment, relocate an order or swap two, with equal probability."""
    one = below(rng, len(tour))
    other = (one + 1 + below(rng, len(tour) - 1)) % len(tour)
    move = below(rng, 3)
    if move == 0:
        reverse(tour[min(one, other) : max(one, other) + 1])
    elif move == 1:
        relocate(tour, one, other)
    else:
        tour[one], tour[other] = tour[other], tour[one]
