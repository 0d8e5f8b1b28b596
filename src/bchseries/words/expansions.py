"""One homogeneous part H_n in words, and in Dynkin's commutators.

These are equations (1) and (2) of Hofstätter (arXiv:2212.01290).
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from .._checks import check_integer
from .._errors import BCHError, NotFoundError, shorten
from .._integers import make_fraction
from .._names import check_generators
from ..formats.notation import (
    Notation,
    latex_fraction,
    latex_notation,
    plain_notation,
    preview_latex,
)
from ..runs.machine import check_size, require_memory, require_words
from .denominators import denominator
from .notation import MAX_LETTERS, TOO_LONG, Blocks, parse_word
from .recurrence import recurrence_coefficient

_WORDS_AT_ONCE = 1 << 15


def _classify(degree: int, letters: int) -> tuple[NDArray[np.uint32], list[Blocks]]:
    """Give each word, in lexicographic order, the index of a word with the same coefficient.

    The coefficient depends only on the multiset of block lengths and the number of ascents, so the
    words fall into few classes, which are followed one letter at a time.
    """
    classes = np.arange(letters, dtype=np.uint32)
    samples: list[Blocks] = [[(letter, 1)] for letter in range(letters)]
    for length in range(2, degree + 1):
        found: dict[object, tuple[int, Blocks]] = {}
        successors = np.empty((len(samples), letters), np.uint32)
        for old, (*head, (last, run)) in enumerate(samples):
            for letter in range(letters):
                tail = [(last, run + 1)] if letter == last else [(last, run), (letter, 1)]
                blocks = head + tail
                ascents = sum(blocks[i - 1][0] < blocks[i][0] for i in range(1, len(blocks)))
                open_block = blocks[-1] if length < degree else None
                key = (tuple(sorted(size for _, size in blocks)), ascents, open_block)
                successors[old, letter] = found.setdefault(key, (len(found), blocks))[0]
        classes = successors[classes].ravel()
        samples = [blocks for _, blocks in found.values()]
    return classes, samples


class WordExpansion(Mapping[str, Fraction]):
    """Maps the words of one degree, or their right-nested commutators, to their coefficients.

    It holds the nonzero terms, in lexicographic order. As in a `Counter`, looking up any other word
    of the degree gives zero.
    """

    def __init__(self, degree: int, generators: tuple[str, ...], nested: bool) -> None:
        self.degree = degree
        self.generators = generators
        self._nested = nested
        common = denominator(degree)
        self._denominator = common * degree if nested else common
        self._classes, samples = _classify(degree, len(generators))
        self._numerators = [int(recurrence_coefficient(word) * common) for word in samples]
        if nested and degree > 1:
            # A commutator that ends in [X,X] is zero.
            self._numerators.append(0)
            by_last_two = self._classes.reshape(-1, len(generators) ** 2)
            by_last_two[:, :: len(generators) + 1] = len(samples)
        self._nonzero = np.array([value != 0 for value in self._numerators])

    def _chunks(self) -> Iterator[NDArray[np.intp]]:
        """The ranks of the nonzero terms."""
        for start in range(0, len(self._classes), _WORDS_AT_ONCE):
            classes = self._classes[start : start + _WORDS_AT_ONCE]
            yield start + np.flatnonzero(self._nonzero[classes])

    def _labels(self, ranks: NDArray[np.intp], notation: Notation) -> list[str]:
        names, last = notation.names, self.degree - 1
        if not self._nested:
            return _spell(ranks, [[name + notation.gap for name in names]] * last + [names])
        inner = [f"[{name}," for name in names]
        return _spell(ranks, [inner] * last + [[name + "]" * last for name in names]])

    def __getitem__(self, key: str) -> Fraction:
        rank, letters = 0, self._letters(key)
        for letter in letters:
            rank = rank * len(self.generators) + letter
        return make_fraction(self._numerators[self._classes[rank]], self._denominator)

    def _letters(self, key: object) -> list[int]:
        kind = "right-nested commutator" if self._nested else "word"
        problem = f"{shorten(repr(key))} is not a {kind} of degree {self.degree}"
        if not isinstance(key, str):
            raise NotFoundError(problem)
        word = key
        if self._nested:
            *outer, inner = "".join(key.split()).split(",")
            if any(piece.count("[") != 1 for piece in outer) or not inner.endswith(
                "]" * len(outer)
            ):
                raise NotFoundError(problem)
            word = " ".join([*(piece[1:] for piece in outer), inner.rstrip("]")])
        try:
            letters = [a for a, run in parse_word(word, self.generators).blocks for _ in range(run)]
        except BCHError as error:
            raise NotFoundError(f"{problem}: {error}") from None
        if len(letters) != self.degree or (self._nested and key.count("]") != self.degree - 1):
            raise NotFoundError(problem)
        return letters

    def __contains__(self, key: object) -> bool:
        return isinstance(key, str) and bool(self.get(key))

    def __iter__(self) -> Iterator[str]:
        for ranks in self._chunks():
            yield from self._labels(ranks, plain_notation(self.generators))

    def __len__(self) -> int:
        return sum(map(len, self._chunks()))

    def __repr__(self) -> str:
        kind = "commutators" if self._nested else "words"
        shown = ", ".join(f"{key}: {self[key]}" for key in islice(self, 4))
        more = ", ..." if len(self) > 4 else ""
        return f"<H_{self.degree} in {len(self):,} {kind} {{{shorten(shown, 120)}{more}}}>"

    def _repr_latex_(self) -> str:
        notation = latex_notation(self.generators)
        return preview_latex(
            (label, latex_fraction(Fraction(self._numerators[i], self._denominator)))
            for ranks in self._chunks()
            for label, i in zip(self._labels(ranks, notation), self._classes[ranks], strict=True)
        )


def _spell(ranks: NDArray[np.intp], places: Sequence[Sequence[str]]) -> list[str]:
    """Write each rank in digits, where places[i][d] is the text of digit d in place i."""
    endings, rest = [""], list(places)
    while rest and (len(endings) == 1 or len(endings) * len(rest[-1]) <= 1024):
        endings = [text + ending for text in rest.pop() for ending in endings]
    heads, tails = np.divmod(ranks, len(endings))
    if not rest:
        return [endings[tail] for tail in tails.tolist()]
    distinct, which = np.unique(heads, return_inverse=True)
    beginnings = _spell(distinct, rest)
    return [beginnings[i] + endings[j] for i, j in zip(which.tolist(), tails.tolist(), strict=True)]


def _expand(
    degree: int, generators: Iterable[str], max_memory: int | str | None, nested: bool
) -> WordExpansion:
    degree, names = check_integer(degree, "degree"), check_generators(generators)
    work, limit = "this expansion into words", check_size(max_memory)
    require_words(len(names), degree, work, limit)
    if degree > MAX_LETTERS:
        raise BCHError(TOO_LONG)
    require_memory(10 * len(names) ** degree, work, limit)
    return WordExpansion(degree, names, nested)


def word_expansion(
    degree: int, *, generators: Iterable[str] = "AB", max_memory: int | str | None = None
) -> WordExpansion:
    """Return the part of log(e^A e^B ...) of exactly this degree, as a sum of words.

    >>> dict(word_expansion(2))
    {'AB': Fraction(1, 2), 'BA': Fraction(-1, 2)}
    """
    return _expand(degree, generators, max_memory, nested=False)


def dynkin_form(
    degree: int, *, generators: Iterable[str] = "AB", max_memory: int | str | None = None
) -> WordExpansion:
    """Return the part of log(e^A e^B ...) of exactly this degree, in right-nested commutators.

    The coefficients include Dynkin's factor 1/n. The commutators are not linearly independent; for
    a basis see `lie_series`.

    >>> dict(dynkin_form(2))
    {'[A,B]': Fraction(1, 4), '[B,A]': Fraction(-1, 4)}
    """
    return _expand(degree, generators, max_memory, nested=True)
