"""The planners by name. Each is imported only when it is used."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from ..scenarios import InputError
from ..scenarios.errors import unknown
from .features import require_support
from .job import Found, Job

DEFAULT = "search"


class PlannerEntry(NamedTuple):
    """A module with `plan(job) -> Found`, and `SUPPORTS`, the features that it handles."""

    module: str
    most_orders: int  # beyond this, its first plan or its tables would take too long or too much
    takes_start: bool = False  # it can improve a given plan, or go on from a running day


_THREE_STAGE = ("three-stage", "acws-ircsa", "cws-ircsa", "acws-rcsa", "acws-rsaa", "acws-rfwa")
_SWARMS = ("ga", "gwo", "woa", "dbo")

PLANNERS = {
    "search": PlannerEntry("default", 50_000, takes_start=True),
    "rules": PlannerEntry("rules.planner", 50_000),
    **dict.fromkeys(("ccoa", "coa1", "coa2", "coa3"), PlannerEntry("coot.planner", 5_000)),
    **dict.fromkeys(("milp1", "milp2"), PlannerEntry("exact.milp", 300)),
    "exact": PlannerEntry("exact.planner", 1_000),
    **dict.fromkeys((*_THREE_STAGE, *_SWARMS), PlannerEntry("three_stage.planner", 5_000)),
}


def planner_named(name: str) -> Callable[[Job], Found]:
    """The planner, behind the check that it supports the job's scenario."""
    if name not in PLANNERS:
        raise InputError(unknown(name, "a planner", PLANNERS))
    module = import_module(f".{PLANNERS[name].module}", __package__)

    def plan(job: Job) -> Found:
        require_support(name, module.SUPPORTS, job.world)
        found: Found = module.plan(job)
        return found

    return plan


def only_the_plan(planner: object) -> dict[str, bool]:
    """The settings that spare a planner any work for details, where nobody will read them."""
    return {"trucks_alone": False} if planner == DEFAULT else {}


def takes_start(name: str) -> bool:
    return name in PLANNERS and PLANNERS[name].takes_start


def check_size(name: str, orders: int) -> None:
    """A planner of the user's own has no limit."""
    if name in PLANNERS and orders > (most := PLANNERS[name].most_orders):
        suits_default = orders <= PLANNERS[DEFAULT].most_orders
        other = f"the planner {DEFAULT}" if suits_default else "a policy, such as auto"
        raise InputError(f"{name} takes at most {most:,} orders, not {orders:,}. Use {other}.")
