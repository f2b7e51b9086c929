"""Scales the random variation of a scenario's activities up or down."""

from typing import Any

import numpy as np

from ..scenarios import Noise, Scenario

_LARGEST_CV = 10.0  # that a scenario accepts


def noise_times(scenario: Scenario, level: float) -> dict[str, Any]:
    """Return the changes, for `Scenario.vary`, that multiply the noise by `level`.

    A parametric distribution has its cv multiplied. Empirical samples are raised to the power
    `level`, which multiplies the spread of their logarithms.
    """
    changes: dict[str, Any] = {}
    for name, noise in scenario.uncertainty:
        if isinstance(noise, Noise) and noise.samples is not None:
            ratios = np.array(noise.samples) / max(noise.samples)
            changes[f"uncertainty.{name}.samples"] = (ratios**level).tolist()
        elif isinstance(noise, Noise):
            changes[f"uncertainty.{name}.cv"] = min((noise.cv or 0.0) * level, _LARGEST_CV)
    return changes
