"""`exact`: enumerates every feasible tour, and chooses the best set of them."""

from typing import Annotated, NoReturn

from pydantic import Field

from ...scenarios import InputError
from ...scenarios.errors import note
from ..budget import Budget
from ..common.scip import NoPlanInTime
from ..common.settings import Settings
from ..features import SINGLE_TRIPS
from ..job import Found, Job
from .partition import Partition
from .problem import found_tours
from .tours import TooManySequences, TourEnumerator, Tours

SUPPORTS = SINGLE_TRIPS

_SECONDS = 300.0  # if the user gives no limit
_INSTEAD = "Use the planner search, which needs no such list but proves nothing."


class ExactSettings(Settings):
    most_tours: Annotated[int, Field(ge=1)] = 20_000_000  # about 2 GB


def plan(job: Job) -> Found:
    settings, world, budget = job.settings(ExactSettings), job.world.with_homes_open(), job.budget
    enumerator = TourEnumerator(world)
    most_s = _SECONDS if budget.seconds is None else budget.seconds
    budget.start(_SECONDS)
    try:
        tours = _all_tours(enumerator, settings.most_tours, most_s, budget)
    except TooManySequences:
        raise InputError(
            f"exact cannot try every sequence of tours this long. Lower max_parcels. {_INSTEAD}"
        ) from None
    partition = Partition(tours, world.weights.unserved, budget, job.seed)
    proved = partition.solve()
    if partition.fewest_unserved:
        note(
            "No plan exists that serves every order: "
            f"at least {partition.fewest_unserved} must be left out."
        )
    idle = [iter(fleet) for fleet in tours.fleets]
    chosen = {next(idle[tours.kind[tour]]): tours.orders_of(tour) for tour in partition.best.tours}
    details = {"tours": len(tours.cost), "nodes": partition.nodes}
    return found_tours(world, chosen, proved, partition.bound, details)


def _all_tours(enumerator: TourEnumerator, most_tours: int, most_s: float, budget: Budget) -> Tours:
    """Enumerate the tours, or raise as soon as they are known to need too much memory or time."""
    estimate = enumerator.estimate(most_tours, most_s)
    if estimate.tours > most_tours:
        _refuse_size(most_tours)
    if estimate.seconds > most_s:
        raise NoPlanInTime(
            f"exact would need over {most_s:g} s just to list the tours. Give it more seconds. "
            f"{_INSTEAD}"
        )

    def check(count: int) -> None:
        if count > most_tours:
            _refuse_size(most_tours)
        if budget.is_interrupted or budget.is_overdue():
            raise NoPlanInTime(
                f"exact found no plan in time, and was still listing tours. {_INSTEAD}"
            )
        budget.report(0, None)

    return enumerator.tours(check)


def _refuse_size(most_tours: int) -> NoReturn:
    raise InputError(
        f"exact would have to hold over {most_tours:,} tours in memory (most_tours). {_INSTEAD}"
    )
