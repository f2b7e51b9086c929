"""Annealing in which the fast engine scores each promising trial, so that queues count."""

import math

import numpy as np

from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine, new_engine, reset
from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, UNLIMITED, Table
from ...sim.jit.struct import Bundle
from ...sim.plans.trips import add_trip, has_room, set_charge_level
from ...sim.restart import forget_trips, restart
from ...sim.results.kpis import Kpis, score, unserved_sums
from ...sim.state.day import Shortfall, new_day
from ...sim.state.world import World
from ..common.engine_eval import has_queues
from ..common.rng import below, uniform
from ..common.trip.timing import Recharging
from .annealing import Annealer, accept, is_acceptable, make_trial, score_trial
from .editing import undo
from .random_moves import (
    FlownTrip,
    advance_holds,
    change_any_recharging,
    change_hold,
    change_recharging,
    move_orders,
    move_trip,
    set_hold,
)
from .state import end_of_trip, end_place, node_at

# With operating rules: where the shares of the moves end. The rest change a trip's recharge.
_REINSERTING, _MOVING_ORDERS, _MOVING_TRIPS, _HOLDING = 0.4, 0.7, 0.8, 0.92
_SKIP_RATES = 0.02, 0.3


class Simulator(Bundle):
    engine: Engine
    kpis: Table[Kpis]  # one row
    flown: Table[FlownTrip]  # by order, of the current solution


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
    return Simulator(
        engine=new_engine(day), kpis=Kpis.table(1), flown=FlownTrip.table(len(world.orders))
    )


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
            add_trip(day, vehicle, visits[first:last], end, 0.0, held_s, node.level > 0)
            set_charge_level(day, node.level)
            first = last + 1
    reset(simulator.engine)
    advance(simulator.engine, math.inf)
    score(day, simulator.kpis, 0)
    kpis = simulator.kpis[0]
    trial.broken = kpis.violations
    trial.cost = kpis.objective - unserved_sums(day)[0]
    for state in day.vehicles:
        trial.broken += (state.shortfall != Shortfall.NONE) + state.lacks_pilot


@kernel
def _accept_simulated(annealer: Annealer, simulator: Simulator, is_first: bool) -> None:
    day = simulator.engine.day
    for order in range(len(day.outcomes)):
        if day.outcomes[order].trip != NONE:
            flown, trip = simulator.flown[order], day.trips[day.outcomes[order].trip]
            flown.loading_s, flown.loaded_s = trip.loading_s, trip.loaded_s
            flown.ended_s = trip.ended_s
    accept(annealer, is_first)


@kernel
def begin_simulating(annealer: Annealer, simulator: Simulator) -> None:
    score_trial(annealer)
    _simulate_trial(annealer, simulator)
    _accept_simulated(annealer, simulator, True)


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


@kernel
def _make_any_trial(annealer: Annealer, simulator: Simulator) -> bool:
    """Gives False if the trial is not worth simulating."""
    routes, rng, roll = annealer.routes, annealer.routes.rng, uniform(annealer.routes.rng)
    if roll < _REINSERTING:
        annealer.most_retried = below(rng, 3)
        routes.skip_rate, routes.opens_routes = _SKIP_RATES[below(rng, 2)], below(rng, 2) == 0
        return make_trial(annealer, NONE)
    annealer.iterations += 1
    if roll < _MOVING_ORDERS:
        move_orders(routes, 1 + below(rng, 3))
    elif roll < _MOVING_TRIPS and not move_trip(routes):
        return False
    if _MOVING_TRIPS <= roll < _HOLDING or below(rng, 10) == 0:
        change_hold(routes, simulator.flown)
    elif below(rng, 8) == 0:
        advance_holds(routes, simulator.flown)
    if roll >= _HOLDING or below(rng, 10) == 0:
        change_any_recharging(routes)
    score_trial(annealer)
    return routes.changed_count > 0


@kernel
def anneal_choosing(annealer: Annealer, simulator: Simulator, iterations: int) -> None:
    """With operating rules: it also holds trips, chooses recharges, and simulates every trial.

    It leaves `routes.opens_routes` as its last trial drew it.
    """
    for _ in range(iterations):
        is_whole = _make_any_trial(annealer, simulator)
        current = annealer.current[0]
        is_whole &= annealer.trial[0].penalty <= current.penalty or current.broken > 0
        if is_whole:
            _simulate_trial(annealer, simulator)
        if is_whole and is_acceptable(annealer, annealer.temperature):
            _accept_simulated(annealer, simulator, False)
        else:
            undo(annealer.routes)


@kernel
def _keep_if_no_worse(annealer: Annealer, simulator: Simulator) -> None:
    trial, best = annealer.trial[0], annealer.best[0]
    score_trial(annealer)
    _simulate_trial(annealer, simulator)
    if trial.broken <= best.broken and trial.unserved == best.unserved and trial.cost <= best.cost:
        accept(annealer, True)
    else:
        undo(annealer.routes)


@kernel
def settle_choices(annealer: Annealer, simulator: Simulator, order: int) -> None:
    """Release the order's trip and charge fully before it, where the best solution loses nothing.

    A needless hold keeps a customer waiting, and a battery that is just full enough has no margin.
    """
    routes = annealer.routes
    if routes.timer.choices[order].not_before_s > 0:
        set_hold(routes, order, 0.0)
        _keep_if_no_worse(annealer, simulator)
    if routes.world.vehicles[routes.vehicle_of[order]].charges_in_part:
        change_recharging(routes, order, Recharging.FULLY.value)
        _keep_if_no_worse(annealer, simulator)
