from pathlib import Path

import pytest

import skyhaul
from skyhaul.sim.jit.imports import sources_of

PACKAGE = Path(skyhaul.__file__).parent
LEAF = {"toy/inner/__init__.py", "toy/inner/leaf.py"}


def imported(project, text):
    for name in (*LEAF, "toy/unused.py", "toy/bare/leaf.py", "toy_sibling.py"):
        project.write(name, "")
    main = project.write("toy/main.py", text)
    project.forget()
    found = {path.relative_to(project.root).as_posix() for path in sources_of([main])}
    return found - {"toy/main.py", "toy/__init__.py"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("from .inner.leaf import X", LEAF),
        ("from .inner import (\n    X,  # :)\n    leaf as other,\n)", LEAF),
        ("from .inner import X", {"toy/inner/__init__.py"}),
        ("from .inner.leaf import *", LEAF),
        ("from . import inner", {"toy/inner/__init__.py"}),
        ("from toy.inner.leaf import X", LEAF),
        ("import math, toy.inner.leaf", LEAF),
        ("from .bare import leaf", {"toy/bare/leaf.py"}),
        ("import toy_sibling", {"toy_sibling.py"}),
        ("def f(): pass\ndef g():\n    from .inner import leaf\ndef h(): pass", LEAF),
        ("try:\n    import absent\nexcept ImportError:\n    from .inner import leaf", LEAF),
        ("x = 1; from .inner import leaf", LEAF),
        ('from .inner import leaf\n"""import\ndef in a string"""', LEAF),
        ("if TYPE_CHECKING:\n    from . import unused\nelse:\n    from .inner import leaf", LEAF),
        ("if typing.TYPE_CHECKING:\n    from . import unused", set()),
        ('"""\nfrom . import unused\n"""', set()),
        ("import json, numpy, sys, __main__", set()),
    ],
)
def test_each_way_to_import(project, text, expected):
    assert imported(project, text) == expected


def test_imports_are_followed_through_packages_and_cycles(project):
    project.write("toy/first/__init__.py", "from ..second import X")
    project.write("toy/second.py", "from . import first, main\nfrom toy.inner import leaf")
    expected = {"toy/first/__init__.py", "toy/second.py", *LEAF}
    assert imported(project, "from .first import X") == expected


def test_an_installed_package_follows_its_own_absolute_imports(project, monkeypatch):
    main = project.write("site-packages/toy_installed/main.py", "import toy_installed.leaf")
    leaf = project.write("site-packages/toy_installed/leaf.py", "")
    monkeypatch.syspath_prepend(project.root / "site-packages")
    assert sources_of([main]) == [main, leaf]


def test_the_engine_does_not_depend_on_the_whole_package():
    found = [path.relative_to(PACKAGE) for path in sources_of([PACKAGE / "sim/restart.py"])]
    assert Path("sim/state/world.py") in found
    outside = {path.as_posix() for path in found if path.parts[0] != "sim"}
    assert outside == {"__init__.py", "envs/__init__.py"}


def test_scenarios_has_no_compiled_code():
    """Its text is in no key."""
    for path in (PACKAGE / "scenarios").rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        assert "numba" not in text, path
        assert ".jit" not in text, path
