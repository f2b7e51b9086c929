"""The report of an agent's training."""

from ...planners.policies.learned.agent import Agent
from ...scenarios import write_text
from ...scenarios.files import PathLike
from ..summaries.training import training_sections
from .page import page


def save_training(agent: Agent, report: PathLike) -> None:
    from ..pictures import learning_curve, png

    write_text(
        report, page(training_sections(agent), {"learning curve": png(learning_curve, agent)})
    )
