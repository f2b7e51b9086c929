"""A scenario's cost rates, supplying facilities and speed scenarios, for network design."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ..messages import Faults
from .base import Amount, Frozen, Name, PositiveCount
from .risk.nodes import SUM_TOLERANCE, Probability


class Costs(Frozen):
    """Rates, in any one currency. Those left out are Mahmoodi et al.'s."""

    # Of `cost`
    flying_per_km: Amount = 1.5
    driving_per_km: Amount = 1.5
    early_per_min: Amount = 5.0
    late_per_min: Amount = 10.0
    # Of `fleet_cost`
    energy_per_kwh: Amount = 0.1
    operator: Amount = 30.0
    drones_per_operator: PositiveCount = 2


class Facility(Frozen):
    """Prepares the goods that depots deliver."""

    id: Name
    capacity_kg: Amount | None = None
    cost_per_kg: Amount


class Speeds(Frozen):
    """Factors on every drone's cruising speed, of which one holds for the whole day."""

    factors: tuple[Annotated[float, Field(strict=True, ge=0.01, le=100)], ...] = (
        110 / 120,
        1.0,
        130 / 120,
    )
    probabilities: tuple[Probability, ...] = (0.33, 0.33, 0.34)
    variance_per_s: Amount = 0.001  # Mulvey's lambda

    @model_validator(mode="after")
    def _is_a_distribution(self) -> Self:
        if len(self.probabilities) != len(self.factors):
            problem = f"there are {len(self.probabilities)}, for {len(self.factors)} factors."
            raise Faults([(("probabilities",), f"{problem} Give one for each.")])
        if abs((total := sum(self.probabilities)) - 1) > SUM_TOLERANCE:
            raise Faults([(("probabilities",), f"they sum to {total:.6g}. Make them sum to 1.")])
        return self
