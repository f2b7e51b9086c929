"""A truck driver's working day."""

import simpy

from ..activities.service import await_window
from ..activities.truck import (
    await_battery,
    await_next_task,
    awaited_drone,
    drive,
    hold_truck,
    launch,
    launched_drone,
    load_truck,
    next_task,
    recover,
    serve_by_truck,
)
from ..dispatch.trucks import has_added_orders, has_task, park, prepare_truck_to_ask
from ..jit.records import NONE
from ..state.day import TaskType
from ..state.resources import ResourceKind
from .vehicle import Steps, VehicleProcess


class TruckProcess(VehicleProcess):
    def work(self) -> Steps:
        sorties: dict[int, simpy.Process] = {}
        yield self.start_of_day()
        while True:
            if self.day.dispatches_trucks:
                yield from self.ask_for_steps()
            if self.day.world.has_hours:
                yield from self.do(await_next_task)
            match next_task(self.day, self.index, float(self.env.now)):
                case TaskType.LOAD:
                    yield from self.do(hold_truck)
                    yield from self.use(ResourceKind.BAY, load_truck)
                case TaskType.DRIVE:
                    yield from self.do(drive)
                case TaskType.SERVE:
                    yield from self.do(await_window)
                    yield from self.do(serve_by_truck)
                case TaskType.LAUNCH:
                    yield from self.do(hold_truck)
                    yield from self.do(await_battery)
                    yield from self.do(launch)
                    if (drone := launched_drone(self.day, self.index)) != NONE:
                        sorties[drone] = self.sim.start_sortie(drone)
                case TaskType.RECOVER:
                    if (drone := awaited_drone(self.day, self.index)) != NONE:
                        yield sorties[drone]
                        yield self.turn()
                    yield from self.do(recover)
                case TaskType.WAIT:
                    yield from self.do(hold_truck)
                case TaskType.FINISH:
                    return

    def ask_for_steps(self) -> Steps:
        """Let the policy change the steps, and stay parked until there is one."""
        while True:
            prepare_truck_to_ask(self.day, self.index, float(self.env.now))
            self.sim.ask(self.index)
            if has_added_orders(self.day, self.index):
                self.sim.wake_next(NONE)
            self.sim.wake_trucks()
            if has_task(self.day, self.index):
                return
            yield from self.stay_idle(park(self.day, self.index))
