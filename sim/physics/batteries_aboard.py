"""A truck's charger and spare batteries, which work as a depot's do."""

from ..jit.kernel import kernel
from ..jit.records import UNLIMITED, Floats
from ..state.world import Vehicle
from .turnaround import shelve


@kernel
def runs_out(truck: Vehicle) -> bool:
    """Whether it has a stock of spares that nothing refills. One is taken at a launch."""
    return truck.charge_w == 0 and truck.spares < UNLIMITED


@kernel
def recharge_aboard(truck: Vehicle, shelf: Floats, charging_s: float, now_s: float) -> float:
    """When a drone that is recovered now is full, on a truck with a charger.

    Its battery takes `charging_s`. `shelf` starts with a min-heap of the times when the spares are
    full, which this updates.
    """
    if truck.spares == 0:
        return now_s + charging_s
    swapped_s = max(float(shelf[0]), now_s)
    shelve(shelf[: truck.spares], swapped_s + charging_s)
    return swapped_s
