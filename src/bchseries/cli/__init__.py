"""The command `bchseries`."""

import sys
from typing import NoReturn

from .signals import end_on_signals


def main() -> NoReturn:
    end_on_signals()  # before the imports, which are most of a short run
    from .application import run

    run(sys.argv[1:])
