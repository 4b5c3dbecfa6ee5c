"""Seeded damage to a sample file, which a parser must read or refuse.

CI runs one round. For a long run: ``SMDP_FUZZ=100 pytest -k fuzz``.
"""

import faulthandler
import os
import random
import re
import sys
import warnings

from smdp.inputs.errors import InputError

ROUNDS = int(os.environ.get("SMDP_FUZZ", "1"))
HANG_SECONDS = 120

_WORDS = (
    "", " ", "0", "-0", "-1", "1e999", "-1e999", "1e308", "1e-320", "nan", "inf", "null", "true", "all", "MM",
    "9" * 19, "9" * 400, "9" * 5000, "0.5", "1,5", "1.234", "1e", "--1", "\u00b2", "\u0663", "\uffff", "\x00",
    '"', "'", "#", "%", "[", "]", "{", "}", "(", ")", "[]", "{}", "[ ]", ",", ";", "\t", "|", ":", "/", "\\",
    "\n", "\r", "=1+1", "a" * 3000, "0000", "9999", "2024-02-30", "24:00", "+99:00", "Z", "time",
)  # fmt: skip


def _damage(raw, rng):
    lines, tokens = raw.splitlines(keepends=True), list(re.finditer(rb"[\w.+-]+", raw))
    if not tokens:
        return raw + rng.choice(_WORDS).encode()
    # Headings decide how all the rest is read, so half of the damage falls near the top.
    near = rng.random() < 0.5
    token, row = rng.choice(tokens[:40] if near else tokens), rng.randrange(len(lines[:6] if near else lines))
    word, at = rng.choice(_WORDS).encode(), token.start()
    return rng.choice(
        [
            lambda: raw[:at] + word + raw[token.end() :],
            lambda: raw[:at] + word + raw[token.end() :],
            lambda: raw[:at] + word + raw[at:],
            lambda: raw[:at] + rng.choice(tokens)[0] + raw[token.end() :],
            lambda: raw.replace(token[0], word, 50),
            lambda: raw[:at] + rng.randbytes(rng.randint(1, 4)) + raw[at + 1 :],
            lambda: raw[: max(at - 1, 0)] + raw[at + rng.randint(0, 20) :],
            lambda: raw[: at + rng.randint(0, 3)],
            lambda: b"".join(lines[:row] + lines[row + 1 :]),
            lambda: b"".join([*lines[:row], rng.choice(lines), *lines[row:]]),
            lambda: b"".join(lines[row:] + lines[:row]),
        ]
    )()


def mutations(raw, seed, count):
    """``count`` copies of a file for each round, with one to three faults in each."""
    rng = random.Random(seed)
    for _ in range(count * ROUNDS):
        damaged = raw
        for _ in range(rng.randint(1, 3)):
            damaged = _damage(damaged, rng)
        yield damaged


def survives(read, path, raw, seed, count):
    """Read each mutation from ``path``, where the one that fails is left. Gives how many were refused.

    Any error but ``InputError`` fails, as does a library's warning. A hang ends the run with its traceback.
    """
    refused = 0
    for damaged in mutations(raw, seed, count):
        path.write_bytes(damaged)
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True, file=sys.__stderr__)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", RuntimeWarning)
                warnings.simplefilter("error", UserWarning)
                read(path)
        except InputError as error:
            assert error.place and error.cause and error.remedy, path
            refused += 1
        finally:
            faulthandler.cancel_dump_traceback_later()
    return refused
