"""Annealing in which the fast engine scores each promising trial, so that queues count."""

import math

import numpy as np

from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine, new_engine, reset
from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, UNLIMITED, Table
from ...sim.jit.struct import Bundle
from ...sim.plans.trips import add_trip, has_room
from ...sim.restart import forget_trips, restart
from ...sim.results.kpis import Kpis, score, unserved_sums
from ...sim.state.day import Shortfall, new_day
from ...sim.state.world import World
from ..common.engine_eval import has_queues
from ..common.rng import below
from .annealing import Annealer, accept, is_acceptable, make_trial, score_trial
from .editing import undo
from .state import end_of_trip, end_place, node_at


class Simulator(Bundle):
    engine: Engine
    kpis: Table[Kpis]  # one row


def shares_resources(world: World) -> bool:
    """Whether vehicles can hold one another up, or use up one another's batteries."""
    sites, fleet = world.sites, len(world.vehicles)
    if (sites["recharges"] & (sites["charge_w"] == 0) & (sites["spares"] < UNLIMITED)).any():
        return True
    is_scarce = world.resources["capacity"] < fleet
    is_anyones = np.arange(len(is_scarce)) >= 2 * len(sites)
    if world.vehicles["roams"].any():
        is_anyones |= world.resources["capacity"] > 0
    return bool((is_scarce & is_anyones).any()) or has_queues(world)


def new_simulator(world: World) -> Simulator:
    day = new_day(world)
    day.is_check = True
    day.make_room(12 * len(world.orders) + 64, 4 * len(world.orders) + 16)
    return Simulator(engine=new_engine(day), kpis=Kpis.table(1))


@kernel
def _simulate_trial(annealer: Annealer, simulator: Simulator) -> None:
    """Put the day's objective in place of the trial's estimate."""
    routes, day, trial = annealer.routes, simulator.engine.day, annealer.trial[0]
    forget_trips(day)
    restart(day, 0, 0)
    for vehicle in range(len(routes.routes)):
        visits, first = routes.visits[vehicle], 1
        while first < routes.routes[vehicle].length:
            last = end_of_trip(day.world, visits, first)
            node, end = node_at(routes, vehicle, last), end_place(day.world, visits[last])
            if not has_room(day, last - first + 1, 1):
                trial.broken = UNLIMITED
                return
            held_s = node.loading_s if node.is_held else 0.0
            add_trip(day, vehicle, visits[first:last], end, 0.0, held_s, node.recharges)
            first = last + 1
    reset(simulator.engine)
    advance(simulator.engine, math.inf)
    score(day, simulator.kpis, 0)
    trial.broken = simulator.kpis[0].violations
    trial.cost = simulator.kpis[0].objective - unserved_sums(day)[0]
    for state in day.vehicles:
        trial.broken += state.shortfall != Shortfall.NONE


@kernel
def begin_simulating(annealer: Annealer, simulator: Simulator) -> None:
    score_trial(annealer)
    _simulate_trial(annealer, simulator)
    accept(annealer, True)


@kernel
def anneal_simulating(annealer: Annealer, simulator: Simulator, iterations: int) -> None:
    for _ in range(iterations):
        # A pending order may fit only on paper, so most trials go without it.
        annealer.most_retried = int(below(annealer.routes.rng, 3) == 0)
        # Queues only add to the estimate.
        is_promising = make_trial(annealer, NONE) and is_acceptable(annealer, annealer.temperature)
        if is_promising:
            _simulate_trial(annealer, simulator)
        if is_promising and is_acceptable(annealer, annealer.temperature):
            accept(annealer, False)
        else:
            undo(annealer.routes)
