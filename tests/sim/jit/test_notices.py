from importlib.util import find_spec

import pytest

from skyhaul.sim.jit.notices import PARTS


def test_each_part_is_a_module():
    assert [name for name in PARTS if find_spec(f"skyhaul.{name}") is None] == []


@pytest.mark.slow
def test_a_part_is_named_once_and_only_if_it_is_compiled(project):
    kernels = """
        from skyhaul.sim.jit.kernel import kernel

        @kernel
        def first(x):
            return x + 1

        @kernel
        def second(x):
            return x + 2
    """
    project.write("toy/main.py", kernels)
    code = """
        import logging, sys
        from skyhaul.sim.jit.notices import PARTS
        from toy.main import first, second

        logging.basicConfig(stream=sys.stdout, level="INFO", format="%(message)s")
        PARTS["main"] = "the toy"
        print(second(first(0)))
    """
    assert project.run(code).splitlines()[1:] == ["Compiling the toy...", "3"]
    assert project.run(code) == "3"
