"""The front end against numba's own passes: the same types, and the same results to the bit."""

import itertools
import logging
import math
from enum import IntEnum
from typing import Annotated, NamedTuple

import numba
import numpy as np
import pytest

from skyhaul.sim.jit.kernel import USES_LINKING, kernel
from skyhaul.sim.jit.records import FloatGrid, Floats, Row, Table
from skyhaul.sim.jit.struct import Bundle

pytestmark = pytest.mark.skipif(
    not USES_LINKING or numba.config.DISABLE_JIT, reason="the front end is not in use"
)

INTS = (-7, -1, 0, 2, 5)
FLOATS = (-2.5, -0.0, 0.0, 1.0, 7.25, math.inf, math.nan)
COEFFICIENTS = (1.5, -2.0, 0.25)


class Colour(IntEnum):
    RED = 0
    BLUE = 3


class Pair(NamedTuple):
    count_: int
    size: float


NO_PAIR = Pair(-1, math.inf)


class Item(Row):
    is_set: bool
    number: int
    colour: Colour
    weight: float
    curve: Annotated[Floats, 3]


class Shelf(Bundle):
    items: Table[Item]
    grid: FloatGrid
    total: float
    is_full: bool


@kernel
def halved(x):
    return x / 2


@kernel
def checked(x):
    if x < 0:
        raise ValueError("negative")
    return x


def arithmetic(a, b):
    return a + b, a - b, a * b, a / b, a // b, a % b, -a, a**2, abs(a) ** 0.5, 2.0**-3 * b


def extremes(a, b):
    return min(a, b), max(a, b), min(b, 1, a), max(a, b, 0.5), int(a > b), float(a), bool(b)


def logic(a, b):
    chosen = a if a > b else 0.5
    return a and b, a or b or 3, not a, -2 < a <= b, a in (2, 5), b not in (0, 1), chosen


def bits(a, b):
    word = np.uint64(a) * np.uint64(0x9E3779B97F4A7C15)
    return word >> np.uint64(7), word + b, int(word), a & b, a ^ ~b, (a > 0) | (b > 0), a << 3


def singles(a, b):
    x = np.float32(a)
    return x * np.float32(b), x * 2, max(x, np.float32(b)), x if b > 0 else np.float32(1)


def widening(a, b):
    total, last, before = 0, 0, 0
    for step in range(a):
        before = last  # It becomes a float only in the third round of typing.
        last = total
        total += step / 2
    whole = b
    b = b / 4
    return total, last, before, whole // 3, b


def loops(a, b):
    total = 0
    for outer in range(a, b):
        for inner in range(b, a, -2):
            if inner == outer:
                continue
            if inner + outer > 6:
                break
            total = 3 * total + inner
            inner = 100  # It does not move the count.
    while True:
        a += 1
        if a > b and not (a % 2 or a < 0):
            break
    while b > 0:
        b -= 2
    return total, a, b


def early_returns(a, b):
    for count in range(3):
        if count == a:
            return count
    if b > 0:
        return b / 3
    return True


def tuples(a, b):
    pair = Pair(a, size=b / 2) if a > 0 else NO_PAIR
    count, size = pair
    a, b = b, a
    total = 0.0
    for at, coefficient in enumerate(COEFFICIENTS):
        total += at * coefficient
    both = (a, b)
    return pair.size, pair[0], count, size, both[-1], both[a % 2], max(*both), total, halved(a)


def enums(a, b):
    colour = Colour.RED if a > b else Colour.BLUE
    return colour == Colour.BLUE, colour.value + a, colour != b, colour in (Colour.RED,)


def slices(values, a, b):
    total = 0.0
    for at, value in enumerate(values[a:b]):
        total += (at + 1) * value
    return total, len(values[:a]), len(values[b:]), values[a], values[np.uint64(2)]


def memory(shelf, a):
    item, other = shelf.items[a], shelf.items[0]
    item.number += 2
    other.number *= 3  # It may be the same row.
    item.is_set, item.colour, item.weight = a > 0, Colour.BLUE, a
    item.curve[a] = item.number
    shelf.items[1] = item
    for row in shelf.grid:
        row[a] += other.curve[a]
    shelf.grid[-1, 0] = shelf.grid[0][a] + shelf.grid.shape[1]
    for each in shelf.items:
        shelf.total += each.weight + each.is_set
    shelf.is_full = shelf.total > 1
    return item.number, shelf.is_full


def optional(values, x):
    if values is not None:
        x += values[0]
    return x


def calls_checked(x):
    return checked(x) + 1


def last_of_a_loop(count):
    for each in range(count):
        last = each
    return last


def kept_between_rounds(count):
    total = 0
    for each in range(count):
        if each == 0:
            first = 7
        total += first
    return total


def with_else(count):
    for each in range(count):
        if each == 5:
            break
    else:
        return -1
    return count


def misspelt(shelf):
    return shelf.totl


@pytest.fixture
def fallbacks(caplog, monkeypatch, tmp_path):
    """Gives the names of the kernels that numba's own passes have compiled."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    caplog.set_level(logging.DEBUG, "skyhaul")
    return lambda: [each.args[0] for each in caplog.records if "own passes" in each.msg]


def both(function):
    return kernel(function), numba.njit(error_model="numpy")(function)


def result_types(compiled):
    return [numba.types.unliteral(each.return_type) for each in compiled.nopython_signatures]


@pytest.mark.parametrize(
    ("function", "firsts", "seconds"),
    [
        *((each, INTS, INTS) for each in (bits, widening, loops, early_returns, tuples, enums)),
        *((each, INTS, INTS) for each in (arithmetic, extremes, logic)),
        *((each, FLOATS, FLOATS) for each in (arithmetic, extremes, logic, singles)),
        (extremes, INTS, FLOATS),
    ],
)
def test_numbers_and_control_flow(fallbacks, function, firsts, seconds):
    ours, theirs = both(function)
    for pair in itertools.product(firsts, seconds):
        assert repr(ours(*pair)) == repr(theirs(*pair)), pair
    assert result_types(ours) == result_types(theirs)
    assert not fallbacks()


def test_indices_and_slices_are_pythons(fallbacks):
    values, ours = np.arange(8.0) ** 2, kernel(slices)
    for a, b in itertools.product(INTS, (*INTS, -20, 20)):
        assert ours(values, a, b) == slices(values, a, b)
    assert not fallbacks()


@pytest.mark.parametrize("index", [0, 2, -1])
def test_rows_and_bundles_change_as_in_the_interpreter(fallbacks, index):
    def after(function):
        shelf = Shelf(items=Item.table(3, number=[1, 2, 3]), grid=np.ones((2, 3)))
        result = function(shelf, index)
        columns = [shelf.items[name].tolist() for name in Item.__annotations__]
        return result, columns, shelf.grid.tolist(), shelf.total

    assert after(kernel(memory)) == after(memory)
    assert not fallbacks()


def test_the_branch_for_none_is_dropped(fallbacks):
    ours = kernel(optional)
    assert (ours(None, 1), ours(np.full(1, 0.5), 1)) == (1, 1.5)
    assert not fallbacks()


def test_an_exception_passes_through_a_translated_caller(fallbacks):
    ours = kernel(calls_checked)
    assert ours(2) == 3
    with pytest.raises(ValueError, match="negative"):
        ours(-2)
    assert fallbacks() == ["checked"]


@pytest.mark.parametrize("function", [last_of_a_loop, kept_between_rounds, with_else])
def test_the_rest_of_python_is_left_to_numba(fallbacks, function):
    assert kernel(function)(3) == function(3)
    assert fallbacks() == [function.__name__]


def test_numba_explains_a_mistake(fallbacks):
    with pytest.raises(numba.TypingError, match="Unknown attribute 'totl'"):
        kernel(misspelt)(Shelf(items=Item.table(0), grid=np.ones((0, 0))))


def test_a_file_that_was_edited_since_its_import_is_not_read(project):
    text = """
        from skyhaul.sim.jit.kernel import kernel

        @kernel
        def run(x):
            return x + {}
    """
    project.write("toy/main.py", text.format(1))
    main = project.load()
    project.write("toy/main.py", text.format(2))
    assert main.run(10) == 11
