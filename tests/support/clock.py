"""A clock for budgets that moves only when it is read, so that no test depends on real time."""

from skyhaul.planners import budget


class Ticking:
    """Each reading is `tick_s` later than the last. `at` calls a function at one reading."""

    def __init__(self, monkeypatch, tick_s):
        self.now_s, self.tick_s, self._alarm = 0.0, tick_s, None
        monkeypatch.setattr(budget._CLOCK, "now_s", self._read)

    def at(self, time_s, function):
        self._alarm = time_s, function

    def _read(self):
        self.now_s += self.tick_s
        if self._alarm and self.now_s >= self._alarm[0]:
            (_, function), self._alarm = self._alarm, None
            function()
        return self.now_s
