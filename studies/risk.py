"""What a scenario's Bayesian network says: the risk of a kilometre, and its causes."""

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
    """`evidence` gives the states of some nodes, and goes before the scenario's own."""
    day = load(scenario)
    risk = day.risk or Risk()
    known = {**risk.evidence, **(evidence or {})}
    for name, state in known.items():
        try:
            event(f"{name}={state}", risk.nodes)
        except ValueError as error:
            raise InputError(f"evidence: {error}") from None
    weights, consistency_ratio = risk.weighing()
    zones, drones = (
        [{name: state} for state in risk.states_of(name) if name not in known] or [{}]
        for name in (ZONE, DRONE)
    )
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


def _rate(risk: Risk, evidence: Mapping[str, str]) -> float | None:
    try:
        return risk_per_km(risk, evidence)
    except ImpossibleEvidence:
        return None
