"""The document of a coefficient table, computed as it is written."""

from functools import partial

from .. import _native
from ..words.denominators import denominator, kernel_limbs
from ..words.tables import numerators, row_counts
from .documents import JSON_FRACTION, LATEX_VALUES, TEXT, Batch, Document, csv_layout, json_layout
from .rows import packed_rows

_BYTES_AT_ONCE = 1 << 22
THREAD_MEMORY = 6 * _BYTES_AT_ONCE  # at any degree: a few copies of the batch under way


def _row_bytes(degree: int) -> int:
    return 2 * degree + 40 * kernel_limbs(degree, denominator(degree))


def _render(degree: int, start: int, count: int, separator: str, pattern: str) -> bytes:
    labels = _native.partition_labels(degree, start, count, separator)
    return packed_rows(pattern, labels, numerators(degree, start, count), [denominator(degree)])


def table_document(degree: int, format: str) -> Document:
    counts = row_counts(degree)
    layout, separator = {
        "text": (TEXT, " "),
        "csv": (csv_layout("partition"), " "),
        "json": (json_layout(f'"partition": [%l], {JSON_FRACTION}', {"degree": degree}), ","),
        "latex": (LATEX_VALUES, ","),
    }[format]
    batches = (
        Batch(n, count, partial(_render, n, start, count, separator))
        for n, rows in enumerate(counts, 1)
        for step in [_BYTES_AT_ONCE // _row_bytes(n)]
        for start in range(0, rows, step)
        for count in [min(step, rows - start)]
    )
    return Document(layout, batches, sum(counts))
