"""Ctrl-C stops SCIP cleanly at any stage of a solve."""

import threading
from random import Random

import pytest
from pyscipopt import SCIP_STAGE, Conshdlr, quicksum

from skyhaul.planners.budget import Budget
from skyhaul.planners.common.scip import Ending, new_model, solve


def market_split(model):
    """A small problem that takes hours (Cornuéjols and Dawande 1999)."""
    rng, picks = Random(0), [model.addVar(vtype="B") for _ in range(50)]
    for _ in range(6):
        sizes = [rng.randrange(100) for _ in picks]
        total = quicksum(size * pick for size, pick in zip(sizes, picks, strict=True))
        model.addCons(total == sum(sizes) // 2)


@pytest.mark.parametrize(
    ("callback", "stage"),
    [("consinitpre", SCIP_STAGE.INITPRESOLVE), ("consinitsol", SCIP_STAGE.INITSOLVE)],
)
def test_ctrl_c_while_the_solver_starts(capfd, callback, stage):
    polled, stages = threading.Semaphore(0), []
    budget = Budget(None, None, lambda *_: budget.is_interrupted and polled.release())

    def stay_until_asked_to_stop(handler, _):
        stages.append(handler.model.getStage())
        budget.interrupt()
        for _ in range(2):
            polled.acquire(timeout=30)

    model = new_model("market split")
    market_split(model)
    handler = type("Waiting", (Conshdlr,), {callback: stay_until_asked_to_stop})()
    handler.conslock = lambda *_: None
    model.includeConshdlr(
        handler, "waiting", "", chckpriority=-(10**7), enfopriority=-(10**7), needscons=False
    )
    assert solve(model, budget, nodes=200_000).ending == Ending.NOTHING
    assert stages == [stage]
    assert model.getStatus() == "timelimit"
    assert capfd.readouterr().err == ""
