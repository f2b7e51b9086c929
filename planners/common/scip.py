"""Runs the SCIP solver within a planner's budget, and reports how the solve ended."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import Any

from pyscipopt import SCIP_EVENTTYPE, Model

from ...scenarios import InputError, replacing
from ...scenarios.files import PathLike
from ..budget import Budget

_POLL_S = 0.05


class NoPlanExists(InputError):
    """It is proved that no plan keeps every rule."""


class NoPlanInTime(InputError):
    """The search ended before it had a plan. One may exist."""


class Ending(Enum):
    """How a solve ended."""

    PROVED = auto()
    FOUND = auto()  # stopped with a solution that may not be the best
    INFEASIBLE = auto()
    NOTHING = auto()  # stopped with no solution


@dataclass(frozen=True)
class Solved:
    """The outcome of `solve`. If it has a solution, `model.getVal` gives the values."""

    ending: Ending
    objective: float  # infinite without a solution
    bound: float
    nodes: int

    @property
    def has_solution(self) -> bool:
        return self.ending in (Ending.PROVED, Ending.FOUND)


def new_model(name: str, seed: int = 0) -> Any:
    """An empty, silent model, for an objective to be minimised that is bounded below."""
    model = Model(name)
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)  # The budget handles Ctrl-C.
    model.setParam("randomization/randomseedshift", seed % 2**30)
    return model


def solve(
    model: Any,
    budget: Budget,
    *,
    seconds: float | None = None,
    nodes: int | None = None,
    on_solution: Callable[[int, float], None] | None = None,
) -> Solved:
    """Solve until the budget's time is up or Ctrl-C, and within `seconds` and `nodes` if given.

    `on_solution` gets the nodes so far and the objective of each better solution.
    """
    left_s = min(budget.left_s, math.inf if seconds is None else seconds, model.infinity())
    model.setParam("limits/time", max(left_s, 0.0))
    model.setParam("limits/totalnodes", -1 if nodes is None else nodes)
    _optimise(model, budget, on_solution)
    status, searched = model.getStatus(), model.getNTotalNodes()
    if status in ("infeasible", "inforunbd"):
        return Solved(Ending.INFEASIBLE, math.inf, math.inf, searched)
    bound = model.getDualbound()
    bound = -math.inf if model.isInfinity(-bound) else bound
    if model.getNSols() == 0:
        return Solved(Ending.NOTHING, math.inf, bound, searched)
    ending = Ending.PROVED if status == "optimal" else Ending.FOUND
    return Solved(ending, model.getPrimalbound(), bound, searched)


def _optimise(model: Any, budget: Budget, on_solution: Callable[[int, float], None] | None) -> None:
    """Run SCIP on another thread, so that this one can see Ctrl-C and report progress."""
    found: list[tuple[int, float]] = []

    def record(scip: Any, _: Any) -> None:
        found.append((scip.getNTotalNodes(), scip.getSolObjVal(scip.getBestSol())))

    if on_solution is not None:
        model.attachEventHandlerCallback(record, [SCIP_EVENTTYPE.BESTSOLFOUND])
    with ThreadPoolExecutor(1) as pool:
        running, is_done = pool.submit(model.optimizeNogil), False
        try:
            while not is_done:
                is_done = bool(wait([running], _POLL_S).done)
                if budget.is_interrupted and not is_done:
                    _ask_to_stop(model)
                while found and on_solution is not None:
                    on_solution(*found.pop(0))
                budget.report(0, budget.history[-1][2] if budget.history else None)
        finally:
            while not running.done():
                _ask_to_stop(model)
                wait([running], _POLL_S)
        running.result()


def _ask_to_stop(model: Any) -> None:
    """SCIP refuses `interruptSolve` in some stages, with an error. It takes a limit in any."""
    model.setParam("limits/time", 0.0)


def write_model(model: Any, path: PathLike) -> None:
    if Path(path).suffix not in (".lp", ".mps"):
        raise InputError(f"{path}: a model is saved as LP or MPS. End the name in .lp or .mps.")
    with replacing(path) as temporary:
        temporary.touch()  # SCIP's own message for a bad path says too little.
        model.writeProblem(str(temporary), verbose=False)
