"""What a built-in planner is given, and what it gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pydantic import ValidationError

from ..scenarios import InputError, Plan
from ..scenarios.errors import show, unknown
from ..sim.state.world import World
from .budget import Budget
from .common.initial_state import InitialState
from .common.settings import Settings

AnySettings = TypeVar("AnySettings", bound=Settings)


@dataclass(frozen=True)
class Job:
    """One call of a planner."""

    name: str  # of the planner, for modules that hold several
    world: World
    budget: Budget
    seed: int = 0
    workers: int = 1
    changes: Mapping[str, Any] = field(default_factory=dict)  # to its settings, from the user
    start: Plan | None = None  # a plan to improve
    initial: InitialState | None = None  # if the day is under way

    def settings(self, kind: type[AnySettings]) -> AnySettings:
        """The planner's parameters, with the user's changes."""
        known = list(kind.model_fields)
        if self.changes and not known:
            raise InputError(f"{self.name} has no settings, but got {', '.join(self.changes)}.")
        if strange := [key for key in self.changes if key not in known]:
            raise InputError(unknown(key, f"a setting of {self.name}", known) for key in strange)
        try:
            return kind(**self.changes)
        except ValidationError as error:
            raise InputError(
                f"{self.name}, {'.'.join(map(str, fault['loc'][:1])) or 'settings'}: "
                f"{show(fault['input'])} will not do. {fault['msg']}."
                for fault in error.errors()
            ) from None


@dataclass(frozen=True)
class Found:
    """A planner's answer. `proved` means optimal, and `bound` is a lower bound on the objective."""

    plan: Plan
    proved: bool = False
    bound: float | None = None
    details: Mapping[str, Any] = field(default_factory=dict)  # plain JSON values
    trucks_alone: Plan | None = None  # the best plan with no sorties that it met on the way
