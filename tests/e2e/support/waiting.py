"""Waiting for conditions rather than for lengths of time, so that a busy machine fails nothing."""
import os
import time

PATIENCE = int(os.environ.get("PATIENCE", 60))


def eventually(condition, what):
    """Return the first true result of condition()."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"not within {PATIENCE} s: {what}"
        time.sleep(0.02)
    return result


def next_second():
    """Return once a new commit would get a later datestamp than any before."""
    time.sleep(1.02 - time.time() % 1)
