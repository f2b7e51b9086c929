"""The parameters of each energy model. The simulator evaluates the formulas."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ..errors import show
from ..messages import Faults
from .base import Amount, Frozen, Positive

MOST_POWER_ROWS = 32


class BaseEnergy(Frozen):
    """What every model has: a fixed cost for each leg, and the power to hover."""

    model: str
    takeoff_wh: Amount = 0.0
    hover_w: Amount | None = None

    def model_post_init(self, context: Any, /) -> None:
        # A file must name the model even where Python left it to the class.
        self.model_fields_set.add("model")


class LinearEnergy(BaseEnergy):
    """Draws `w_per_kg` m + `base_w` watts, where m is the mass with the load."""

    model: Literal["linear"] = "linear"
    w_per_kg: Amount
    base_w: Amount = 0.0


class RotorEnergy(BaseEnergy):
    """Draws `k` m^1.5 + `base_w` watts."""

    model: Literal["rotor"] = "rotor"
    k: Amount
    base_w: Amount = 0.0


class LiftDragEnergy(BaseEnergy):
    """A leg costs m g (distance / `lift_to_drag` + 2 altitude) / `efficiency` joules."""

    model: Literal["lift_drag"] = "lift_drag"
    lift_to_drag: Positive
    efficiency: Annotated[float, Field(strict=True, gt=0, le=1)]
    gravity_mps2: Positive = 9.81


class PhasedEnergy(BaseEnergy):
    """Its own power for climb, cruise, descent and hover, at vertical speed u and forward speed v.

    T = sqrt((m g - lift (v cos tilt)^2)^2 + (drag v^2)^2)
    P = induced T (u/2 + sqrt(u^2/4 + T/inflow^2)) + profile T^1.5 + drag v^3
    """

    model: Literal["phased"] = "phased"
    induced: Amount
    inflow: Positive
    profile: Amount
    lift: Amount = 0.0
    drag: Amount = 0.0
    tilt_deg: Annotated[float, Field(strict=True, ge=0, le=90)] = 0.0
    gravity_mps2: Positive = 9.81


class TableEnergy(BaseEnergy):
    """Measured power by load, from no load to the payload, and linear between the rows."""

    model: Literal["table"] = "table"
    load_kg: tuple[Amount, ...]
    cruise_w: tuple[Amount, ...]

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        loads_kg = self.load_kg
        if len(loads_kg) != len(self.cruise_w):
            counts = f"{len(loads_kg)} values of load_kg and {len(self.cruise_w)} of cruise_w"
            raise ValueError(f"it has {counts}. Give one power for each load.")
        if loads_kg[:1] != (0,) or any(more <= less for less, more in pairwise(loads_kg)):
            raise Faults([(("load_kg",), f"{show(list(loads_kg))} must start at 0, and rise.")])
        if len(loads_kg) > MOST_POWER_ROWS:
            raise ValueError(f"it is over the limit of {MOST_POWER_ROWS} rows. Keep fewer.")
        return self


Energy = Annotated[
    LinearEnergy | RotorEnergy | LiftDragEnergy | PhasedEnergy | TableEnergy,
    Field(discriminator="model"),
]

MODELS: dict[str, type[BaseEnergy]] = {
    "linear": LinearEnergy,
    "rotor": RotorEnergy,
    "lift_drag": LiftDragEnergy,
    "phased": PhasedEnergy,
    "table": TableEnergy,
}
