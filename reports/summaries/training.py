"""The summary of an agent's training, with its learning curve drawn in text."""

import numpy as np

from ...planners.policies.learned.agent import Agent
from ..sections import Section, as_text
from ..wording import duration, number, share

_ROWS, _CHART_WIDTH = 10, 40


def training_summary(agent: Agent) -> str:
    return as_text(training_sections(agent))


def training_sections(agent: Agent) -> list[Section]:
    curve, baseline = agent.curve, agent.baseline
    evenly_spaced = np.linspace(0, len(curve) - 1, _ROWS).round().astype(int)
    shown = [curve[at] for at in np.unique(evenly_spaced)]
    most = max(baseline, shown[0]["best"]) or 1.0

    def chart_line(value: float) -> str:
        return ("#" * round(_CHART_WIDTH * value / most)).ljust(_CHART_WIDTH)

    rows = [
        (
            duration(round(row["seconds"], 1)),
            f"{row['days']:,.0f}",
            number(row["best"]),
            chart_line(row["best"]),
        )
        for row in shown
    ]
    rows.append(("best simple policy", "", number(baseline), chart_line(baseline)))
    best = curve[-1]["best"]
    verdict = "The agent does no better than the best simple policy. More minutes may help."
    if best < baseline:
        verdict = (
            f"The agent's objective is {share(1 - best / baseline)} below the best simple policy's."
        )
    check = (
        "It was chosen on these days, so confirm it on others: skyhaul stress with both policies."
    )
    return [
        Section("Learning curve", rows, [verdict, check], ("time", "days flown", "objective", ""))
    ]
