"""How a truck should stand once its fixed tasks are done, as far as a dispatcher can tell.

A dispatcher sees when each task began, and not how long it will take.
"""

from dataclasses import dataclass

import numpy as np

from ...sim.dispatch.availability import expected_rendezvous, expected_sortie_end, is_known_lost
from ...sim.jit.records import Floats, Ints
from ...sim.physics.batteries_aboard import recharge_aboard, runs_out
from ...sim.physics.charging import charge_s
from ...sim.physics.driving import arrival_s
from ...sim.physics.energy import hover_w
from ...sim.physics.turnaround import Start, is_full
from ...sim.replan.appending import last_cargo
from ...sim.state.day import Day, OrderStatus, Task, TaskType
from ...sim.state.uncertainty import Stream
from ...sim.state.visits import truck_service_s
from ...sim.state.world import Vehicle
from ...sim.uncertainty.wind import HOUR_S, is_weatherbound

_STAYS_ABOARD = (OrderStatus.OPEN, OrderStatus.STRANDED, OrderStatus.FAILED, OrderStatus.CANCELLED)


@dataclass
class DroneOutlook:
    trips: int
    used_wh: float
    charged_s: float
    landing_s: float = 0.0  # at the truck, from its latest sortie


def can_fly(day: Day, drone: int, now_s: float) -> bool:
    """Whether a drone is neither known to be lost, nor grounded by the present wind."""
    return not (is_known_lost(day, drone) or is_weatherbound(day, day.world.vehicles[drone], now_s))


def crew_of(day: Day, truck: int) -> Ints:
    return np.flatnonzero(day.world.vehicles["carrier"] == truck)


class Outlook:
    """Follows the truck's tasks at nominal times, from the one that is under way."""

    def __init__(self, day: Day, truck: int, now_s: float) -> None:
        self._day, self._truck, self._now_s = day, day.world.vehicles[truck], now_s
        state, tasks = day.vehicles[truck], day.tasks_of(truck)
        first = min(state.task - day.rosters[truck].first_task + state.is_between_trips, len(tasks))
        self.place = int(tasks[first - 1].place if first else self._truck.home)
        self.free_s = max(now_s if state.is_between_trips else state.back_s, self._truck.start_s)
        self.visited = tasks["place"][tasks["task_type"] == TaskType.DRIVE]
        self.aboard = last_cargo(day, truck)
        self.aboard_kg = self._weight_kg()
        self.spares = int(state.spares_left)
        self.drones = {at: self._drone_now(at) for at in crew_of(day, truck).tolist()}
        self.shelf = self._as_known(day.truck_shelves[truck - day.first_truck])
        for task in tasks[first:]:
            self.free_s = max(self._end_s(task), now_s)
            self.place = int(task.place)
        self.free_s = max(self.free_s, now_s)

    def _weight_kg(self) -> float:
        """The parcels that will still be aboard, and all that will have been collected."""
        orders = np.array(sorted(self.aboard), np.int64)
        rows, statuses = self._day.world.orders[orders], self._day.outcomes["status"][orders]
        stays = np.isin(statuses, _STAYS_ABOARD)
        return float(np.where(stays, rows["weight_kg"], rows["pickup_kg"]).sum())

    def _as_known(self, full_s: Floats) -> Floats:
        """When charging ends. Where that is random, half a battery is taken to be left to do."""
        day, noise = self._day, self._day.world.uncertainty.noise[Stream.CHARGE]
        if not day.is_noisy or not (noise.cv or noise.is_shared):
            return full_s.copy()
        usable_wh = day.world.vehicles["usable_wh"]
        limited_wh = np.where(np.isfinite(usable_wh), usable_wh, 0.0)
        largest = day.world.vehicles[int(limited_wh.argmax())]
        left_s = self._charging_s(largest, float(limited_wh.max()) / 2)
        return np.where(full_s > self._now_s, self._now_s + left_s, 0.0)

    def _charging_s(self, drone: Vehicle, used_wh: float) -> float:
        return charge_s(self._day.world, drone, self._truck.charge_w, used_wh, 0.0, 1.0)

    def _drone_now(self, drone: int) -> DroneOutlook:
        day, state, now_s = self._day, self._day.vehicles[drone], self._now_s
        charged_s = float(self._as_known(np.array([state.charged_s]))[0])
        if not state.is_away:
            return DroneOutlook(int(state.trips), float(state.used_wh), charged_s)
        _, landing_s, used_wh = expected_rendezvous(day, drone, now_s)
        takes_off = now_s < state.held_until_s or state.stop < day.trips[state.trip].last_stop
        if takes_off and is_weatherbound(day, day.world.vehicles[drone], now_s):
            landing_s += HOUR_S - now_s % HOUR_S  # The wind cannot drop sooner.
        return DroneOutlook(int(state.trips) + 1, used_wh, charged_s, landing_s)

    def _end_s(self, task: Task) -> float:
        world, start_s = self._day.world, max(self.free_s, float(task.ready_s))
        if task.task_type == TaskType.DRIVE:
            return arrival_s(world, self._truck, self.place, task.place, start_s, 1.0)
        if task.task_type == TaskType.SERVE:
            visit = world.visits[task.visit]
            return max(start_s, visit.earliest_s) + truck_service_s(self._truck, visit.service_s)
        if task.task_type == TaskType.LOAD:
            cargo = self._day.cargo[task.first_cargo : task.end_cargo]
            return start_s + float(world.orders["setup_s"][cargo].sum())
        if task.task_type == TaskType.LAUNCH:
            return self._launch(task, start_s)
        if task.task_type == TaskType.RECOVER:
            return self._recover(task, start_s)
        return start_s

    def _launch(self, task: Task, start_s: float) -> float:
        drone = self.drones[task.drone]
        end_s = max(start_s, drone.charged_s) + self._truck.launch_s
        if self._day.vehicles[task.drone].trip != task.trip:
            if drone.used_wh > 0 and self.spares > 0:
                drone.used_wh = 0.0
                self.spares -= 1
            take_off = Start(self.place, end_s, drone.used_wh)
            _, drone.landing_s, drone.used_wh = expected_sortie_end(self._day, task.trip, take_off)
            drone.trips += 1
        return end_s

    def _recover(self, task: Task, start_s: float) -> float:
        drone, vehicle = self.drones[task.drone], self._day.world.vehicles[task.drone]
        drone.used_wh += hover_w(vehicle, 0.0) * self._hover_s(task, start_s) / 3600
        end_s = max(start_s, drone.landing_s) + self._truck.recover_s
        needs_battery = not is_full(vehicle, drone.used_wh)
        if needs_battery and self._truck.charge_w > 0:
            charging_s = self._charging_s(vehicle, drone.used_wh)
            drone.charged_s = recharge_aboard(self._truck, self.shelf, charging_s, end_s)
        if not (needs_battery and runs_out(self._truck)):
            drone.used_wh = 0.0
        return end_s

    def _hover_s(self, task: Task, start_s: float) -> float:
        state = self._day.vehicles[task.drone]
        if state.trip != task.trip or state.is_away:
            return max(start_s - self.drones[task.drone].landing_s, 0.0)
        return 0.0 if state.is_aboard else max(start_s - state.back_s, 0.0)
