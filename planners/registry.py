"""The planners by name. Each is imported only when it is used."""

from collections.abc import Callable
from importlib import import_module

from ..scenarios import InputError
from ..scenarios.errors import unknown
from .job import Found, Job

DEFAULT = "search"

# Name: the module whose `plan(job)` runs it.
PLANNERS = {
    "search": "default",
    "rules": "rules.planner",
    **dict.fromkeys(("ccoa", "coa1", "coa2", "coa3"), "coot.planner"),
    **dict.fromkeys(("milp1", "milp2"), "exact.milp"),
    "exact": "exact.planner",
    **dict.fromkeys(
        ("three-stage", "acws-ircsa", "cws-ircsa", "acws-rcsa", "acws-rsaa", "acws-rfwa"),
        "three_stage.planner",
    ),
    **dict.fromkeys(("ga", "gwo", "woa", "dbo"), "three_stage.planner"),
}

# By module. Beyond these, a planner's first plan or its tables would take too long or too much.
MOST_ORDERS = {
    "default": 50_000,
    "rules.planner": 50_000,
    "coot.planner": 5_000,
    "exact.milp": 300,
    "exact.planner": 1_000,
    "three_stage.planner": 5_000,
}

# Those that can improve a given plan.
TAKE_A_START = ("search",)


def planner_named(name: str) -> Callable[[Job], Found]:
    if name not in PLANNERS:
        raise InputError(unknown(name, "a planner", PLANNERS))
    planner: Callable[[Job], Found] = import_module(f".{PLANNERS[name]}", __package__).plan
    return planner


def check_size(name: str, orders: int) -> None:
    """A planner of the user's own has no limit."""
    most = MOST_ORDERS.get(PLANNERS.get(name, ""))
    if most is not None and orders > most:
        is_feasible = orders <= MOST_ORDERS[PLANNERS[DEFAULT]]
        other = f"the planner {DEFAULT}" if is_feasible else "a policy, such as insertion"
        raise InputError(f"{name} takes at most {most:,} orders, not {orders:,}. Use {other}.")
