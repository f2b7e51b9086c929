"""The summary of any kind of result."""

from typing import TYPE_CHECKING, TypeAlias

from ...scenarios import InputError
from ...scenarios.errors import show
from ...sim.results.result import Result
from ...studies.questions.advice import unasked_advice
from ..sections import Section, as_text
from .day import day_sections

if TYPE_CHECKING:
    from ...studies.benchmark import BenchmarkResult
    from ...studies.calibration.result import Calibration
    from ...studies.pareto import Front
    from ...studies.questions.validate import Validation
    from ...studies.site.result import SiteResult
    from ...studies.stress.result import StressResult
    from ...studies.sweep.result import SweepResult

AnyResult: TypeAlias = (
    "Result | StressResult | SweepResult | SiteResult | Validation | Calibration | Front"
    " | BenchmarkResult"
)


def summary(result: AnyResult) -> str:
    """The text that the commands print."""
    return as_text(sections_of(result))


def sections_of(result: AnyResult) -> list[Section]:
    if isinstance(result, Result):
        return day_sections(result, unasked_advice(result, tries_auto=False))
    # These bring in scipy, which the summary of a day should not wait for.
    from ...studies.benchmark import BenchmarkResult
    from ...studies.calibration.result import Calibration
    from ...studies.pareto import Front
    from ...studies.questions.validate import Validation
    from ...studies.site.result import SiteResult
    from ...studies.stress.result import StressResult
    from ...studies.sweep.result import SweepResult
    from .benchmark import benchmark_sections
    from .calibration import calibration_sections
    from .front import front_sections
    from .site import site_sections
    from .stress import stress_sections
    from .sweep import sweep_sections
    from .validation import validation_sections

    if isinstance(result, BenchmarkResult):
        return benchmark_sections(result)
    if isinstance(result, Calibration):
        return calibration_sections(result)
    if isinstance(result, Front):
        return front_sections(result, result.choose())
    if isinstance(result, SweepResult):
        return sweep_sections(result)
    if isinstance(result, SiteResult):
        return site_sections(result)
    if isinstance(result, Validation):
        return validation_sections(result)
    if not isinstance(result, StressResult):
        calls = "plan, simulate, stress, sweep, whatif, site, validate, pareto or another study"
        raise InputError(f"{show(result)} is not a result of {calls}.")
    return stress_sections(result)
