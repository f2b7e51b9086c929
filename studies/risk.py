"""`assess_risk`: the risk of a kilometre of flight and its causes, from the Bayesian network."""

from collections.abc import Mapping
from typing import Any

from ..scenarios import InputError, load
from ..scenarios.model.risk.model import DRONE, ZONE, Risk
from ..scenarios.model.risk.nodes import event
from ..sim.risk.inference import ImpossibleEvidence
from ..sim.risk.rates import outcome_probabilities, ranked_causes, risk_per_km
from .arguments import ScenarioLike

ASSESSMENT_FORMAT = 1


def assess_risk(
    scenario: ScenarioLike, evidence: Mapping[str, str] | None = None
) -> dict[str, Any]:
    """Return what `skyhaul risk --json` prints.

    `evidence` gives the states of some nodes, and overrides the scenario's own evidence.
    """
    day = load(scenario)
    risk = day.risk or Risk()
    known = {**risk.evidence, **(evidence or {})}
    for name, state in known.items():
        try:
            event(f"{name}={state}", risk.nodes)
        except ValueError as error:
            raise InputError(f"evidence: {error}") from None
    weights, consistency_ratio = risk.weighing()
    zones = _cases(risk, ZONE, known)
    drones = _cases(risk, DRONE, known)
    return {
        "format": ASSESSMENT_FORMAT,
        "scenario": day.name,
        "illustrative": risk.network is None,
        "evidence": known,
        "risk_per_km": risk_per_km(risk, known),
        "outcomes": [
            {"outcome": name, "weight": weights[name], "chance_per_km": probability}
            for name, probability in outcome_probabilities(risk, known).items()
        ],
        "consistency_ratio": consistency_ratio,
        "rates": [
            {**zone, **drone, "risk_per_km": _rate(risk, known | zone | drone)}
            for zone in zones
            for drone in drones
            if zone or drone
        ],
        "causes": [cause._asdict() for cause in ranked_causes(risk, known)],
    }


def _cases(risk: Risk, node: str, known: Mapping[str, str]) -> list[dict[str, str]]:
    """Return evidence for each state of `node`, or one empty case if it is known or absent."""
    states = risk.states_of(node)
    if node in known or not states:
        return [{}]
    return [{node: state} for state in states]


def _rate(risk: Risk, evidence: Mapping[str, str]) -> float | None:
    """Return the risk per km, or None if the evidence has zero probability."""
    try:
        return risk_per_km(risk, evidence)
    except ImpossibleEvidence:
        return None
