"""Lets a user's own policy send trucks, and refuses a round that cannot be driven."""

from collections.abc import Callable, Iterable
from typing import Any

from ...scenarios import InputError, Order, PlanRefused, Step, TruckPlan
from ...scenarios.errors import show
from ...sim.dispatch.availability import expected_sortie_end
from ...sim.dispatch.trucks import has_task
from ...sim.physics.energy import keeps_reserve
from ...sim.physics.turnaround import Start
from ...sim.plans.validate import PlanValidator
from ...sim.plans.validate_trucks import TruckValidator
from ...sim.replan.appending import append_steps
from ...sim.state.day import Day, TaskType
from ...sim.state.order_pool import is_waiting
from ..policies.view import Wait, known_place
from .dispatcher import TruckDispatcher
from .steps import orders_of
from .view import TruckView


class CustomTruckDispatcher(TruckDispatcher):
    """A truck asks when it is at its depot with no step left, and orders are waiting."""

    def __init__(
        self,
        day: Day,
        drones_dispatcher_for: Callable[[Day], Any],
        name: str,
        send_truck: Callable[[TruckView], Any],
    ) -> None:
        super().__init__(day, drones_dispatcher_for)
        self._name, self._send_truck = name, send_truck
        self.restart()

    def restart(self) -> None:
        super().restart()
        self._sent: dict[int, tuple[float, tuple[Step, ...]]] = {}  # by truck: when, and what

    def answer_truck(self, truck: int, now_s: float) -> None:
        day = self.day
        is_open = day.world.site_of(day.world.vehicles[truck].home).is_open
        if has_task(day, truck) or day.pool.waiting == 0 or not is_open:
            return
        view = TruckView(day, truck, now_s)
        answer = self._send_truck(view)
        try:
            self._obey(view, truck, answer)
        except InputError as error:
            where = f"Policy {self._name}, asked for {view.truck} at {now_s:g} s"
            raise PlanRefused(f"{where}: {fault}" for fault in error.faults) from None

    def _obey(self, view: TruckView, truck: int, answer: Any) -> None:
        if isinstance(answer, Wait):
            self.day.vehicles[truck].wake_s = answer.checked_s(view.now_s)
        elif isinstance(answer, str | Order | Step):
            self._send(view, truck, [answer])
        elif isinstance(answer, list | tuple):
            self._send(view, truck, answer)
        elif answer is not None:
            raise InputError(f"{show(answer)} is no answer. Give orders, Steps, a Wait or None.")

    def _send(self, view: TruckView, truck: int, items: Iterable[Any]) -> None:
        steps = self._steps(view, items)
        # A round that was called off at once would be asked for, and called off, for ever.
        if steps and self._sent.get(truck) != (view.now_s, steps):
            self._check(view, truck, steps)
            first = len(self.day.tasks_of(truck))
            append_steps(self.day, truck, steps, (), view.now_s)
            self._check_batteries(truck, first)
            self._sent[truck] = view.now_s, steps

    def _steps(self, view: TruckView, items: Iterable[Any]) -> tuple[Step, ...]:
        """An order stands for a drive to it and its service. The drive home may be left out."""
        steps, ids = list[Step](), self.day.world.place_ids
        for item in items:
            if isinstance(item, Step):
                steps.append(item)
            else:
                name = ids[known_place(self.day, item, view.now_s)]
                steps += [Step(drive=name), Step(serve=name)]
        if next((step.drive for step in reversed(steps) if step.drive), view.depot) != view.depot:
            steps.append(Step(drive=view.depot))
        return tuple(steps)

    def _check(self, view: TruckView, truck: int, steps: tuple[Step, ...]) -> None:
        day, world = self.day, self.day.world
        for step in steps:
            for name in filter(None, (step.drive, step.serve, *step.stops, *step.load)):
                known_place(day, name, view.now_s)
        for order in orders_of(world, steps):
            if not is_waiting(day.pool, order):
                raise InputError(f"Order {show(world.place_ids[order])} is already on a trip.")
        validator, done = PlanValidator(world), day.tasks_of(truck)
        driver = TruckValidator(validator, truck)
        driver.visited = set(done["place"][done["task_type"] == TaskType.DRIVE].tolist())
        launched = (world.vehicle_index.get(step.launch or "") for step in steps)
        driver.sorties = {at: int(day.vehicles[at].trips) for at in launched if at is not None}
        driver.follow(TruckPlan(truck=view.truck, steps=steps))
        if validator.faults:
            raise InputError(validator.faults)

    def _check_batteries(self, truck: int, first: int) -> None:
        """Each new sortie must fit a full battery. The driver takes over if the spares run out."""
        day, world = self.day, self.day.world
        for task in day.tasks_of(truck)[first:]:
            if task.task_type == TaskType.LAUNCH:
                landing = expected_sortie_end(day, task.trip, Start(task.place, 0.0, 0.0))
                if not keeps_reserve(world.vehicles[task.drone], landing.used_wh):
                    drone, place = world.vehicle_ids[task.drone], world.place_ids[task.place]
                    raise InputError(f"not enough battery for the sortie of {drone} from {place}.")
