"""Random sweeps: `make test` runs the start of each, and `make test-slow` the whole."""

import pytest


def sweep(quick, whole):
    """Give a test its number of `days`."""
    return pytest.mark.parametrize("days", [quick, pytest.param(whole, marks=pytest.mark.slow)])


def seeds(quick, whole):
    """The seeds of a test that takes one."""
    return [*range(quick), *slow(*range(quick, whole))]


def slow(*values):
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]
