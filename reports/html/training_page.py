"""The report of an agent's training."""

from dataclasses import replace

from ...planners.policies.learned.agent import Agent
from ...scenarios import write_text
from ...scenarios.files import PathLike
from ..sections import Section
from ..summaries.training import training_sections
from .page import page


def save_training(agent: Agent, report: PathLike) -> None:
    from ..pictures import learning_curve, png

    curve, *test = training_sections(agent)
    # The last column is a chart in letters, for a terminal. The page has a picture instead.
    table = Section("Progress", [row[:-1] for row in curve.rows], header=curve.header[:-1])
    pictures = {"learning curve": png(learning_curve, agent)}
    verdict = (test[0] if test else curve).notes
    test = [replace(section, notes=()) for section in test]
    write_text(report, page([Section(curve.title), *test, table], pictures, verdict=verdict))
