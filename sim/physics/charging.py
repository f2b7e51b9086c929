"""How long a battery takes to charge or to swap."""

import math

from ..jit.kernel import kernel
from ..state.world import Site, Vehicle


@kernel
def charge_s(site: Site, used_wh: float) -> float:
    """Time for the site's charger to put this much back."""
    return 3600 * used_wh / site.charge_w if site.charge_w > 0 else 0.0


@kernel
def recharge_s(site: Site, used_wh: float) -> float:
    """Time on the pad, if the drone has to wait for nothing."""
    if site.swaps and site.spares > 0:
        return site.swap_s
    return site.swap_s + charge_s(site, used_wh)


@kernel
def is_full(drone: Vehicle, used_wh: float) -> bool:
    return used_wh == 0 or drone.battery_wh == math.inf
