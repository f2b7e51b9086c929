"""`three-stage`, and the nine planners that do its second stage over the stations that exist."""

import copy
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ...scenarios import Plan, Trip
from ...sim.state.world import Weights, World
from ..common.finalize import finished_plan
from ..common.reach import depot_kinds, full_load_kg, radii, reach_of
from ..common.siting import SitingSettings, site
from ..common.trip.evaluate import evaluate_trip
from ..common.trip.router import depart_home, new_router
from ..features import DEPOT_DRONES
from ..job import Found, Job
from .allocation import balance
from .merging import PricedTour
from .out_of_reach import with_remedies
from .routing import (
    HYBRIDS,
    Hybrid,
    MergeSettings,
    SwarmSettings,
    check_size,
    compile_routing,
    is_time_up,
    merged_tours,
    swarm_tours,
)
from .schedule import FleetSchedule, schedule_tours

SUPPORTS = DEPOT_DRONES

_SITING_SHARE = 0.3  # of --seconds, at most
_QUICK_TO_SCHEDULE = 200  # orders; up to this many, scheduling is retried even past the time limit


class ThreeStageSettings(SitingSettings, MergeSettings):
    allocation_s: Annotated[float, Field(ge=0)] = 1.0


def plan(job: Job) -> Found:
    if job.name == "three-stage":
        return _three_stages(job)
    if hybrid := HYBRIDS.get(job.name):
        merging = job.settings(MergeSettings)
        world = _prepare(job, hybrid, merging.population)
        tours = merged_tours(job, world, hybrid, merging)
    else:
        swarming = job.settings(SwarmSettings)
        world = _prepare(job, None, swarming.population)
        tours = swarm_tours(job, world, swarming)
    return _found(job, _scheduled(job, world, tours), "the planner three-stage opens stations", {})


def _three_stages(job: Job) -> Found:
    settings, hybrid, budget = job.settings(ThreeStageSettings), HYBRIDS["acws-ircsa"], job.budget
    reach_of(job.world, settings.full_load, settings.relays)  # compiled before the clock starts
    world = _prepare(job, hybrid, settings.population)
    siting_s = None if budget.seconds is None else _SITING_SHARE * budget.seconds
    siting = site(world, settings, budget, siting_s)
    world = world.opening(siting.opened)
    schedule = _scheduled(job, world, merged_tours(job, world, hybrid, settings))
    # With --iterations only the limit on nodes applies, so that every run is the same.
    is_timed = budget.iterations is None or "allocation_s" in job.changes
    is_even = balance(schedule, budget, settings.allocation_s if is_timed else None)
    details = {
        "stations_opened": ", ".join(siting.opened) or "none",
        "orders_covered": int(siting.covered.sum()),
        **_radii(world),
        "siting_proved": siting.proved,
        "allocation_proved": is_even,
    }
    return _found(job, schedule, _advice(settings), details)


def _prepare(job: Job, hybrid: Hybrid | None, population: int) -> World:
    """Refuse what cannot be planned, compile, and start the clock."""
    world = job.world.with_homes_open()
    check_size(job, world, population)
    if len(world.orders) and len(world.vehicles):
        compile_routing(world, hybrid)
        FleetSchedule(world).compile()
        _energy_wh(world, finished_plan(world, {0: [Trip()]}))
    job.budget.start()
    return world


def _scheduled(job: Job, world: World, tours: list[PricedTour]) -> FleetSchedule:
    def is_over() -> bool:
        return len(world.orders) > _QUICK_TO_SCHEDULE and is_time_up(job.budget)

    return schedule_tours(world, [tour.orders for tour in tours], is_over)


def _found(job: Job, schedule: FleetSchedule, advice: str, details: dict[str, Any]) -> Found:
    world = schedule.world
    decided = with_remedies(world, finished_plan(world, schedule.trips()), advice)
    job.budget.report(0, schedule.objective(), 1.0)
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
