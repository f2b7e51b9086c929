"""The summary of a risk assessment."""

from collections.abc import Mapping
from typing import Any

from ...scenarios.model.risk.model import DRONE, ZONE
from ..sections import Section
from ..wording import number, share

ILLUSTRATIVE = "The risk comes from the built-in network, whose numbers are made up."
NO_ASSESSMENT = "This is no regulatory or safety assessment."
_MOST_CAUSES = 15


def risk_sections(found: Mapping[str, Any]) -> list[Section]:
    """`found` is what `assess_risk` gives."""
    given = ", ".join(map("=".join, found["evidence"].items())) or "nothing"
    rows = [("Given", given), ("Risk per km", number(found["risk_per_km"]))]
    notes = [f"{ILLUSTRATIVE if found['illustrative'] else ''} {NO_ASSESSMENT}".strip()]
    sections = [
        Section(f"{found['scenario']}: risk", rows, notes),
        Section(
            "Outcomes",
            [
                (row["outcome"], number(row["weight"]), number(row["chance_per_km"]))
                for row in found["outcomes"]
            ],
            [f"The judgements' consistency ratio is {found['consistency_ratio']:.3f}."],
            ("outcome", "weight", "probability per km"),
        ),
        _rates(found["rates"]),
        Section(
            "Causes",
            [
                (
                    row["node"],
                    row["safest"],
                    share(row["share"]),
                    row["worst"],
                    number(row["times"]),
                )
                for row in found["causes"][:_MOST_CAUSES]
            ],
            header=("node", "safest state", "risk removed", "worst state", "times the risk"),
        ),
    ]
    return [section for section in sections if section.rows]


def _rates(rates: list[dict[str, Any]]) -> Section:
    by_zone: dict[str, dict[str, str]] = {}
    for row in rates:
        rate = "cannot be" if row["risk_per_km"] is None else number(row["risk_per_km"])
        by_zone.setdefault(row.get(ZONE, "all"), {})[row.get(DRONE, "any drone")] = rate
    rows = [(zone, *by_drone.values()) for zone, by_drone in by_zone.items()]
    return Section("Risk per km", rows, header=(ZONE, *next(iter(by_zone.values()), ())))
