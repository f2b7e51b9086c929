"""Latitude and longitude as points in space."""

from typing import Any

import numpy as np


def on_sphere_m(lat: Any, lon: Any, radius_m: float) -> tuple[Any, Any, Any]:
    """The x, y and z of places on a sphere about the origin. The angles are in radians."""
    across_m = radius_m * np.cos(lat)
    return across_m * np.cos(lon), across_m * np.sin(lon), radius_m * np.sin(lat)
