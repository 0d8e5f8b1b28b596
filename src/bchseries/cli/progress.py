"""A progress bar that appears only on a terminal, and only once the work proves long."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from .signals import on_signal

_DELAY = 0.5  # seconds
_CLEAR_LINE = b"\r\x1b[K"


@contextmanager
def progress_bar(title: str, quiet: bool) -> Iterator[Callable[[int, int], None]]:
    """Yield a function that takes the work done and the total."""
    wanted = not quiet and sys.stderr.isatty()
    start, bar = time.monotonic(), None

    def report(done: int, total: int) -> None:
        nonlocal bar
        if bar is not None:
            bar.update(done - bar.n)
        elif wanted and done < total and time.monotonic() - start > _DELAY:
            from tqdm import tqdm

            stack.enter_context(on_signal(lambda: os.write(sys.stderr.fileno(), _CLEAR_LINE)))
            layout = "{l_bar}{bar}| {elapsed}<{remaining}"
            bar = tqdm(desc=title, total=total, initial=done, leave=False, bar_format=layout)
            stack.callback(bar.close)

    with ExitStack() as stack:
        yield report
