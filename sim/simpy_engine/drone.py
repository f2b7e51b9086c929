"""The working day of a drone, or of a courier, which never has a battery to recharge."""

import math
from functools import cached_property

from ..activities.flight import Arrival, arrival_value, fly, has_fault, serve
from ..activities.pickup import needs_bay, pick_up
from ..activities.service import await_window
from ..activities.trip_end import end_trip, is_operational, repair
from ..activities.turnaround import begin_trip, hold, load, moves, recharge, starts_in_bay
from ..dispatch.ask_policy import has_trip, may_work, prepare_to_ask
from ..dispatch.idle import go_idle
from ..jit.records import NONE
from ..state.resources import ResourceKind
from .vehicle import Steps, VehicleProcess


class DroneProcess(VehicleProcess):
    def work(self) -> Steps:
        yield self.start_of_day()
        while is_operational(self.day, self.index):
            if has_trip(self.day, self.index):
                yield from self.fly_trip()
            elif may_work(self.day, self.index):
                yield from self.ask_for_work()
            else:
                return

    def fly_trip(self) -> Steps:
        if begin_trip(self.day, self.index):
            yield from self.use(ResourceKind.PAD, recharge)
        yield from self.do(hold)
        if moves(self.day, self.index):
            in_bay = starts_in_bay(self.day, self.index)
            yield from self.use(ResourceKind.BAY, load) if in_bay else self.do(load)
            if self.needs_pilot:
                yield from self.fly_with_pilot()
            else:
                yield from self.fly_stops()

    @cached_property
    def needs_pilot(self) -> bool:
        return bool(self.day.world.vehicles[self.index].needs_pilot)

    @cached_property
    def may_break(self) -> bool:
        return self.day.world.uncertainty.breakdown_every_s < math.inf

    def fly_with_pilot(self) -> Steps:
        yield from self.sim.pilot_queue.wait_in(self)
        if is_operational(self.day, self.index):
            yield from self.fly_stops()
            self.sim.pilot_queue.release(self.index)
        else:
            self.sim.wake_next(NONE)

    def fly_sortie(self) -> Steps:
        yield self.turn()
        yield from self.fly_stops()

    def fly_stops(self) -> Steps:
        while True:
            yield from self.do(fly)
            if self.may_break and has_fault(self.day, self.index):
                yield from self.get_repaired()
            match arrival_value(self.day, self.index):
                case Arrival.ORDER:
                    yield from self.do(await_window)
                    yield from self.do(serve)
                case Arrival.PICKUP:
                    yield from self.do(await_window)
                    in_bay = needs_bay(self.day, self.index)
                    yield from self.use(ResourceKind.BAY, pick_up) if in_bay else self.do(pick_up)
                case Arrival.CHARGER:
                    yield from self.use(ResourceKind.PAD, recharge)
                case Arrival.END:
                    break
        if end_trip(self.day, self.index, float(self.env.now)):
            self.sim.wake_next(NONE)

    def get_repaired(self) -> Steps:
        mended = self.do(repair)
        if self.day.is_rescuing:
            self.sim.wake_next(NONE)
        yield from mended

    def ask_for_work(self) -> Steps:
        if prepare_to_ask(self.day, self.index, float(self.env.now)):
            self.sim.ask(self.index)
        self.sim.wake_next(self.index)
        if not has_trip(self.day, self.index):
            yield from self.stay_idle(go_idle(self.day, self.index))
