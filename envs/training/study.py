"""`train`: runs the environment's trainer within a budget, and keeps the best agent on the way."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from ...planners.budget import Budget
from ...planners.features import unsupported
from ...planners.policies.learned.agent import Agent, env_named
from ...planners.policies.learned.v0.state import SUPPORTS as V0_SUPPORTS
from ...scenarios import InputError, Scenario, load
from ...scenarios.files import PathLike
from ...sim.build import build_world
from ...studies.arguments import ScenarioLike, seconds_of, whole, worker_count
from .trainer import Trainer

Report = Callable[[float, Agent], None]

_USUAL_S = 120.0
_LONG_S, _LONG_GENERATIONS = 300.0, 1_000  # from which slow checks get all their days


def train(
    scenario: ScenarioLike | Sequence[ScenarioLike],
    *,
    env: str | None = None,
    env_options: Mapping[str, Any] | None = None,
    minutes: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    out: PathLike | None = None,
    progress: Report | None = None,
) -> Agent:
    """Train for `minutes`, 2 unless `generations` is given, and give the best agent found.

    `env` is Dispatch-v0 for one scenario that it can run, and else Dispatch-v1. `env_options` are
    the arguments of a Replan environment. With `generations` alone, a seed always gives the same
    agent. The best so far is saved to `out` as training goes. `progress` is called with the share
    done and that agent. Ctrl-C ends early.
    """
    seconds = None if minutes is None else 60 * seconds_of("minutes", minutes)
    most = None if generations is None else whole("generations", generations)
    if seconds is None and most is None:
        seconds = _USUAL_S
    effort = min(
        1.0,
        1.0 if seconds is None else seconds / _LONG_S,
        1.0 if most is None else most / _LONG_GENERATIONS,
    )
    given: Any = scenario if isinstance(scenario, list | tuple) else [scenario]
    scenarios, count = [load(each) for each in given], worker_count(workers)

    report = progress or (lambda *_: None)

    def keep(agent: Agent) -> Agent:
        if out is not None:
            agent.save(out)
        return agent

    with ThreadPoolExecutor(count) as pool:
        options = dict(env_options or {})
        trainer = _trainer(scenarios, env, options, whole("seed", seed), pool, count, effort)
        agent, budget = keep(trainer.validate(0.0)), Budget(seconds, most)
        with budget.ending_on_ctrl_c():
            report(0.0, agent)
            is_over = budget.is_over()
            while not is_over:
                trainer.improve(budget.spent(trainer.generation))
                trainer.generation = done = trainer.generation + 1
                if budget.is_interrupted and trainer.has_slow_checks:
                    break
                is_over = budget.is_over(done)
                if is_over or done % trainer.check_every == 0 or done in trainer.early_checks:
                    agent = keep(trainer.validate(budget.elapsed_s))
                    report(budget.spent(done), agent)
        if not budget.is_interrupted:
            with suppress(KeyboardInterrupt):  # It loses only the test.
                agent = keep(trainer.test())
        return agent


def _trainer(
    scenarios: list[Scenario],
    env: str | None,
    options: dict[str, Any],
    seed: int,
    pool: ThreadPoolExecutor,
    workers: int,
    effort: float,
) -> Trainer:
    """Each is imported only if it is used, since it has kernels to load."""
    if not scenarios:
        raise InputError("Give at least one scenario to train on.")
    if env is None:
        fits_v0 = len(scenarios) == 1 and not unsupported(V0_SUPPORTS, build_world(scenarios[0]))
        env = "Dispatch-v0" if fits_v0 else "Dispatch-v1"
    if (name := env_named(env)).startswith("Replan"):
        from .replanning import ReplanTrainer

        return ReplanTrainer(scenarios, name, options, seed, effort)
    if options:
        raise InputError(
            f"Prices and other options are only for Replan, not {name}. Name the env Replan-v1."
        )
    if name == "Dispatch-v1":
        from .dispatch_v1 import DispatchV1Trainer

        return DispatchV1Trainer(scenarios, seed, pool, workers)
    if len(scenarios) > 1:
        raise InputError("Dispatch-v0 is trained on one scenario. For several, use Dispatch-v1.")
    from .dispatch_v0 import DispatchV0Trainer

    return DispatchV0Trainer(scenarios[0], seed, pool, workers)
