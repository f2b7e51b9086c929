"""How long `skyhaul demo` and its report take with an empty compile cache, and with a full one.

python benchmarks/startup.py
"""

import os
import subprocess
import sys
import tempfile
import time


def demo_s(package_folder=None):
    """The seconds of a first run and of a second. Left out, the installed package is used."""
    times_s = []
    with tempfile.TemporaryDirectory() as cache:
        env = os.environ | {"NUMBA_CACHE_DIR": cache}
        if package_folder is not None:
            env["PYTHONPATH"] = str(package_folder)
        for _ in range(2):
            started = time.perf_counter()
            command = [sys.executable, "-m", "skyhaul", "demo"]
            subprocess.run(command, env=env, cwd=cache, capture_output=True, check=True)
            times_s.append(time.perf_counter() - started)
    return times_s


if __name__ == "__main__":
    print("first demo: {:.1f} s; second: {:.1f} s".format(*demo_s()))
