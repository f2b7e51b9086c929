import importlib
import os
import subprocess
import sys
import textwrap

import numba
import pytest

from skyhaul.sim.jit import cache, imports


class Project:
    """A user's own package, `toy`, in a folder of its own."""

    def __init__(self, root):
        self.root = root
        self.write("toy/__init__.py", "")

    def write(self, name, text):
        """Dated long ago, as if before this process began."""
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text))
        os.utime(path, (1e9, 1e9))
        return path

    def forget(self):
        """Drop what a new process would not know."""
        for name in [name for name in sys.modules if name.startswith("toy")]:
            del sys.modules[name]
        for member in (*vars(cache).values(), *vars(imports).values()):
            if hasattr(member, "cache_clear"):
                member.cache_clear()
        importlib.invalidate_caches()

    def load(self, module="toy.main"):
        self.forget()
        return importlib.import_module(module)

    def call(self, *arguments):
        """What `toy.main.run` gives after a fresh import, and where its machine code came from."""
        run = self.load().run
        return run(*arguments), "loaded" if run.stats.cache_hits else "compiled"

    def start(self, code, prefix=(), **variables):
        inherited = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
        return subprocess.Popen(
            [*prefix, sys.executable, "-c", textwrap.dedent(code)],
            cwd=self.root,
            env=inherited | variables,
            stdout=subprocess.PIPE,
            text=True,
        )

    def finish(self, process):
        printed, _ = process.communicate()
        assert process.returncode == 0
        return printed.strip()

    def run(self, code, prefix=(), **variables):
        """What this code prints in a new process."""
        return self.finish(self.start(code, prefix, **variables))

    def entries(self):
        return sorted(self.root.rglob("*.nbi"))


@pytest.fixture
def project(tmp_path, monkeypatch):
    if numba.config.DISABLE_JIT:
        pytest.skip("nothing is compiled")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # Every version has the same date.
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user-cache"))
    made = Project(tmp_path)
    yield made
    made.forget()
