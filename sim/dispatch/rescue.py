"""A plan whose stranded orders go to a policy."""

from collections.abc import Sequence

from ..jit.records import NONE
from ..state.day import Day, OrderStatus
from ..state.order_pool import new_pool


class Rescue:
    """Keeps the plan's trips, which a dispatched day changes and then forgets."""

    def __init__(self, day: Day, later: Sequence[str] = ()) -> None:
        """`later` names the orders that go to the policy when they are released."""
        self._later = [day.world.place_index[name] for name in later]
        self._trips, self._rosters = day.trips[: day.trip_count].copy(), day.rosters.copy()
        self._trips["pilot"] = NONE
        self._outcomes, self._stop_count = day.outcomes.copy(), day.stop_count
        day.pool = new_pool(day.world, len(day.outcomes))
        day.is_dispatched, day.is_rescuing, day.planned_trips = True, True, day.trip_count

    def restore(self, day: Day) -> None:
        """Put the plan back in a day that has just been restarted."""
        day.trip_count, day.stop_count = len(self._trips), self._stop_count
        day.trips[: day.trip_count], day.rosters[:] = self._trips, self._rosters
        day.vehicles["next_trip"] = self._rosters["first_trip"]
        for column in ("vehicle", "trip"):
            day.outcomes[column] = self._outcomes[column]
        day.outcomes["status"] = OrderStatus.ASSIGNED
        day.outcomes["status"][self._outcomes["vehicle"] == NONE] = OrderStatus.WITHHELD
        day.outcomes["status"][self._later] = OrderStatus.OPEN
