"""The summary of an agent's training, with its learning curve drawn in text."""

import numpy as np

from ...planners.policies.learned.agent import Agent
from ..sections import Section, as_text
from ..wording import duration, number, share

_ROWS, _CHART_WIDTH = 10, 40
_WIDEST = 1.0  # half-width of a change that still says something
_COMPARED = ("insertion-lazy", "auto")


def training_summary(agent: Agent) -> str:
    return as_text(training_sections(agent))


def compared_policies(agent: Agent) -> dict[str, float]:
    """The objectives to set beside the agent's. An agent from an earlier release has only one."""
    if agent.env != "Dispatch-v0":
        return agent.baselines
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
    header = ("time", "days flown", "objective", "")
    if not agent.held_out:
        check = "It was chosen on these days, so confirm it on others, with skyhaul stress."
        return [Section("Learning curve", rows, [_verdict(agent), check], header)]
    chosen = "The agent was chosen on these days, so they flatter it."
    return [Section("Learning curve", rows, [chosen], header), _held_out_section(agent)]


def _held_out_section(agent: Agent) -> Section:
    rows, verdicts = [], dict[str, list[str]]()
    for row in agent.about.held_out:
        low, high = (f"{100 * end:+.1f}%" for end in (row.ci95_low, row.ci95_high))
        means = number(row.objective), number(row.agent_objective)
        rows.append((row.policy, *means, f"{100 * row.change:+.1f}%", f"{low} to {high}"))
        verdict = "is better than" if row.ci95_high < 0 else "cannot be told from"
        verdict = "is worse than" if row.ci95_low > 0 else verdict
        verdicts.setdefault(verdict, []).append(
            f'"{row.policy}"' if " " in row.policy else row.policy
        )
    clauses = (f"{verdict} {' and '.join(names)}" for verdict, names in verdicts.items())
    days = "new orders, drawn like those that it trained on"
    if agent.about.is_held_out_by_order:
        days = "orders that it never trained on"
    elif agent.env.startswith("Replan"):
        days = "days that it never trained on"
    notes = [f"On {days}, the agent for {agent.env} {', and '.join(clauses)}."]
    if any(row.ci95_high - row.change > _WIDEST for row in agent.about.held_out):
        notes.append("Some days cost almost nothing, so compare the objectives, not the changes.")
    header = ("against", "its objective", "the agent's", "mean change", "95% interval")
    return Section("Test", rows, notes, header)


def _verdict(agent: Agent) -> str:
    best, gains, unbeaten = agent.curve[-1]["best"], [], []
    for name, objective in compared_policies(agent).items():
        policy = name if name in agent.baselines else f"the {name}"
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
