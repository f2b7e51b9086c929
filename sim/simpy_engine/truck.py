"""A truck driver's working day."""

import simpy

from ..activities.service import await_window
from ..activities.truck import (
    awaited_drone,
    drive,
    hold_truck,
    launch,
    load_truck,
    next_task,
    recover,
    serve_by_truck,
)
from ..jit.records import NONE
from ..state.day import TaskType
from ..state.resources import ResourceKind
from .vehicle import Steps, VehicleProcess


class TruckProcess(VehicleProcess):
    def work(self) -> Steps:
        sorties: dict[int, simpy.Process] = {}
        yield self.start_of_day()
        while True:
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
                    yield from self.do(launch)
                    drone = int(self.day.tasks[self.day.vehicles[self.index].task].drone)
                    sorties[drone] = self.env.process(self.sim.drones[drone].fly_sortie())
                case TaskType.RECOVER:
                    if (drone := awaited_drone(self.day, self.index)) != NONE:
                        yield sorties[drone]
                        yield self.turn()
                    yield from self.do(recover)
                case TaskType.WAIT:
                    yield from self.do(hold_truck)
                case TaskType.FINISH:
                    return
