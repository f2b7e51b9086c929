"""Loading an order at its origin, and the time that a vehicle spends before it leaves a place."""

from ..jit.kernel import kernel
from ..jit.records import NONE
from ..physics.trip import escape_wh
from ..state.day import Day, OrderStatus, Shortfall
from ..state.event_log import log_activity, wait
from ..state.events import Activity
from ..state.visits import is_same_location
from ..state.world import TOLERANCE
from ..uncertainty.disruptions import is_cancelled
from .battery import check_battery
from .hours import await_hours
from .turnaround import note_loading, setup_s


@kernel
def needs_bay(day: Day, vehicle: int) -> bool:
    """Whether the origin that the vehicle has come to has a limit on its bays."""
    return day.world.places[day.vehicles[vehicle].place].bay_resource != NONE


@kernel
def pick_up(day: Day, vehicle: int, now_s: float) -> float:
    """Load the order whose origin the vehicle has come to."""
    world, state = day.world, day.vehicles[vehicle]
    visit = world.visits[state.visit]
    now_s = await_hours(day, vehicle, now_s)  # It may have closed while the vehicle queued.
    state.stop += 1
    state.visit_s = world.places[visit.place].visit_s
    state.nominal_end_s, state.nominal_used_wh = now_s, state.used_wh
    if is_cancelled(day, visit.order, now_s):
        log_activity(day, vehicle, Activity.CANCELLED, now_s, now_s)
        return now_s
    if state.load_kg + visit.collect_kg > world.vehicles[vehicle].payload_kg + TOLERANCE:
        # Parcels that are going back have left no room for it.
        day.outcomes[visit.order].status = OrderStatus.FAILED
        state.failed_attempts += 1
        log_activity(day, vehicle, Activity.FAILED, now_s, now_s)
        return now_s
    end_s = now_s + setup_s(day, visit.order)
    note_loading(day, visit.order, now_s, end_s)
    state.load_kg += visit.collect_kg
    state.nominal_end_s += visit.service_s
    state.random_key, state.has_diverted = world.places[visit.place].key, False
    state.legs = state.recharges = 0
    if day.is_check and world.vehicles[vehicle].safe_return:
        in_hand_wh = escape_wh(world, world.vehicles[vehicle], state.place, state.load_kg)
        check_battery(day, vehicle, in_hand_wh, Shortfall.SAFE_RETURN)
    log_activity(day, vehicle, Activity.PICKUP, now_s, end_s)
    return end_s


@kernel
def end_visit(day: Day, vehicle: int, now_s: float, next_place: int) -> float:
    """Spend the place's `visit_s`, unless the vehicle's next work is at the same location."""
    state = day.vehicles[vehicle]
    if next_place != NONE and is_same_location(day.world, state.place, next_place):
        return now_s
    visit_s, state.visit_s = state.visit_s, 0.0
    return wait(day, vehicle, Activity.VISIT, now_s, now_s + visit_s)
