"""What happens at an order's door, for a drone or a truck."""

from ..jit.kernel import inline_kernel
from ..state.day import DRAWS_A_TRY, Day, OrderStatus
from ..state.event_log import wait
from ..state.events import Activity
from ..state.uncertainty import Stream
from ..state.visits import load_after
from ..state.world import TOLERANCE, VisitKind
from ..uncertainty.disruptions import fails, is_cancelled, is_disrupted
from ..uncertainty.draws import place_factor
from ..uncertainty.speed_scenarios import lag_by_wait, lag_service
from .hours import await_hours, await_own_hours


@inline_kernel
def await_window(day: Day, vehicle: int, now_s: float) -> float:
    """Wait until the visit that the vehicle has come to may start."""
    visit = day.world.visits[day.vehicles[vehicle].visit]
    lag_by_wait(day, vehicle, now_s, visit.earliest_s)
    now_s = wait(day, vehicle, Activity.WAIT, now_s, visit.earliest_s)
    if not day.world.has_hours:
        return now_s
    if visit.kind == VisitKind.PICKUP:
        return await_hours(day, vehicle, now_s)
    return await_own_hours(day, vehicle, now_s) if day.world.vehicles[vehicle].is_truck else now_s


@inline_kernel
def start_service(day: Day, vehicle: int, now_s: float, nominal_s: float) -> tuple[Activity, float]:
    """Record the outcome of the vehicle's visit. Gives what it does there, and for how long."""
    world, state = day.world, day.vehicles[vehicle]
    visit = world.visits[state.visit]
    order, key = visit.order, world.places[visit.place].key
    outcome, load_kg = day.outcomes[order], load_after(visit, state.load_kg)
    attempt, is_served, state.visit_s = 0, True, world.places[visit.place].visit_s
    if is_disrupted(day):
        if is_cancelled(day, order, now_s):
            return Activity.CANCELLED, 0.0
        attempt = day.disruptions[order].attempts
        day.disruptions[order].attempts += 1
        # Parcels that are going back can leave no room for a pickup.
        has_room = load_kg <= max(world.vehicles[vehicle].payload_kg + TOLERANCE, state.load_kg)
        is_served = has_room and not fails(day, key, attempt)
    if is_served:
        outcome.status, outcome.served_s, state.load_kg = OrderStatus.SERVED, now_s, load_kg
        lag_service(day, vehicle)
    else:
        outcome.status = OrderStatus.FAILED
        state.failed_attempts += 1
    state.random_key, state.has_diverted = key, False
    state.legs = state.recharges = attempt * DRAWS_A_TRY
    time_s = 0.0
    if nominal_s != 0:
        time_s = nominal_s * place_factor(day, Stream.SERVICE, visit.place, attempt)
    return Activity.SERVE if is_served else Activity.FAILED, time_s
