"""Seeded damage to a file, which must then either be read or raise InputError."""

from contextlib import suppress
from random import Random

from skyhaul.scenarios import InputError

SCRAPS = [b"", b'"', b",", b";", b"\n", b"-", b":", b" ", b"0", b"\xff", b"1e999", b"9" * 400]
REPEATS = 120


def survives(raw, path, read):
    path.write_bytes(raw)
    read(path)  # A reader that refused everything would pass the rest.
    rng = Random(0)
    for _ in range(REPEATS):
        damaged = raw[: rng.randrange(len(raw))] if rng.random() < 0.2 else raw
        for _ in range(rng.randint(1, 3)):
            at = rng.randint(0, len(damaged))
            damaged = damaged[:at] + rng.choice(SCRAPS) + damaged[at + rng.randint(0, 6) :]
        path.write_bytes(damaged)
        with suppress(InputError):
            read(path)
