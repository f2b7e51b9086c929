"""Writes activities into a day's event log."""

from ..jit.kernel import kernel
from .day import Day
from .events import Activity


@kernel
def log_activity(day: Day, vehicle: int, activity: Activity, start_s: float, end_s: float) -> None:
    """Log an activity, after its effects on the vehicle. It starts where the last one ended."""
    if not day.is_logged:
        return
    day.event_count = min(day.event_count + 1, len(day.events))  # Never write past the table.
    state, event = day.vehicles[vehicle], day.events[day.event_count - 1]
    event.vehicle, event.activity, event.start_s, event.end_s = vehicle, activity, start_s, end_s
    event.origin, event.place, event.trip = state.place, state.place, state.trip
    event.used_wh, event.load_kg = state.used_wh, state.load_kg
    event.distance_m, event.energy_wh = 0.0, 0.0


@kernel
def log_effort(day: Day, origin: int, distance_m: float, energy_wh: float) -> None:
    """Add to the activity that was just logged."""
    if day.is_logged:
        event = day.events[day.event_count - 1]
        event.origin, event.distance_m, event.energy_wh = origin, distance_m, energy_wh


@kernel
def wait(day: Day, vehicle: int, activity: Activity, start_s: float, end_s: float) -> float:
    """Log a wait, if there is one. Gives the time when the vehicle goes on."""
    if end_s <= start_s:
        return start_s
    log_activity(day, vehicle, activity, start_s, end_s)
    return end_s
