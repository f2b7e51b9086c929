import numba
import pytest

from skyhaul.sim.jit import kernel

MAIN = """
    from skyhaul.sim.jit.kernel import kernel

    @kernel
    def other(x):
        return -x

    @kernel
    def run(x):
        return 10 * x + 1
"""
USE = """
    import sys
    from skyhaul.sim.jit.background import compile_in_background
    from toy.main import other, run

    sys.executable = {python}
    compile_in_background((other, 0.5), (run, 0))
    print(run(2), "loaded" if run.stats.cache_hits else "compiled")
"""

pytestmark = pytest.mark.skipif(
    numba.config.NUMBA_DEFAULT_NUM_THREADS < 2 or not kernel.USES_LINKING,
    reason="nothing is compiled in the background here",
)


@pytest.mark.parametrize(
    ("python", "source"), [("sys.executable", "loaded"), ("'no-such-program'", "compiled")]
)
@pytest.mark.slow
def test_a_second_process_compiles_the_kernel_if_it_can(project, python, source):
    project.write("toy/main.py", MAIN)
    assert project.run(USE.format(python=python)) == f"21 {source}"
