"""How long each command takes with an empty compile cache, and with a full one.

python benchmarks/startup.py [COMMAND ...]

Under `taskset -c 0`, nothing compiles on a second core.
"""

import os
import subprocess
import sys
import tempfile
import time

COMMANDS = {
    "demo": "demo",
    "plan town": "plan town",
    "plan truck": "plan truck",
    "train": "train dispatch-small --generations 1",
}


def runs_s(name, count, package_folder=None):
    """The seconds of a first run and of later ones. Left out, the installed package is used."""
    times_s = []
    with tempfile.TemporaryDirectory() as cache:
        env = os.environ | {"NUMBA_CACHE_DIR": cache}
        if package_folder is not None:
            env["PYTHONPATH"] = str(package_folder)
        for _ in range(count):
            started = time.perf_counter()
            command = [sys.executable, "-m", "skyhaul", *COMMANDS[name].split()]
            subprocess.run(command, env=env, cwd=cache, capture_output=True, check=True)
            times_s.append(time.perf_counter() - started)
    return times_s


if __name__ == "__main__":
    for name in sys.argv[1:] or COMMANDS:
        print("{}: {:.1f} s at first, then {:.1f} s".format(name, *runs_s(name, 2)), flush=True)
