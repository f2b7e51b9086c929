"""Which candidate stations the search may use, and which its plan opens."""

from typing import Literal

from ...scenarios import Plan
from ...sim.plans.load import planned_day
from ...sim.state.world import World
from ..common.settings import Settings
from ..job import Job

_SITING_SHARE = 0.4  # of the time, at most


class SearchSettings(Settings):
    """The settings that a user can give `search`."""

    # Of the candidate stations: the fewest that bring the most orders in reach, or all that help.
    candidates: Literal["fewest", "any"] = "fewest"
    # Whether to plan the trucks alone too, to tell what their drones save.
    trucks_alone: bool = True


def with_stations(job: Job) -> World:
    """The job's world, with every site open that the search may use."""
    world = job.world.with_homes_open()
    settings = job.settings(SearchSettings)
    if job.start is not None:
        planned_day(job.world, job.start)
        world = world.opening(job.start.open)
    closed = world.sites["place"][~world.sites["is_open"] & ~world.sites["is_depot"]].tolist()
    if not closed or job.initial is not None:
        return world
    if settings.candidates == "any":
        return world.opening(world.place_ids[place] for place in closed)
    from ..common.siting import stations_to_open  # It brings in the solver.

    return world.opening(stations_to_open(world, job.budget.for_set_up(_SITING_SHARE)))


def closing_unused(job: Job, plan: Plan) -> Plan:
    """The plan, without the candidate stations that no trip visits and the start did not open.

    With `safe_return` all stay open, since a station can then be of use without being visited.
    """
    if job.world.vehicles["safe_return"].any() or not plan.open:
        return plan
    needed = {stop for _, trips in plan.trips_by_vehicle() for trip in trips for stop in trip.stops}
    needed |= {depot.id for depot in job.world.scenario.depots}
    needed |= set(job.start.open if job.start else ())
    return plan.model_copy(update={"open": tuple(name for name in plan.open if name in needed)})
