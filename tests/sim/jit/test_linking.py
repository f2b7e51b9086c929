import pytest

from skyhaul.sim.jit.kernel import USES_LINKING

pytestmark = pytest.mark.skipif(not USES_LINKING, reason="this numba runs without linking")

MAIN = """
    from skyhaul.sim.jit.kernel import inline_kernel, kernel, shared_kernel

    @inline_kernel
    def add(x, y):
        return x + y

    @kernel
    def shift(x):
        return add(x, 1) + add(x, 2)

    @kernel
    def run(x):
        return shift(x) * shift(x + 1)

    @shared_kernel
    def large(x):
        return x * 1234567

    @kernel
    def between(x):
        return large(x) + 1

    @kernel
    def caller(x):
        return between(x) + 1
"""


@pytest.fixture
def main(project):
    project.write("toy/main.py", MAIN)
    return project.load()


def test_callees_get_no_machine_code_of_their_own(project, main):
    assert main.run(1) == 5 * 7
    assert main.shift.signatures == main.add.signatures == []
    (callee,) = main.shift.callee.overloads.values()
    assert not main.shift.targetctx.codegen()._engine.is_symbol_defined(callee.fndesc.mangled_name)
    assert len(project.entries()) == 1
    assert main.shift(1) == 5  # It is made once Python calls it.


def test_a_callee_is_compiled_once_for_all_constants(main):
    main.run(1)
    assert len(main.add.callee.overloads) == 1


def test_a_shared_kernel_is_linked_by_name(main):
    assert main.caller(2) == 2469136
    (caller,) = main.caller.inspect_llvm().values()
    (large,) = main.large.inspect_llvm().values()
    assert "1234567" in large
    assert "1234567" not in caller
    assert "@toy.main.large." in caller


@pytest.mark.parametrize("is_kept", [True, False])
def test_a_caller_from_the_cache_finds_its_shared_kernel(project, main, is_kept):
    main.caller(2)
    if not is_kept:
        (entry,) = [path for path in project.entries() if "large" in path.name]
        entry.unlink()
    code = """
        from toy.main import caller, large
        print(caller(2), bool(caller.stats.cache_hits), bool(large.stats.cache_hits))
    """
    assert project.run(code) == f"2469136 True {is_kept}"
