"""What a truck's driver does."""

from ..jit.kernel import kernel
from ..jit.records import NONE
from ..physics.batteries_aboard import recharge_aboard, runs_out
from ..physics.charging import charge_s, used_at_wh
from ..physics.driving import arrival_s, drive_m
from ..physics.energy import hover_w
from ..physics.turnaround import is_full
from ..state.day import Day, Failure, Shortfall, Task, TaskType
from ..state.event_log import log_activity, log_effort, wait
from ..state.events import Activity
from ..state.uncertainty import Stream
from ..state.visits import is_site, truck_service_s
from ..state.world import TOLERANCE
from ..uncertainty.disruptions import released_s
from ..uncertainty.draws import random_factor
from ..uncertainty.speed_scenarios import lag_by_meeting, lag_by_wait
from ..uncertainty.wind import is_weatherbound
from .battery import alarm_wh, drain
from .flight import would_stay_down
from .hours import await_hours, await_open_bay, await_own_hours
from .pickup import end_visit
from .service import start_service
from .takeover import awaits_fetching, call_off, take_over_rest
from .turnaround import begin_trip, note_loading, set_off, setup_s

_LAUNCH_DRAW, _RECOVERY_DRAW = 1, 2  # Draw 0 of an order's setup is its loading.


@kernel
def task_of(day: Day, truck: int) -> Task:
    return day.tasks[day.vehicles[truck].task]


@kernel
def await_next_task(day: Day, truck: int, now_s: float) -> float:
    """No step starts outside the truck's hours."""
    state = day.vehicles[truck]
    if not day.world.has_hours or day.tasks[state.task + 1].task_type == TaskType.FINISH:
        return now_s
    return await_own_hours(day, truck, now_s)


@kernel
def next_task(day: Day, truck: int, now_s: float) -> int:
    """Move on to the next step, and give its type. A lost drone's launches are called off."""
    state = day.vehicles[truck]
    state.back_s, state.is_between_trips = now_s, False
    while True:
        state.task += 1
        task = day.tasks[state.task]
        if task.task_type != TaskType.LAUNCH or day.vehicles[task.drone].failure == Failure.NONE:
            state.visit = task.visit
            return task.task_type
        if day.has_takeovers:
            call_off(day, truck, Failure.NONE, now_s)
            return task.task_type


@kernel
def hold_truck(day: Day, truck: int, now_s: float) -> float:
    """Wait for the release of the orders to load, or for a step's `not_before_s`."""
    task = task_of(day, truck)
    ready_s = task.ready_s
    for order in day.cargo[task.first_cargo : task.end_cargo]:
        ready_s = max(ready_s, released_s(day, order))
    lag_by_wait(day, truck, now_s, ready_s)
    now_s = wait(day, truck, Activity.WAIT, now_s, ready_s)
    if task.task_type == TaskType.LOAD:
        return await_hours(day, truck, now_s)
    return now_s if task.task_type == TaskType.WAIT else await_own_hours(day, truck, now_s)


@kernel
def load_truck(day: Day, truck: int, now_s: float) -> float:
    state, task, total_s = day.vehicles[truck], task_of(day, truck), 0.0
    state.load_kg, now_s = task.kept_kg, await_open_bay(day, truck, now_s)
    state.loadings += 1
    for order in day.cargo[task.first_cargo : task.end_cargo]:
        total_s += setup_s(day, order)
        state.load_kg += day.world.orders[order].weight_kg
    state.began_s = min(state.began_s, now_s)
    for order in day.cargo[task.first_cargo : task.end_cargo]:
        note_loading(day, order, now_s, now_s + total_s)
    log_activity(day, truck, Activity.LOAD, now_s, now_s + total_s)
    return now_s + total_s


@kernel
def _drive_to(day: Day, truck: int, place: int, time_factor: float, now_s: float) -> float:
    state, vehicle = day.vehicles[truck], day.world.vehicles[truck]
    origin, state.place = state.place, place
    end_s = arrival_s(day.world, vehicle, origin, place, now_s, time_factor)
    length_m = drive_m(day.world, vehicle, origin, place)
    state.distance_m += length_m
    state.driving_s += end_s - now_s
    log_activity(day, truck, Activity.DRIVE, now_s, end_s)
    log_effort(day, origin, length_m, 0.0)
    return end_s


@kernel
def _next_drive_factor(day: Day, truck: int) -> float:
    """Even draws are drives to an order, and odd ones are the drives after it."""
    state = day.vehicles[truck]
    state.legs += 1
    return random_factor(day, Stream.DRIVE, state.random_key, 2 * state.legs - 1)


@kernel
def drive(day: Day, truck: int, now_s: float) -> float:
    state, task = day.vehicles[truck], task_of(day, truck)
    if state.visit_s > 0:
        now_s = end_visit(day, truck, now_s, task.place)
    if state.place == task.place:
        return now_s
    if is_site(day.world, task.place):
        time_factor = _next_drive_factor(day, truck)
    else:
        owner = day.world.places[task.place].key
        time_factor = random_factor(day, Stream.DRIVE, owner, 2 * task.earlier_drives)
    end_s = _drive_to(day, truck, task.place, time_factor, now_s)
    if task.place == day.world.vehicles[truck].home:
        state.load_kg = 0.0
    return end_s


@kernel
def serve_by_truck(day: Day, truck: int, now_s: float) -> float:
    visit = day.world.visits[day.vehicles[truck].visit]
    nominal_s = truck_service_s(day.world.vehicles[truck], visit.service_s)
    activity, time_s = start_service(day, truck, now_s, nominal_s)
    log_activity(day, truck, activity, now_s, now_s + time_s)
    return now_s + time_s


@kernel
def _handling_s(day: Day, truck: int, activity: Activity) -> float:
    """How long a launch or a recovery takes. The draw is keyed by the sortie's first order."""
    world, task = day.world, task_of(day, truck)
    trip, owner = day.trips[task.trip], world.vehicles[task.drone].key
    for at in range(trip.last_stop - 1, trip.first_stop - 1, -1):
        if day.stops[at].order != NONE:
            owner = world.places[day.stops[at].place].key
    vehicle = world.vehicles[truck]
    if activity == Activity.LAUNCH:
        return vehicle.launch_s * random_factor(day, Stream.SETUP, owner, _LAUNCH_DRAW)
    return vehicle.recover_s * random_factor(day, Stream.SETUP, owner, _RECOVERY_DRAW)


@kernel
def _handle_drone(day: Day, truck: int, activity: Activity, now_s: float) -> float:
    """Launch or recover, which busies both."""
    end_s = now_s + _handling_s(day, truck, activity)
    log_activity(day, truck, activity, now_s, end_s)
    log_activity(day, task_of(day, truck).drone, activity, now_s, end_s)
    return end_s


@kernel
def _is_windbound(day: Day, truck: int, now_s: float) -> bool:
    drone = day.world.vehicles[task_of(day, truck).drone]
    return day.has_takeovers and is_weatherbound(day, drone, now_s)


@kernel
def await_battery(day: Day, truck: int, now_s: float) -> float:
    """Wait until the drone that is to be launched is full, unless the wind grounds it anyway."""
    charged_s = day.vehicles[task_of(day, truck).drone].charged_s
    if charged_s <= now_s or _is_windbound(day, truck, now_s):
        return now_s
    return await_own_hours(day, truck, wait(day, truck, Activity.BATTERY_WAIT, now_s, charged_s))


@kernel
def _lacks_battery(day: Day, truck: int, take_off_s: float) -> bool:
    """Whether the best battery that the drone can get is too low for its sortie."""
    carrier, task = day.vehicles[truck], task_of(day, truck)
    state, stop = day.vehicles[task.drone], day.stops[day.trips[task.trip].first_stop]
    if day.is_check or not day.has_takeovers:
        return False
    used_wh = state.used_wh
    if used_wh > 0 and carrier.spares_left == 0:
        if used_wh + stop.ahead_wh > alarm_wh(day, task.drone):
            return True
    else:
        state.used_wh = 0.0
    state.place, state.load_kg = carrier.place, stop.load_kg
    stays_down = would_stay_down(day, task.drone, stop, take_off_s)
    state.used_wh, state.load_kg = used_wh, 0.0
    return stays_down


@kernel
def _take_spare(day: Day, truck: int, drone: int) -> float:
    """Swap the battery from a stock that runs out, if it is not full. Gives the energy gained."""
    carrier, state = day.vehicles[truck], day.vehicles[drone]
    if state.used_wh == 0 or carrier.spares_left == 0:
        return 0.0
    used_wh, state.used_wh = state.used_wh, 0.0
    carrier.spares_left -= 1
    state.refills += 1
    return used_wh


@kernel
def launch(day: Day, truck: int, now_s: float) -> float:
    """Launch the drone, or call the sortie off if it cannot take off."""
    carrier, task = day.vehicles[truck], task_of(day, truck)
    drone, state = task.drone, day.vehicles[task.drone]
    if _is_windbound(day, truck, now_s):
        call_off(day, truck, Failure.WIND, now_s)
        return now_s
    take_off_s = now_s + _handling_s(day, truck, Activity.LAUNCH)
    if _is_windbound(day, truck, take_off_s):
        # The wind rises during the launch, whose time is lost.
        call_off(day, truck, Failure.WIND, now_s)
        return wait(day, truck, Activity.WIND, now_s, take_off_s)
    if _lacks_battery(day, truck, take_off_s):
        call_off(day, truck, Failure.GROUNDED, now_s)
        return now_s
    gained_wh = _take_spare(day, truck, drone)
    begin_trip(day, drone)
    day.trips[state.trip].loading_s = now_s
    set_off(day, drone, take_off_s)
    lag_by_meeting(day, truck, now_s, drone, state.back_s)
    state.place, state.load_kg = carrier.place, day.stops[state.stop].load_kg
    state.is_away, state.is_aboard, state.is_loaded = True, False, True
    state.nominal_end_s = now_s + day.world.vehicles[truck].launch_s
    state.nominal_used_wh = state.used_wh
    carrier.load_kg = max(carrier.load_kg - state.load_kg, 0.0)
    _handle_drone(day, truck, Activity.LAUNCH, now_s)
    log_effort(day, state.place, 0.0, 0.0 - gained_wh)
    return take_off_s


@kernel
def launched_drone(day: Day, truck: int) -> int:
    """The drone of the launch that has just ended, or NONE if that was called off."""
    task = task_of(day, truck)
    return task.drone if task.task_type == TaskType.LAUNCH else NONE


@kernel
def awaited_drone(day: Day, truck: int) -> int:
    """The drone of this recovery if it is still on its way, or NONE."""
    drone = task_of(day, truck).drone
    return drone if day.vehicles[drone].is_away else NONE


@kernel
def _hover(day: Day, drone: int, now_s: float) -> None:
    """A drone that came first has hovered; down to half its reserve, and then it landed."""
    state, vehicle = day.vehicles[drone], day.world.vehicles[drone]
    power_w, landed_s = hover_w(vehicle, state.load_kg), now_s
    energy_wh = power_w * (now_s - state.back_s) / 3600
    if energy_wh > 0 and state.used_wh + energy_wh > alarm_wh(day, drone) and not day.is_check:
        energy_wh = max(alarm_wh(day, drone) - TOLERANCE - state.used_wh, 0.0)
        landed_s = state.back_s + 3600 * energy_wh / power_w
    if landed_s > state.back_s:
        drain(day, drone, energy_wh, Shortfall.HOVER)
        log_activity(day, drone, Activity.HOVER, state.back_s, landed_s)
        log_effort(day, state.place, 0.0, energy_wh)
    wait(day, drone, Activity.WAIT, landed_s, now_s)


@kernel
def _start_charging(day: Day, truck: int, drone: int, gained_wh: float, now_s: float) -> None:
    world, carrier = day.world, day.world.vehicles[truck]
    state, shelf = day.vehicles[drone], day.truck_shelves[truck - day.first_truck]
    time_factor = random_factor(day, Stream.CHARGE, state.random_key, state.recharges)
    state.recharges += 1
    used_wh = state.used_wh + gained_wh
    charging_s = charge_s(
        world, world.vehicles[drone], carrier.charge_w, used_wh, state.used_wh, state.health
    )
    state.charged_s = recharge_aboard(carrier, shelf, time_factor * charging_s, now_s)


@kernel
def _take_aboard(day: Day, truck: int, drone: int, now_s: float) -> float:
    """The log shows its battery as full at once, even if its next launch has to wait for that."""
    carrier, state, vehicle = day.vehicles[truck], day.vehicles[drone], day.world.vehicles[truck]
    needs_battery = not is_full(day.world.vehicles[drone], state.used_wh)
    gained_wh = 0.0 if needs_battery and runs_out(vehicle) else state.used_wh
    if needs_battery and vehicle.charge_w > 0 and vehicle.spares == 0:
        row = day.world.vehicles[drone]
        gained_wh = max(state.used_wh - used_at_wh(row, row.charge_to, state.health), 0.0)
    state.used_wh -= gained_wh
    state.refills += gained_wh > 0
    carrier.load_kg += state.load_kg
    state.load_kg, state.is_aboard = 0.0, True
    end_s = _handle_drone(day, truck, Activity.RECOVER, now_s)
    log_effort(day, state.place, 0.0, -gained_wh)
    if needs_battery and vehicle.charge_w > 0:
        _start_charging(day, truck, drone, gained_wh, end_s)
    return end_s


@kernel
def _fetch(day: Day, truck: int, drone: int, now_s: float) -> float:
    """Drive to a drone that the wind has put down, recover it, and come back."""
    state, meeting = day.vehicles[drone], day.vehicles[truck].place
    take_over_rest(day, truck, task_of(day, truck), now_s)
    now_s = _drive_to(day, truck, state.place, _next_drive_factor(day, truck), now_s)
    wait(day, drone, Activity.WIND, state.back_s, now_s)
    state.failure = Failure.NONE
    now_s = _take_aboard(day, truck, drone, now_s)
    return _drive_to(day, truck, meeting, _next_drive_factor(day, truck), now_s)


@kernel
def recover(day: Day, truck: int, now_s: float) -> float:
    """Take the drone back, unless it is lost."""
    carrier, drone = day.vehicles[truck], task_of(day, truck).drone
    wait(day, truck, Activity.WAIT, carrier.back_s, now_s)
    if awaits_fetching(day, drone):
        return _fetch(day, truck, drone, now_s)
    if day.vehicles[drone].failure != Failure.NONE:
        return now_s
    _hover(day, drone, now_s)
    lag_by_meeting(day, truck, carrier.back_s, drone, day.vehicles[drone].back_s)
    return _take_aboard(day, truck, drone, now_s)
