"""The summary of an agent's training, with its learning curve drawn in text."""

import numpy as np

from ...planners.policies.learned.agent import Agent
from ..sections import Section, as_text
from ..wording import duration, number, share

_ROWS, _CHART_WIDTH = 10, 40
_COMPARED = ("insertion-lazy", "auto")


def training_summary(agent: Agent) -> str:
    return as_text(training_sections(agent))


def compared_policies(agent: Agent) -> dict[str, float]:
    """The objectives to set beside the agent's. An agent from an earlier release has only one."""
    named = {name: agent.baselines[name] for name in _COMPARED if name in agent.baselines}
    return {"best simple policy": agent.baseline, **named}


def training_sections(agent: Agent) -> list[Section]:
    curve, compared = agent.curve, compared_policies(agent)
    evenly_spaced = np.linspace(0, len(curve) - 1, _ROWS).round().astype(int)
    shown = [curve[at] for at in np.unique(evenly_spaced)]
    most = max(*compared.values(), shown[0]["best"]) or 1.0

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
    rows += [(name, "", number(value), chart_line(value)) for name, value in compared.items()]
    check = (
        "It was chosen on these days, so confirm it on others: skyhaul stress with both policies."
    )
    header = ("time", "days flown", "objective", "")
    return [Section("Learning curve", rows, [_verdict(agent), check], header)]


def _verdict(agent: Agent) -> str:
    best, gains, unbeaten = agent.curve[-1]["best"], [], []
    for name, objective in compared_policies(agent).items():
        policy = name if name in _COMPARED else f"the {name}"
        if best < objective:
            gains.append(f"{share(1 - best / objective)} below {policy}'s")
        else:
            unbeaten.append(policy)
    sentences = [f"The agent's objective is {' and '.join(gains)}."] if gains else []
    if unbeaten:
        sentences.append(
            f"The agent does no better than {' or '.join(unbeaten)}. More minutes may help."
        )
    return " ".join(sentences)
