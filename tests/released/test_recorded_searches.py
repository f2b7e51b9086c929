"""With a seed and a count of iterations, the searches decide what they did when last recorded.

A refactor must leave these alone, but a better search will not. After changing one on purpose,
check its quality with the benchmarks, and run `python -m released.record searches` from `tests`.
"""

import pytest

from support.released import assert_case_as_recorded, read_record


@pytest.mark.parametrize("case", read_record("searches"), ids=lambda case: case["name"])
def test_a_search_decides_as_recorded(case):
    assert_case_as_recorded(case)
