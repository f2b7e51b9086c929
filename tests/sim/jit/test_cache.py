import os
import shutil
import sys

import numba
import pytest

from skyhaul.scenarios.model import rows
from skyhaul.sim.jit import kernel

MAIN = """
    from skyhaul.sim.jit.kernel import kernel

    from .parts import scaled

    @kernel
    def run(x):
        return scaled(x) + 1
"""
PARTS = """
    from skyhaul.sim.jit.kernel import kernel
    from toy.settings import FACTOR

    @kernel
    def scaled(x):
        return FACTOR * x
"""
REPORT = "from toy.main import run; print(run(2), len(run.stats.cache_hits))"


@pytest.fixture
def toy(project):
    project.write("toy/main.py", MAIN)
    project.write("toy/parts/__init__.py", PARTS)
    project.write("toy/settings.py", "FACTOR = 10")
    return project


@pytest.mark.parametrize("uses_linking", {kernel.USES_LINKING, False})
def test_an_edit_far_down_the_imports_is_seen(toy, monkeypatch, uses_linking):
    monkeypatch.setattr(kernel, "USES_LINKING", uses_linking)
    assert toy.call(2) == (21, "compiled")
    toy.write("toy/unused.py", "")
    assert toy.call(2) == (21, "loaded")
    toy.write("toy/settings.py", "FACTOR = 20")
    assert toy.call(2) == (41, "compiled")


def test_entries_for_earlier_text_are_removed(toy):
    toy.call(2)
    toy.call(2.0)
    before = toy.entries()
    toy.write("toy/settings.py", "FACTOR = 10  # Only the text differs.")
    assert toy.call(2) == (21, "compiled")
    assert [path.exists() for path in before if path.name.startswith("main")] == [False, False]


@pytest.mark.parametrize(
    "factor",
    [
        "rows.MOST_ORDERS",
        "DERIVED",
        "ARRAY[0]",
        "PAIR[1]",
        "Level.HIGH.value",
        "overloaded()",
    ],
)
def test_a_constant_from_scenarios_is_seen(project, monkeypatch, factor):
    text = f"""
        import enum
        import numba.extending
        import numpy as np
        from skyhaul.scenarios.model import rows
        from skyhaul.sim.jit.kernel import kernel

        DERIVED = rows.MOST_ORDERS + 0
        ARRAY, PAIR = np.array([DERIVED]), (0, DERIVED)
        Level = enum.IntEnum("Level", dict(HIGH=DERIVED))

        def overloaded(): ...
        numba.extending.overload(overloaded)(lambda: lambda: DERIVED)

        @kernel
        def run(x):
            return x * {factor}
    """
    project.write("toy/main.py", text)
    monkeypatch.setattr(rows, "MOST_ORDERS", 3)
    assert project.call(2) == (6, "compiled")
    assert project.call(2) == (6, "loaded")
    monkeypatch.setattr(rows, "MOST_ORDERS", 4)
    assert project.call(2) == (8, "compiled")


def test_the_layout_of_an_argument_is_seen_without_an_import(project):
    main = """
        from skyhaul.sim.jit.kernel import kernel

        @kernel
        def run(outer):
            return outer.inner.b
    """
    project.write("toy/main.py", main)
    for fields in ("a: int; b: int", "b: int; a: int"):
        shapes = f"""
            from skyhaul.sim.jit.struct import Bundle

            class Inner(Bundle):
                {fields}

            class Outer(Bundle):
                inner: Inner
        """
        project.write("toy/shapes.py", shapes)
        module = project.load("toy.shapes")
        outer = module.Outer(inner=module.Inner(a=1, b=2))
        assert project.call(outer) == (2, "compiled")
        assert project.call(outer) == (2, "loaded")


def test_nothing_is_saved_after_an_edit_in_mid_run(toy):
    run = toy.load().run
    (toy.root / "toy/settings.py").write_text("FACTOR = 20")
    assert run(2) == 21
    assert toy.entries() == []


@pytest.mark.skipif(not kernel.USES_LINKING, reason="there is only one mode")
def test_the_two_modes_share_nothing(toy, monkeypatch):
    toy.call(2)
    monkeypatch.setattr(kernel, "USES_LINKING", False)
    assert toy.call(2) == (21, "compiled")
    monkeypatch.setattr(kernel, "USES_LINKING", True)
    assert toy.call(2) == (21, "loaded")


def garbled_machine_code(stored):
    """Still a valid pickle."""
    start = max(stored.find(b"\x7fELF"), 100) + 64
    return stored[:start] + b"\xcc" * 16 + stored[start + 16 :]


@pytest.mark.parametrize(
    "damage",
    [lambda stored: b"", lambda stored: stored[:-100], lambda s: s[::-1], garbled_machine_code],
    ids=["empty", "cut", "garbled", "machine code"],
)
def test_a_damaged_entry_is_replaced(toy, damage):
    toy.call(2)
    for path in toy.entries():
        path.write_bytes(damage(path.read_bytes()))
    assert toy.call(2) == (21, "compiled")
    assert toy.call(2) == (21, "loaded")


def test_the_users_cache_stands_in_for_pycache(toy):
    toy.write("toy/__pycache__", "not a folder")
    assert toy.call(2) == (21, "compiled")
    assert toy.call(2) == (21, "loaded")
    assert list((toy.root / "user-cache").rglob("main*.nbi"))


def test_numba_cache_dir_is_the_only_folder_used(toy, monkeypatch):
    toy.call(2)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(toy.root / "chosen"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(toy.root / "chosen"))
    assert toy.call(2) == (21, "compiled")
    assert list((toy.root / "chosen").rglob("main*.nbi"))


def test_a_kernel_without_a_file_still_runs(project):
    scope = {"__name__": __name__}
    exec("def run(x): return x + 1", scope)
    assert kernel.kernel(scope["run"])(2) == 3


@pytest.mark.skipif(sys.platform != "linux", reason="uses a limit on the size of files")
def test_a_full_disk_leaves_nothing_behind(toy):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    # Python would leave its own files cut short.
    assert toy.run(f"{limit}\n{REPORT}", PYTHONDONTWRITEBYTECODE="1") == "21 0"
    assert toy.entries() == []


@pytest.mark.skipif(sys.platform != "linux", reason="uses permissions")
def test_an_unreadable_entry_with_nowhere_to_write(toy):
    prefix = ()
    if os.geteuid() == 0:  # Permissions do not bind root, unless it gives up its rights.
        if not shutil.which("setpriv"):
            pytest.skip("needs setpriv")
        prefix = ("setpriv", "--bounding-set=-dac_override,-dac_read_search")
    toy.call(2)
    before = toy.entries()
    for path in before:
        path.chmod(0)
        path.parent.chmod(0o555)
    (toy.root / "user-cache").mkdir(0o555)
    assert toy.run(REPORT, prefix) == "21 0"
    assert toy.entries() == before


@pytest.mark.slow
def test_two_processes_fill_it_at_once(toy):
    code = """
        import pathlib, time
        from toy.main import run

        pathlib.Path("ready-{seed}").touch()
        deadline = time.time() + 60
        while len(list(pathlib.Path().glob("ready-*"))) < 2 and time.time() < deadline:
            time.sleep(0.01)
        print(*map(run, {arguments}))
    """
    first = toy.start(code.format(seed=1, arguments=(2, 2j, 0.25)), PYTHONHASHSEED="1")
    second = toy.start(code.format(seed=2, arguments=(2, 0.25, 2j)), PYTHONHASHSEED="2")
    assert (toy.finish(first), toy.finish(second)) == ("21 (1+20j) 3.5", "21 3.5 (1+20j)")
    assert toy.call(2) == (21, "loaded")
    assert toy.call(2j) == (1 + 20j, "loaded")
    assert toy.call(0.25) == (3.5, "loaded")
