"""`three-stage`, and the nine planners that do its second stage over the stations that exist."""

import copy
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ...scenarios import Plan
from ...sim.state.world import Weights, World
from ..budget import OutOfTime
from ..common.finalize import finished_plan
from ..common.reach import depot_kinds, full_load_kg, radii
from ..common.siting import SitingSettings, site
from ..common.trip.evaluate import evaluate_trip
from ..common.trip.router import depart_home, new_router
from ..features import DEPOT_DRONES
from ..job import Found, Job
from ..quick.plan import CUT_SHORT, Standby
from .allocation import balance
from .out_of_reach import with_remedies
from .routing import (
    HYBRIDS,
    Hybrid,
    MergeSettings,
    SwarmSettings,
    check_size,
    merged_tours,
    swarm_tours,
)
from .schedule import FleetSchedule, schedule_tours

SUPPORTS = DEPOT_DRONES

_SITING_SHARE = 0.3  # of --seconds, at most
_SCHEDULING_S, _MOST_SCHEDULING_SHARE = 1e-3, 0.6  # for each order, and of the time left
_LARGE_DAY = 2_000  # orders
_QUICK_TO_SCHEDULE = 200  # orders; up to this many, scheduling is retried even past the time limit


class ThreeStageSettings(SitingSettings, MergeSettings):
    allocation_s: Annotated[float, Field(ge=0)] = 1.0


def plan(job: Job) -> Found:
    if job.name == "three-stage":
        return _three_stages(job)
    hybrid = HYBRIDS.get(job.name)
    settings: Any = job.settings(MergeSettings) if hybrid else job.settings(SwarmSettings)
    world = _prepare(job, settings.population)
    standby = Standby(world, job.budget, _LARGE_DAY)
    schedule = _scheduled(job, world, hybrid, settings)
    return _found(job, world, schedule or standby, "the planner three-stage opens stations", {})


def _three_stages(job: Job) -> Found:
    settings, hybrid, budget = job.settings(ThreeStageSettings), HYBRIDS["acws-ircsa"], job.budget
    world = _prepare(job, settings.population)
    siting_s = None if budget.seconds is None else _SITING_SHARE * budget.seconds
    siting = site(world, settings, budget, siting_s)
    world = world.opening(siting.opened)
    standby = Standby(world, budget, _LARGE_DAY)
    schedule = _scheduled(job, world, hybrid, settings)
    # With --iterations only the limit on nodes applies, so that every run is the same.
    is_timed = budget.iterations is None or "allocation_s" in job.changes
    is_even = (
        schedule is not None
        and not _is_late(job)
        and balance(schedule, budget, settings.allocation_s if is_timed else None)
    )
    details = {
        "stations_opened": ", ".join(siting.opened) or "none",
        "orders_covered": int(siting.covered.sum()),
        **_radii(world),
        "siting_proved": siting.proved,
        "allocation_proved": is_even,
    }
    return _found(job, world, schedule or standby, _advice(settings), details)


def _prepare(job: Job, population: int) -> World:
    """Refuse what cannot be planned."""
    world = job.world.with_homes_open()
    check_size(job, world, population)
    job.budget.start()
    return world


def _for_routing(job: Job) -> Job:
    """Routing ends in time for its tours to be given to drones."""
    if job.budget.seconds is not None and len(job.world.orders) > _QUICK_TO_SCHEDULE:
        most_s = _MOST_SCHEDULING_SHARE * job.budget.left_s
        return replace(
            job, budget=job.budget.ending_early(min(_SCHEDULING_S * len(job.world.orders), most_s))
        )
    return job


def _is_late(job: Job) -> bool:
    return len(job.world.orders) > _QUICK_TO_SCHEDULE and job.budget.is_time_up()


def _scheduled(
    job: Job, world: World, hybrid: Hybrid | None, settings: Any
) -> FleetSchedule | None:
    """Stage 2, by a hybrid or else a swarm. None if the time ran out first."""
    try:
        if hybrid is None:
            tours = swarm_tours(_for_routing(job), world, settings)
        else:
            tours = merged_tours(_for_routing(job), world, hybrid, settings)
        orders = [tour.orders for tour in tours]
        return schedule_tours(world, orders, partial(_is_late, job), job.budget.check)
    except OutOfTime:
        return None


def _found(
    job: Job, world: World, schedule: FleetSchedule | Standby, advice: str, details: dict[str, Any]
) -> Found:
    if isinstance(schedule, Standby):
        decided, objective, details = schedule.plan(), None, details | CUT_SHORT
    else:
        decided, objective = finished_plan(world, schedule.trips()), schedule.objective()
    decided = with_remedies(world, decided, advice)
    job.budget.report(0, objective, 1.0)
    return Found(decided, details={**details, "energy_wh": _energy_wh(world, decided)})


def _energy_wh(world: World, decided: Plan) -> float:
    """The plan's energy as the planner evaluates it, for comparison with the simulator's."""
    by_energy, total_wh = copy.copy(world), 0.0
    by_energy.weights = Weights(energy_wh=1.0)
    router = new_router(by_energy)
    for entry in decided.drones:
        depart_home(router, world.vehicle_index[entry.drone], 0.0, 0.0)
        for trip in entry.trips:
            stops = np.array([world.place_index[stop] for stop in trip.stops], np.int64)
            evaluate_trip(router, stops)
            total_wh += router.flying_cost
    return total_wh


def _radii(world: World) -> dict[str, float]:
    """H1 and H2, for a fleet of one kind."""
    if len(kinds := depot_kinds(world)) != 1:
        return {}
    drone = world.vehicles[kinds[0]]
    found = radii(drone, full_load_kg(world, drone))
    is_limited = found.hop_m < np.inf
    return {"hop_radius_m": found.hop_m, "cover_radius_m": found.cover_m} if is_limited else {}


def _advice(settings: SitingSettings) -> str:
    changes = {
        "a higher max_new_stations": settings.max_new_stations is not None,
        "relays=true": not settings.relays,
        "full_load=false": settings.full_load,
    }
    wanted = [change for change, applies in changes.items() if applies]
    return f"try {', '.join(wanted)}" if wanted else "mark that as built"
