"""Counts the limits that the trucks' steps exceed, where `validate_trucks.py` would word them."""

import math

from ..jit.kernel import kernel
from ..jit.records import NONE, Ints, Row, Table, ints
from ..physics.driving import drive_s
from ..state.day import TaskType
from ..state.visits import is_site, site_at
from ..state.world import TOLERANCE, Vehicle, VisitKind, World
from .screen import SERVED, is_sealed_off, may_serve, overloads
from .step_arrays import PlannedStep, StepArrays

_FATAL = -1  # in place of a count: the steps cannot be followed


class Sorties(Row):
    """Those of one carried drone, so far."""

    count: int
    is_away: bool
    drives: int  # of its truck, by the latest launch
    pickup_kg: float  # that the latest brings back


def exceeded_limits(world: World, arrays: StepArrays, marks: Ints) -> int | None:
    """None if the steps have any other fault. It marks the orders that they serve."""
    working_space = Sorties.table(len(world.vehicles)), ints(len(world.places))
    count = _screen(world, *arrays, marks, *working_space)
    return None if count == _FATAL else count


@kernel
def _serve(world: World, vehicle: Vehicle, place: int, marks: Ints) -> int:
    """Gives 1 for an order that is served again, and else 0."""
    if world.visits[place].kind != VisitKind.DELIVERY:
        return _FATAL
    order = world.orders[place]
    if order.pickup != NONE or not may_serve(vehicle, order, vehicle.home):
        return _FATAL
    is_again = marks[place] == SERVED
    marks[place] = SERVED
    return int(is_again)


@kernel
def _fly(world: World, drone: Vehicle, stops: Ints, marks: Ints) -> int:
    count = 0
    for stop in stops:
        place = int(stop)
        is_station = world.visits[place].kind == VisitKind.STATION
        again = 0 if is_station else _serve(world, drone, place, marks)
        is_closed = is_station and not site_at(world, place).is_open
        if again == _FATAL or is_closed or is_sealed_off(world.sky, place):
            return _FATAL
        count += again
    return count + overloads(world, drone, stops)


@kernel
def _weights_kg(world: World, step: PlannedStep, stops: Ints) -> tuple[float, float]:
    """What a step's orders deliver, and what they send back."""
    if step.task_type == TaskType.SERVE:
        return world.visits[step.subject].unload_kg, world.visits[step.subject].collect_kg
    off_kg, on_kg = 0.0, 0.0
    for stop in stops[step.first_stop : step.end_stop]:
        off_kg += world.visits[stop].unload_kg
        on_kg += world.visits[stop].collect_kg
    return off_kg, on_kg


@kernel
def _round_overloads(
    world: World, truck: Vehicle, steps: Table[PlannedStep], stops: Ints, sorties: Table[Sorties]
) -> int:
    """How often the truck has too much aboard, from one visit to its depot to the next."""
    load_kg = 0.0
    for step in steps:
        load_kg += _weights_kg(world, step, stops)[0]
    count = int(load_kg > truck.payload_kg + TOLERANCE)
    for step in steps:
        if step.task_type == TaskType.DRIVE:
            continue
        off_kg, on_kg = _weights_kg(world, step, stops)
        if step.task_type == TaskType.LAUNCH:
            sorties[step.subject].pickup_kg, on_kg = on_kg, 0.0
        elif step.task_type == TaskType.RECOVER:
            on_kg = sorties[step.subject].pickup_kg
        load_kg += on_kg - off_kg
        count += int(load_kg > truck.payload_kg + TOLERANCE)
    return count


@kernel
def _screen_truck(
    world: World,
    index: int,
    steps: Table[PlannedStep],
    stops: Ints,
    marks: Ints,
    sorties: Table[Sorties],
    visitors: Ints,
) -> int:
    """`visitors` has, by place, one more than the last truck that drove there."""
    truck = world.vehicles[index]
    place, drives, away, round_start, count = truck.home, 0, 0, 0, 0
    if len(steps) and not site_at(world, place).is_open:
        return _FATAL
    for at in range(len(steps)):
        step, found = steps[at], 0
        if step.task_type == TaskType.DRIVE:
            if step.subject == place:
                continue
            is_closed = is_site(world, step.subject) and not site_at(world, step.subject).is_open
            if is_closed or drive_s(world, truck, place, step.subject) == math.inf:
                return _FATAL
            place, drives = step.subject, drives + 1
            found = int(visitors[place] == index + 1 and not truck.revisits)
            visitors[place] = index + 1
            if place == truck.home:
                found += _round_overloads(world, truck, steps[round_start:at], stops, sorties)
                round_start = at
        elif step.task_type == TaskType.SERVE:
            found = _serve(world, truck, place, marks) if step.subject == place else _FATAL
        else:
            drone, own = world.vehicles[step.subject], sorties[step.subject]
            is_launch = step.task_type == TaskType.LAUNCH
            if (
                drone.carrier != index
                or own.is_away == is_launch
                or is_sealed_off(world.sky, place)
            ):
                return _FATAL
            own.is_away, away = is_launch, away + (1 if is_launch else -1)
            if is_launch:
                own.count, own.drives = own.count + 1, drives
                count += int(own.count > drone.max_trips)
                found = _fly(world, drone, stops[step.first_stop : step.end_stop], marks)
            else:
                found = int(own.drives == drives and not truck.loops)
        if found == _FATAL:
            return _FATAL
        count += found
    if away > 0 or place != truck.home:
        return _FATAL
    return count + _round_overloads(world, truck, steps[round_start:], stops, sorties)


@kernel
def _screen(
    world: World,
    steps: Table[PlannedStep],
    stops: Ints,
    ends: Ints,
    marks: Ints,
    sorties: Table[Sorties],
    visitors: Ints,
) -> int:
    total, first = 0, 0
    for number in range(len(ends)):
        truck, own = len(world.vehicles) - len(ends) + number, steps[first : ends[number]]
        count = _screen_truck(world, truck, own, stops, marks, sorties, visitors)
        if count == _FATAL:
            return _FATAL
        total, first = total + count, ends[number]
    return total
