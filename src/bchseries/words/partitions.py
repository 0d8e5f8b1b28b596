"""Partitions of an integer in the order of a table: 4, 3 1, 2 2, 2 1 1, 1 1 1 1."""

from collections.abc import Iterator, Sequence
from itertools import accumulate


def partitions(total: int, largest: int | None = None) -> Iterator[tuple[int, ...]]:
    if total == 0:
        yield ()
    for first in range(min(total, largest or total), 0, -1):
        for rest in partitions(total - first, first):
            yield (first, *rest)


def partition_counts(limit: int) -> list[list[int]]:
    """Entry [n][k], for k <= n, counts the partitions of n with no part above k."""
    counts = [[1]]
    for n in range(1, limit + 1):
        by_first = (counts[n - first][min(first, n - first)] for first in range(1, n + 1))
        counts.append(list(accumulate(by_first, initial=0)))
    return counts


def row_of(parts: Sequence[int], counts: Sequence[Sequence[int]]) -> int:
    """The place of a partition, largest part first, among those of its sum."""
    total = sum(parts)
    row = counts[total][total] - 1
    for part in parts:
        row -= counts[total][part - 1]
        total -= part
    return row
