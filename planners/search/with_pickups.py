"""`search` on a day with pickup rules, such as origins, or operating rules, such as pilots."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from ...scenarios import Plan, Trip
from ...sim.jit.records import NONE, Ints, ints
from ...sim.physics.turnaround import Start
from ...sim.plans.load import listed_day, planned_day, visits_of
from ...sim.plans.trips import next_origin
from ...sim.state.world import World
from ..budget import Budget, OutOfTime, Slicer
from ..common.distances import tabled_in_time
from ..common.finalize import finished_plan, plan_with, trips_by_index
from ..common.initial_state import InitialState, start_of_day
from ..common.ranking import best_plan, sound
from ..common.rng import new_rng
from ..common.unserved import OUT_OF_TIME, hopeless
from ..job import Found, Job
from ..pickup_delivery.annealing import accept, anneal, new_annealer, restore_best, score_trial
from ..pickup_delivery.convert import give_trips, trips_of
from ..pickup_delivery.insertion import insert
from ..pickup_delivery.least_cost import least_cost
from ..pickup_delivery.plain.problem import plain_problem
from ..pickup_delivery.plain.search import PlainSearch
from ..pickup_delivery.simulating import (
    Simulator,
    anneal_choosing,
    anneal_simulating,
    begin_simulating,
    new_simulator,
    settle_choices,
    shares_resources,
)
from ..pickup_delivery.state import add_pending, clear_routes, new_routes, set_start
from ..pickup_delivery.timing import total_cost
from ..quick.plan import CUT_SHORT, Standby
from .candidate_stations import SearchSettings, closing_unused
from .dispatched_start import dispatched_start
from .pacing import Stage, on_threads
from .planner import DISPATCHING_SHARE, passes_of, usual_seconds

# Temperatures, as shares of the cost of an average order
_HOT, _COLD = 1.0, 0.03
_SIMULATED_HOT = 0.1
_SKIP_RATE = 0.02
# Shares of a pass
_SEEKING = 0.7  # at most, for fitting in the pending orders
_SIMULATED = 0.5
_PLAIN_TRIAL, _PLAIN = 0.1, 0.95  # where the two runs on a plain problem end
_SIMULATED_REMOVED = 5  # orders. With queues, a large change is seldom accepted.
_SMALL_DAY = 25  # Over its orders squared, this is how hot a small day is simulated.
_LARGE_DAY = (
    120  # orders. With operating rules, it is too slow to plan anew, and starts from `auto`.
)
_MOST_SETTLED = 500  # orders, each of which takes a simulated day
# Room in all routes together: the larger of these. Clearing it takes time.
_MOST_NODES, _NODES_AN_ORDER = 1_000_000, 30


def route_with_pickups(job: Job) -> Found:
    job.settings(SearchSettings)
    world = tabled_in_time(_with_sites_open(job), job.budget)
    initial = job.initial or start_of_day(world)
    plans = [initial.carried_on] if initial.carried_on else []
    if job.start is not None and job.initial is None:
        plans.append(sound(world, job.start))
    standby, details = None if job.initial else Standby(world, job.budget), {"iterations": 0}
    try:
        _run_passes(job, world, initial, plans, details)
    except OutOfTime:
        if not details["iterations"]:
            details |= CUT_SHORT
            plans.append(standby.plan() if standby else _only_begun(world, initial))
    return Found(closing_unused(job, best_plan(world, plans)), details=details)


def _only_begun(world: World, initial: InitialState) -> Plan:
    return finished_plan(world, initial.trips, begun=initial.trips, otherwise=OUT_OF_TIME)


def _run_passes(
    job: Job, world: World, initial: InitialState, plans: list[Plan], details: dict[str, Any]
) -> None:
    """Leave the best plan so far in `plans`, which at first has any that was given."""
    budget, start = job.budget, plans[0] if plans and job.initial is None else None
    budget.check()
    beyond = hopeless(world, initial.orders.tolist())
    orders = np.setdiff1d(initial.orders, list(beyond)).astype(np.int64)
    dispatched, left_out = dispatched_start(world, budget.for_set_up(DISPATCHING_SHARE))
    if dispatched is not None and job.initial is None:
        plans.append(dispatched)
    searches = []
    for stream in range(job.workers):
        budget.check()
        searches.append(_Search(world, initial, orders, job.seed, stream))
        searches[-1].left_out = left_out
    budget.start(seconds=usual_seconds(len(orders)))
    for stage in passes_of(budget):
        on_threads(lambda search, is_first: search.run(stage, start, plans, is_first), searches)  # noqa: B023
        found = [each for search in searches for each in search.plans]
        # A policy's day loses a tie, since it lists every step of its charging and waiting.
        in_turn = sorted([*plans, *found], key=lambda plan: plan is dispatched)
        plans[:] = [best_plan(world, in_turn)]
        details["iterations"] = searches[0].iterations
        start = plans[0] if job.initial is None else None
        if budget.is_over():
            break


def _with_sites_open(job: Job) -> World:
    """Every candidate station may be used. Those that are not get closed again."""
    world = job.world.with_homes_open()
    if job.start is not None:
        planned_day(job.world, job.start)
        world = world.opening(job.start.open)
    return world if job.initial else world.opening(row.id for row in world.scenario.stations)


class _Search:
    """One thread's work."""

    def __init__(
        self, world: World, initial: InitialState, orders: Ints, seed: int, stream: int
    ) -> None:
        self.world, self.initial, self.orders = world, initial, orders
        room = 4 * len(orders) + 16 + 2 * len(world.sites)
        fleet = max(len(world.vehicles), 1)
        room = min(room, max(_MOST_NODES, _NODES_AN_ORDER * len(orders)) // fleet + 64)
        self.makes_choices = world.has_operating_rules and not initial.trips
        self.left_out = ints(0)  # vehicles, until the engine scores the trials
        self.routes = new_routes(world, new_rng(seed, stream), room, self.makes_choices)
        self.annealer = new_annealer(self.routes, keeps_best=True)
        self.routes.skip_rate = _SKIP_RATE
        self.is_simulated = self.makes_choices or (shares_resources(world) and not initial.trips)
        self.plans: list[Plan] = []
        self._slicer = Slicer()
        self._sunk_cost = least_cost(self.routes.legs, orders)
        is_whole_day = not (initial.trips or initial.now_s or shares_resources(world))
        problem = plain_problem(self.routes.legs, orders) if is_whole_day else None
        self._plain = None if problem is None else PlainSearch(problem, self.routes.rng)

    @property
    def iterations(self) -> int:
        return self.annealer.iterations + (self._plain.iterations if self._plain else 0)

    def run(self, stage: Stage, start: Plan | None, known: list[Plan], is_first: bool) -> None:
        annealer, report = self.annealer, self._best_objective if is_first else None
        rivals = known if self.makes_choices and not self.initial.now_s else []
        if rivals and len(self.orders) > _LARGE_DAY:
            self.plans = []
            self._simulate(stage, best_plan(self.world, rivals), report)
            return
        self._load(start, self.left_out)
        if self._plain is not None:
            share = self._run_plain(self._plain, stage, is_first)
            self._load_visits(self._plain.visits())
            stage = stage.part(share, 1)
        self._insert_rest(stage)
        estimated = stage.part(0, 1 - _SIMULATED) if self.is_simulated else stage
        spent = 0.0
        if self.routes.pending_count:
            spent = _SEEKING * self._seek_service(estimated.part(0, _SEEKING), report)
        for count, share in estimated.part(spent, 1).slices(report):
            self._cool(_HOT, share)
            for part in stage.in_time(self._slicer, count):
                anneal(annealer, part, NONE)
        self.plans = [self._plan()]
        if self.is_simulated and not stage.budget.is_overdue():
            best = best_plan(self.world, [*self.plans, *rivals])
            self._simulate(stage.part(1 - _SIMULATED, 1), best, report)

    def _run_plain(self, plain: PlainSearch, stage: Stage, is_first: bool) -> float:
        """A short run and, if that is promising, a long one. Gives the share that they took."""
        budget, report = stage.budget, (lambda: plain.best_cost) if is_first else None
        seconds = (budget.seconds or math.inf) * (stage.end - stage.start) * (1 - _PLAIN)
        for start, end in pairwise((0.0, _PLAIN_TRIAL, _PLAIN)):
            for count, share in stage.part(start, end).slices(report):
                plain.run(count, share)
            if budget.is_over() or not plain.is_promising:
                return end
            plain.recombine(seconds)
        return _PLAIN

    def _load_visits(self, visits: list[Ints]) -> None:
        """Each as one trip. A vehicle whose trip misses a window stays at home."""
        self._load(None)
        ids = self.world.place_ids
        for vehicle, route in enumerate(visits):
            give_trips(self.routes, vehicle, [Trip(stops=tuple(ids[visit] for visit in route))])
        self.routes.pending_count = 0

    def _load(
        self, plan: Plan | None, left_out: Ints | None = None, keeps_holds: bool = False
    ) -> None:
        routes, initial = self.routes, self.initial
        clear_routes(routes)
        begun = listed_day(self.world, plan_with(self.world, initial.trips))
        for vehicle in range(len(routes.routes)):
            free_s = max(initial.free_s[vehicle], self.world.vehicles[vehicle].start_s)
            start = Start(int(next_origin(begun, vehicle)), free_s, initial.used_wh[vehicle])
            set_start(routes, vehicle, start)
            routes.routes[vehicle].max_trips -= initial.trips_done[vehicle]
        if left_out is not None:
            routes.routes["max_trips"][left_out] = 0
        for vehicle, trips in trips_by_index(self.world, plan or Plan()).items():
            for trip in trips if keeps_holds else ():
                visits = visits_of(self.world, trip.stops)
                routes.timer.choices["not_before_s"][visits[visits < len(self.world.orders)]] = (
                    trip.not_before_s
                )
            give_trips(routes, vehicle, trips)
        routes.pending_count = 0

    def _unrouted(self) -> list[int]:
        """The most urgent first."""
        orders = self.orders[self.routes.vehicle_of[self.orders] == NONE]
        rows = self.world.orders[orders]
        urgency_s = np.minimum(rows["due_s"], rows["latest_s"])
        return list(orders[np.lexsort((urgency_s, rows["ready_s"]))].tolist())

    def _insert_rest(self, stage: Stage) -> None:
        for order in self._unrouted():
            stage.budget.check()
            if not insert(self.routes, order):
                add_pending(self.routes, order)
        score_trial(self.annealer)
        accept(self.annealer, True)

    def _seek_service(self, stage: Stage, report: Callable[[], float | None] | None) -> float:
        """Gives the share of the stage that it took."""
        annealer, share = self.annealer, 1.0
        annealer.seeks_service = True
        for count, share in stage.slices(report):  # noqa: B007
            self._cool(_HOT, 0.0)
            for part in stage.in_time(self._slicer, count):
                anneal(annealer, part, NONE)
                if not self.routes.pending_count:
                    break
            if annealer.best[0].unserved == 0:
                break
        annealer.seeks_service = False
        restore_best(annealer)
        return share

    def _simulate(
        self, stage: Stage, start: Plan, report: Callable[[], float | None] | None
    ) -> None:
        annealer, simulator = self.annealer, new_simulator(self.world)
        usual = annealer.most_removed, annealer.most_retried
        self._load(start, keeps_holds=self.makes_choices and self.world.has_pilots)
        for order in self._unrouted():
            add_pending(self.routes, order)
        annealer.most_removed, estimate = _SIMULATED_REMOVED, total_cost(self.routes)
        begin_simulating(annealer, simulator)
        # What is paid whatever the plan would heat the search for nothing.
        fixed_cost = max(annealer.best[0].cost - 2 * estimate, 0.0) * self.world.weighs_operation
        hot = _SIMULATED_HOT
        if self.makes_choices:
            hot = min(max(_SMALL_DAY / max(len(self.orders), 1) ** 2, _SIMULATED_HOT), _HOT)
        run, slicer = anneal_choosing if self.makes_choices else anneal_simulating, Slicer()
        for count, share in stage.slices(report):
            self._cool(hot, share, fixed_cost)
            for part in stage.in_time(slicer, count):
                run(annealer, simulator, part)
            self.routes.opens_routes = True
        if self.makes_choices:
            self._settle_choices(simulator, stage.budget)
        self.plans.insert(0, self._plan())  # It wins a tie.
        annealer.most_removed, annealer.most_retried = usual
        self.routes.skip_rate = _SKIP_RATE

    def _settle_choices(self, simulator: Simulator, budget: Budget) -> None:
        restore_best(self.annealer)
        for order in self.orders[self.routes.vehicle_of[self.orders] != NONE][:_MOST_SETTLED]:
            if not budget.is_interrupted and not budget.is_overdue():
                settle_choices(self.annealer, simulator, order)

    def _cool(self, hot: float, share: float, fixed_cost: float = 0.0) -> None:
        avoidable = max(self.annealer.best[0].cost - self._sunk_cost - fixed_cost, 0.0)
        order_cost = avoidable / max(len(self.orders), 1)
        self.annealer.temperature = order_cost * hot * (_COLD / hot) ** share

    def _best_objective(self) -> float | None:
        best = self.annealer.best[0]
        return float(best.cost + best.penalty)

    def _plan(self) -> Plan:
        restore_best(self.annealer)
        begun, trips = self.initial.trips, {}
        for vehicle in range(len(self.routes.routes)):
            later = trips_of(self.routes, vehicle, self.initial.now_s)
            trips[vehicle] = [*begun.get(vehicle, ()), *later]
        return finished_plan(self.world, trips, begun=begun)
