"""How a battery takes charge, and how far it is charged."""

from itertools import pairwise
from numbers import Real
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ..errors import show

Share = Annotated[float, Field(strict=True, gt=0, le=1)]
_LEAST_RATE = 1e-9


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _checked_curve(value: Any) -> list[tuple[float, float]]:
    points = value.tolist() if hasattr(value, "tolist") else value
    is_listed = isinstance(points, list | tuple) and len(points) > 0
    if not is_listed or not all(isinstance(at, list | tuple) and len(at) == 2 for at in points):
        raise ValueError(f"{show(value)} is not a list of pairs. Write [[0.8, 1], [1, 0.2]].")
    for level, rate in points:
        if not (_is_number(level) and 0 <= level <= 1):
            raise ValueError(f"{show(level)} is not a state of charge. Write a share from 0 to 1.")
        if not (_is_number(rate) and _LEAST_RATE <= rate <= 1):
            raise ValueError(f"{show(rate)} is not a share of charge_w. Write over 0, up to 1.")
    for (level, _), (following, _) in pairwise(points):
        if following <= level:
            raise ValueError(f"{show(following)} follows {show(level)}. The states must rise.")
    return [(float(level), float(rate)) for level, rate in points]


def _checked_recharge(value: Any) -> bool | float:
    if isinstance(value, bool):
        return value
    if _is_number(value) and 0 < value <= 1:
        return float(value)
    raise ValueError(f"{show(value)} is not a switch or a share. Write true, false or such as 0.8.")


ChargeCurve = Annotated[tuple[tuple[float, float], ...], BeforeValidator(_checked_curve)]
RechargeChoice = Annotated[bool | float, BeforeValidator(_checked_recharge)]
