"""The C++ kernels. Their preconditions are stated in the headers under native/."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ._integers import Limbs

class StopFlag:
    """Once set, the kernels that were given this flag raise RuntimeError."""

    def set(self) -> None: ...

def exit_on_interrupt() -> None:
    """Make SIGINT end the process at once, with exit code 130."""

def format_rows(
    pattern: str,
    labels: bytes,
    numerators: Limbs,
    owners: NDArray[np.uint32],
    denominators: Sequence[Sequence[int]],
    /,
) -> bytes:
    """Reduce and print fractions. Each denominator is given as factors below 2^64."""

def word_numerator(word: Sequence[int], factor: int, limbs: int, threads: int, /) -> int:
    """n! * factor * h_w, by Algorithm 1."""

def table_numerators(degree: int, factor: int, start: int, rows: Limbs, threads: int, /) -> None:
    """Fill `rows` with n! * factor * h for the partitions of the degree, from row `start` on."""

def partition_labels(degree: int, start: int, count: int, separator: str, /) -> bytes:
    """Some partitions of the degree, one a line."""
