"""`milp1` and `milp2`. An iteration of the budget is one node of SCIP's search."""

from ...scenarios import InputError
from ...scenarios.errors import note
from ...sim.state.world import World
from ..budget import OutOfTime
from ..common.scip import Ending, NoPlanExists, NoPlanInTime, Solved, solve, write_model
from ..common.settings import Settings
from ..common.unserved import reasons_for
from ..job import Found, Job
from .models import ArcsAndAssignments, ArcsByDrone
from .network import ArcNetwork, new_network
from .problem import found_tours

SUPPORTS = frozenset[str]()  # The paper's models have a term for no optional feature.

_SECONDS = 60.0  # if the user gives no limit
_MOST_ARCS = 100_000  # over all drones
_IMPOSSIBLE = "No plan exists that serves every order"
_INSTEAD = "The planners exact and search serve as many as they can."


class MilpSettings(Settings):
    write: str | None = None  # an .lp or .mps file


def plan(job: Job) -> Found:
    settings, world, budget = job.settings(MilpSettings), job.world.with_homes_open(), job.budget
    _check_size(job.name, world)
    network = new_network(world)
    _check_each_order(network)
    formulation = ArcsByDrone if job.name == "milp1" else ArcsAndAssignments
    try:
        # A model that is to be written is wanted whole, however short the search.
        program = formulation(network, job.seed, None if settings.write else budget)
    except OutOfTime:
        raise NoPlanInTime(
            f"{job.name} found no plan in time ({budget.elapsed_s:.3g} s), and was still building "
            "its model. Give it longer, or use the planner search."
        ) from None
    if settings.write is not None:
        write_model(program.model, settings.write)
        note(f"The model is in {settings.write}.")
    size = {"variables": program.model.getNVars(), "constraints": program.model.getNConss()}
    budget.start(_SECONDS)
    solved = solve(program.model, budget, nodes=budget.iterations, on_solution=budget.report)
    _check_ending(job, solved)
    details = {"nodes": solved.nodes, **size}
    return found_tours(
        world, program.tours(), solved.ending == Ending.PROVED, solved.bound, details
    )


def _check_size(name: str, world: World) -> None:
    arcs = len(world.vehicles) * len(world.orders) * (len(world.orders) + 1)
    if arcs > _MOST_ARCS:
        raise InputError(
            f"{name} would have {arcs:,} arcs over all drones, and its limit is {_MOST_ARCS:,}. "
            "Use the planner search."
        )


def _check_each_order(network: ArcNetwork) -> None:
    world = network.world
    for order in range(len(world.orders)):
        if not network.is_arc[:, network.depot, order].any():
            why = reasons_for(world, [order])[order]
            raise NoPlanExists(f"{_IMPOSSIBLE}. Order {world.place_ids[order]}: {why}. {_INSTEAD}")


def _check_ending(job: Job, solved: Solved) -> None:
    if solved.ending == Ending.INFEASIBLE:
        raise NoPlanExists(f"{_IMPOSSIBLE}: {job.name} has proved it. {_INSTEAD}")
    if solved.ending == Ending.NOTHING:
        bound = f", with an objective of at least {solved.bound:.6g}" if solved.bound > 0 else ""
        raise NoPlanInTime(
            f"{job.name} found no plan in time ({job.budget.elapsed_s:.3g} s). One may exist"
            f"{bound}. Give it longer, or use the planner exact."
        )
