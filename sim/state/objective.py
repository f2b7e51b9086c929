"""What an order and a flight add to the objective. The KPIs and the planners both sum these."""

from ..jit.kernel import kernel
from .world import TOLERANCE, Order, Weights


@kernel
def order_terms(order: Order, served_s: float) -> tuple[float, float, float, bool]:
    """What an order adds to `lateness_s`, `early_s`, `waiting_s` and `late`."""
    return (
        order.priority * max(served_s - order.due_s, 0.0),
        max(order.from_s - served_s, 0.0),
        order.priority * (served_s - order.release_s),
        served_s > order.due_s + TOLERANCE,
    )


@kernel
def order_cost(weights: Weights, order: Order, served_s: float) -> float:
    """What an order adds to the objective."""
    lateness_s, early_s, waiting_s, is_late = order_terms(order, served_s)
    cost = weights.lateness_s * lateness_s + weights.early_s * early_s
    return cost + weights.waiting_s * waiting_s + weights.late * is_late


@kernel
def flying_cost(weights: Weights, length_m: float, energy_wh: float) -> float:
    return weights.distance_m * length_m + weights.energy_wh * energy_wh
