"""What a user's policy is shown when a truck asks for work."""

from functools import cached_property

from ...scenarios import Order, Truck
from ...sim.physics.driving import arrival_s
from ...sim.state.day import Day
from ..policies.view import known_place, waiting_rows
from .outlook import can_fly, crew_of


class TruckView:
    """What a dispatcher knows when `truck` is free at its depot. It holds for that one decision."""

    def __init__(self, day: Day, truck: int, now_s: float) -> None:
        world = day.world
        self._day, self._truck = day, world.vehicles[truck]
        self.now_s: float = now_s
        self.truck: str = world.vehicle_ids[truck]
        self.spec: Truck = next(row for row in world.scenario.trucks if self.truck in row.ids)
        self.depot: str = world.place_ids[self._truck.home]
        self.drones: tuple[str, ...] = tuple(
            world.vehicle_ids[drone]
            for drone in crew_of(day, truck).tolist()
            if can_fly(day, drone, now_s)
            and day.vehicles[drone].trips < world.vehicles[drone].max_trips
        )

    @cached_property
    def waiting(self) -> tuple[Order, ...]:
        """The released orders that no vehicle has, in order of release."""
        return waiting_rows(self._day)

    def drive_s(self, origin: str | Order, place: str | Order, at_s: float | None = None) -> float:
        """How long a drive that starts at `at_s`, or now, should take. Infinite with no road."""
        start_s = self.now_s if at_s is None else float(at_s)
        ends = [known_place(self._day, row, self.now_s) for row in (origin, place)]
        return arrival_s(self._day.world, self._truck, ends[0], ends[1], start_s, 1.0) - start_s
