"""A discrete-event simulator of drone delivery. `docs/reference/api.md` describes these names."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import envs as envs  # It registers the environments.

if TYPE_CHECKING:
    from .envs.dispatch.actors import actor
    from .envs.policies import as_policy
    from .envs.training.study import train
    from .planners.live_trucks.view import TruckView
    from .planners.policies.learned.agent import Agent, load_agent
    from .planners.policies.view import Recharge, View, Wait
    from .planners.replan.policy import Replan
    from .scenarios import (
        Courier,
        CourierPlan,
        Depot,
        Drone,
        DronePlan,
        Fallback,
        InputError,
        NamedPlace,
        Order,
        Pilot,
        Plan,
        PlanRefused,
        Scenario,
        SkyhaulError,
        Station,
        Step,
        Trip,
        Truck,
        TruckPlan,
        Unserved,
        generate,
        import_scenario,
        import_solution,
        load,
        load_plan,
    )
    from .scenarios.generators.suite import benchmark_days
    from .sim.results.result import Result
    from .studies.benchmark import BenchmarkResult, benchmark
    from .studies.calibration.result import Calibration
    from .studies.calibration.study import calibrate
    from .studies.compare.study import compare
    from .studies.evaluator import Evaluator
    from .studies.pareto import Front, load_front, pareto
    from .studies.plan import plan
    from .studies.questions.validate import Validation, validate
    from .studies.questions.whatif import whatif
    from .studies.risk import assess_risk
    from .studies.running_day import RunningDay
    from .studies.simulate import simulate, start
    from .studies.site.result import SiteResult
    from .studies.site.study import site
    from .studies.stress.result import StressResult
    from .studies.stress.study import stress
    from .studies.sweep.result import SweepResult
    from .studies.sweep.study import sweep

__version__ = "0.1.0"
__all__ = [
    "Agent",
    "BenchmarkResult",
    "Calibration",
    "Courier",
    "CourierPlan",
    "Depot",
    "Drone",
    "DronePlan",
    "Evaluator",
    "Fallback",
    "Front",
    "InputError",
    "NamedPlace",
    "Order",
    "Pilot",
    "Plan",
    "PlanRefused",
    "Recharge",
    "Replan",
    "Result",
    "RunningDay",
    "Scenario",
    "SiteResult",
    "SkyhaulError",
    "Station",
    "Step",
    "StressResult",
    "SweepResult",
    "Trip",
    "Truck",
    "TruckPlan",
    "TruckView",
    "Unserved",
    "Validation",
    "View",
    "Wait",
    "actor",
    "as_policy",
    "assess_risk",
    "benchmark",
    "benchmark_days",
    "calibrate",
    "compare",
    "generate",
    "import_scenario",
    "import_solution",
    "load",
    "load_agent",
    "load_front",
    "load_plan",
    "pareto",
    "plan",
    "simulate",
    "site",
    "start",
    "stress",
    "sweep",
    "train",
    "validate",
    "whatif",
]

# Names are imported on first use, so that `import skyhaul` and `--help` are quick.
_HOMES = {
    "Agent": "planners.policies.learned.agent",
    "BenchmarkResult": "studies.benchmark",
    "Calibration": "studies.calibration.result",
    "Evaluator": "studies.evaluator",
    "Front": "studies.pareto",
    "Recharge": "planners.policies.view",
    "Replan": "planners.replan.policy",
    "Result": "sim.results.result",
    "RunningDay": "studies.running_day",
    "SiteResult": "studies.site.result",
    "StressResult": "studies.stress.result",
    "SweepResult": "studies.sweep.result",
    "TruckView": "planners.live_trucks.view",
    "Validation": "studies.questions.validate",
    "View": "planners.policies.view",
    "Wait": "planners.policies.view",
    "actor": "envs.dispatch.actors",
    "as_policy": "envs.policies",
    "assess_risk": "studies.risk",
    "benchmark": "studies.benchmark",
    "benchmark_days": "scenarios.generators.suite",
    "calibrate": "studies.calibration.study",
    "compare": "studies.compare.study",
    "load_agent": "planners.policies.learned.agent",
    "load_front": "studies.pareto",
    "pareto": "studies.pareto",
    "plan": "studies.plan",
    "simulate": "studies.simulate",
    "site": "studies.site.study",
    "start": "studies.simulate",
    "stress": "studies.stress.study",
    "sweep": "studies.sweep.study",
    "train": "envs.training.study",
    "validate": "studies.questions.validate",
    "whatif": "studies.questions.whatif",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES.get(name, 'scenarios')}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
