"""When a truck asks its policy for steps.

Where a policy dispatches trucks, a truck asks before each step, and the policy may then change any
truck's steps that have not begun. A truck with no step left parks. It asks again at the time that
its policy set, when it is given steps, or when new orders come.
"""

import math

from ..activities.trip_end import hand_back, unload_failure
from ..jit.kernel import kernel
from ..jit.records import NONE
from ..state.day import Day, OrderStatus, TaskType
from ..uncertainty.disruptions import is_disrupted
from .release import withdraw_cancelled


@kernel
def has_task(day: Day, truck: int) -> bool:
    return day.tasks[day.vehicles[truck].task + 1].task_type != TaskType.FINISH


@kernel
def _is_on_truck(day: Day, truck: int, order: int) -> bool:
    """Whether an order that this truck or one of its drones did not serve is on the truck now."""
    outcome = day.outcomes[order]
    if outcome.vehicle == NONE or day.world.vehicles[outcome.vehicle].carrier != truck:
        return outcome.vehicle == truck
    drone = day.vehicles[outcome.vehicle]
    return outcome.trip != drone.trip or drone.is_aboard


@kernel
def unload_order(day: Day, truck: int, order: int) -> None:
    """Strike an order from what the truck, which is at its depot, has loaded since it came."""
    state = day.vehicles[truck]
    for at in range(state.task, day.rosters[truck].first_task - 1, -1):
        task = day.tasks[at]
        if task.task_type == TaskType.DRIVE:
            return
        for position in range(task.first_cargo, task.end_cargo):
            if day.cargo[position] == order:
                task.end_cargo -= 1
                day.cargo[position] = day.cargo[task.end_cargo]
                state.load_kg = max(state.load_kg - day.world.orders[order].weight_kg, 0.0)
                return


@kernel
def _unload(day: Day, truck: int, now_s: float) -> None:
    """Give the policy the orders that have ridden home."""
    for order in range(len(day.outcomes)):
        status = day.outcomes[order].status
        if status == OrderStatus.STRANDED and _is_on_truck(day, truck, order):
            unload_order(day, truck, order)
            hand_back(day, order, now_s)
        elif status == OrderStatus.FAILED and _is_on_truck(day, truck, order):
            unload_order(day, truck, order)
            unload_failure(day, order, now_s)


@kernel
def prepare_truck_to_ask(day: Day, truck: int, now_s: float) -> None:
    state = day.vehicles[truck]
    if not state.is_between_trips:
        state.back_s, state.is_between_trips = now_s, True
    state.is_parked, state.wake_s, state.seen_version = False, math.inf, day.pool.version
    if is_disrupted(day):
        withdraw_cancelled(day, now_s)
    if state.place == day.world.vehicles[truck].home:
        _unload(day, truck, now_s)


@kernel
def has_added_orders(day: Day, truck: int) -> bool:
    """Once a truck has its answer: whether the idle drones have new orders to look at."""
    state = day.vehicles[truck]
    version, state.seen_version = state.seen_version, day.pool.version
    has_new_offers, day.has_new_offers = day.has_new_offers, False
    return day.pool.version > version or has_new_offers


@kernel
def park(day: Day, truck: int) -> float:
    """Gives when the truck asks again if nothing happens, which may be never."""
    day.vehicles[truck].is_parked = True
    return day.vehicles[truck].wake_s


@kernel
def next_truck_to_wake(day: Day) -> int:
    """Unpark the first truck that has steps or new orders to look at. Gives it, or NONE."""
    for truck in range(day.first_truck, len(day.vehicles)):
        state = day.vehicles[truck]
        if state.is_parked and (state.seen_version != day.pool.version or has_task(day, truck)):
            state.is_parked = False
            return truck
    return NONE
