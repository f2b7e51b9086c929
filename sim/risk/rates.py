"""The risk of a kilometre, and which causes it is owed to."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from ...scenarios.model.risk.model import DRONE, ZONE, Risk
from ...scenarios.model.risk.nodes import event
from .inference import ImpossibleEvidence, posterior


class Cause(NamedTuple):
    node: str
    safest: str
    share: float  # of the risk, that goes if the node is known to be in its safest state
    worst: str
    times: float  # the risk, if it is known to be in its worst


def outcome_probabilities(risk: Risk, evidence: Mapping[str, str]) -> dict[str, float]:
    """`evidence` goes before the scenario's own."""
    nodes, known, probabilities = risk.nodes, {**risk.evidence, **evidence}, {}
    for outcome in risk.weighing().weights:
        name, state = event(outcome, nodes)
        probabilities[outcome] = float(posterior(nodes, name, known)[state])
    return probabilities


def risk_per_km(risk: Risk, evidence: Mapping[str, str]) -> float:
    weights = risk.weighing().weights
    return sum(
        weights[name] * probability
        for name, probability in outcome_probabilities(risk, evidence).items()
    )


def zone_rate(risk: Risk, kind: str | None, risk_class: str | None) -> float:
    """Per kilometre, over this kind of zone and for this class of drone, where they are known."""
    known = {ZONE: kind, DRONE: risk_class}
    return risk_per_km(risk, {name: state for name, state in known.items() if state is not None})


def ranked_causes(risk: Risk, evidence: Mapping[str, str]) -> list[Cause]:
    """Every node that is neither known nor an outcome, the largest share first."""
    nodes, whole, causes = risk.nodes, risk_per_km(risk, evidence), []
    outcomes = {event(outcome, nodes)[0] for outcome in risk.weighing().weights}
    for name in nodes.keys() - {*outcomes, *evidence, *risk.evidence} if whole else ():
        ratios = {}
        for state in nodes[name].states:
            with suppress(ImpossibleEvidence):
                ratios[state] = risk_per_km(risk, {**evidence, name: state}) / whole
        safest, worst = min(ratios, key=ratios.__getitem__), max(ratios, key=ratios.__getitem__)
        causes.append(Cause(name, safest, max(1 - ratios[safest], 0.0), worst, ratios[worst]))
    return sorted(causes, key=lambda cause: (-cause.share, cause.node))
