"""Ctrl-C during work that cannot poll for it."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

from .. import _native


@contextmanager
def exit_on_interrupt() -> Iterator[None]:
    """End the process at once on Ctrl-C, so there must be nothing to clean up.

    One product in FLINT can hold the interpreter for seconds, and Python's handler would wait.
    """
    handler = signal.getsignal(signal.SIGINT)
    if handler is not signal.SIG_IGN:
        _native.exit_on_interrupt()
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
