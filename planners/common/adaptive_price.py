"""The price of a broken limit, in a search that passes through infeasible routes."""

from typing import NamedTuple

PRICED_EVERY = 100  # iterations
_STEP = 0.05


class AdaptivePrice(NamedTuple):
    """It rises while too few iterations keep the limit, and falls otherwise."""

    first: float
    least: float
    most: float
    wanted_share: float  # of the iterations that keep the limit

    def times(self, unit: float) -> "AdaptivePrice":
        return self._replace(
            first=unit * self.first, least=unit * self.least, most=unit * self.most
        )

    def after(self, price: float, iterations: int, kept_share: float) -> float:
        """The price after at most `PRICED_EVERY` iterations."""
        step = _STEP if kept_share < self.wanted_share else -_STEP
        return min(max(price * (1 + step * iterations / PRICED_EVERY), self.least), self.most)
