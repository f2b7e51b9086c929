"""Random factors as pure functions of a day, an id, an activity and an occurrence."""

import math

import numpy as np

from ..jit.kernel import kernel, shared_kernel
from ..state.uncertainty import UncertaintyParameters

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_STIR_1 = np.uint64(0xBF58476D1CE4E5B9)
_STIR_2 = np.uint64(0x94D049BB133111EB)

# Acklam's rational approximation of the inverse normal, good to 1.2e-9. Highest power first.
_MIDDLE_TOP = (
    -39.69683028665376,
    220.9460984245205,
    -275.9285104469687,
    138.3577518672690,
    -30.66479806614716,
    2.506628277459239,
)
_MIDDLE_BOTTOM = (
    -54.47609879822406,
    161.5858368580409,
    -155.6989798598866,
    66.80131188771972,
    -13.28068155288572,
    1.0,
)
_TAIL_TOP = (
    -0.007784894002430293,
    -0.3223964580411365,
    -2.400758277161838,
    -2.549732539343734,
    4.374664141464968,
    2.938163982698783,
)
_TAIL_BOTTOM = (
    0.0,
    0.007784695709041462,
    0.3224671290700398,
    2.445134137142996,
    3.754408661907416,
    1.0,
)
_TAIL = 0.02425


@kernel
def mix(bits: np.uint64) -> np.uint64:
    """One step of SplitMix64 (Steele, Lea and Flood 2014)."""
    bits = bits + _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * _STIR_1
    bits = (bits ^ (bits >> np.uint64(27))) * _STIR_2
    return bits ^ (bits >> np.uint64(31))


@kernel
def day_key(seed: int, replication: int) -> np.uint64:
    return mix(mix(np.uint64(seed)) ^ np.uint64(replication))


@kernel
def uniform(bits: np.uint64) -> float:
    """Strictly between 0 and 1."""
    return (float(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52


@kernel
def _polynomial(c: tuple[float, ...], x: float) -> float:
    return ((((c[0] * x + c[1]) * x + c[2]) * x + c[3]) * x + c[4]) * x + c[5]


@kernel
def normal(share: float) -> float:
    """The value that this share of a standard normal lies below."""
    offset = share - 0.5
    if abs(offset) <= 0.5 - _TAIL:
        square = offset * offset
        return offset * _polynomial(_MIDDLE_TOP, square) / _polynomial(_MIDDLE_BOTTOM, square)
    depth = math.sqrt(-2 * math.log(min(share, 1 - share)))
    return math.copysign(_polynomial(_TAIL_TOP, depth) / _polynomial(_TAIL_BOTTOM, depth), offset)


@shared_kernel
def _gamma(shape: float, bits: np.uint64) -> float:
    """Marsaglia and Tsang 2000. Rejected tries go on from the same bits, so it stays pure."""
    scale = 1.0
    if shape < 1:
        scale = math.exp(math.log(uniform(bits)) / shape)
        shape += 1
    mode = shape - 1 / 3
    while True:
        bits = mix(bits)
        z = normal(uniform(bits))
        bits = mix(bits)
        root = 1 + z / math.sqrt(9 * mode)
        cube = root * root * root
        if cube > 0 and math.log(uniform(bits)) < z * z / 2 + mode * (1 - cube + math.log(cube)):
            return scale * mode * cube


@kernel
def draw(day: np.uint64, owner: np.uint64, stream: int, occurrence: int) -> np.uint64:
    return mix(mix(day ^ owner) ^ np.uint64(occurrence * 64 + stream))


@kernel
def factor(uncertainty: UncertaintyParameters, stream: int, bits: np.uint64) -> float:
    """A factor with mean 1, from the activity's distribution."""
    noise = uncertainty.noise[stream]
    if noise.sample_count > 0:
        return float(
            uncertainty.samples[noise.first_sample + int(uniform(bits) * noise.sample_count)]
        )
    if noise.is_gamma:
        variance = noise.cv * noise.cv
        return variance * _gamma(1 / variance, bits)
    return math.exp(noise.sigma * (normal(uniform(bits)) - noise.sigma / 2))
