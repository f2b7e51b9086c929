"""Kernels on a version of numba that is not known."""

import pytest
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from skyhaul.sim.jit import kernel

MAIN = """
    from skyhaul.sim.jit.kernel import inline_kernel, kernel, shared_kernel

    @inline_kernel
    def inverse(x):
        return 1 / x

    @shared_kernel
    def double(x):
        return 2 * x

    @kernel
    def run(x):
        return double(inverse(x))
"""


@pytest.fixture
def plain(project, monkeypatch):
    monkeypatch.setattr(kernel, "USES_LINKING", False)
    project.write("toy/main.py", MAIN)
    return project


def test_plain_kernels_divide_as_numpy_does(plain):
    assert plain.call(0.0) == (float("inf"), "compiled")
    assert plain.call(4.0) == (0.5, "loaded")


@pytest.mark.parametrize("member", ["_reduce", "_rebuild"])
def test_a_private_member_that_is_gone_is_a_miss(plain, monkeypatch, member):
    monkeypatch.delattr(CompileResult, member)
    assert plain.call(4.0) == plain.call(4.0) == (0.5, "compiled")


def test_a_cache_with_other_hooks_is_left_off(plain, monkeypatch, caplog):
    monkeypatch.setattr(NullCache, "load_overload", lambda self, sig, context, flags=None: None)
    assert plain.call(4.0) == (0.5, "compiled")
    assert not list(plain.root.rglob("__pycache__/*"))
    assert caplog.text.count("cannot be cached") == 1


@pytest.mark.slow
def test_an_unknown_version_simulates_a_day(project):
    code = """
        import sys
        import numba

        numba.__version__ = "0.999.0"
        import skyhaul

        print(*skyhaul.simulate("queues", "queues").orders["served_s"])
        assert "skyhaul.sim.jit.linking" not in sys.modules
    """
    assert project.run(code, NUMBA_CACHE_DIR=str(project.root / "cache")) == "622.5 757.5 870.0"
