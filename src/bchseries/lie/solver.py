"""Compute the components of one series, in any order and on any thread."""

from collections.abc import Callable
from contextlib import suppress
from threading import Lock

import numpy as np

from .. import _native
from .._integers import Keys, Limbs, limbs_for, resize
from ..expressions.expansion import expand
from ..expressions.problems import Problem
from ..expressions.programs import compile_problem
from ..expressions.weights import Weights
from .bases import Basis
from .components import MemoryComponent, packed
from .contents import Content, component_dimension, degree_of
from .words import TableWords, Words, polynomial_words, rational_words


def first_width(bits: int, degree: int, is_lyndon: bool) -> int:
    """A guess at the limbs, from the growth seen in the BCH series. Overflow is detected."""
    return limbs_for(bits + (3 * degree // 4 if is_lyndon else 9 * degree // 8))


def trimmed(array: Limbs, count: int) -> Limbs:
    """The first rows. A view would hold on to the rest, so that is only for when it is little."""
    return array[:count] if 8 * count > 7 * len(array) else array[:count].copy()


class Solver:
    def __init__(self, problem: Problem, basis: Basis) -> None:
        self.problem, self.basis = problem, basis
        self.program = compile_problem(problem)
        self.weights = Weights(problem.parameters, problem.precision)
        self.stop = _native.StopFlag()
        self._eliminator = _native.Eliminator(basis.native)
        self._words: Callable[[Content], Words] | None = None
        self._lock = Lock()

    @property
    def is_prepared(self) -> bool:
        return self._words is not None

    def prepare(
        self, threads: int, report: Callable[[int], None] = lambda _: None
    ) -> Callable[[Content], Words]:
        """Compute the word coefficients that the components share, unless that has been done."""
        with self._lock:
            if self._words is None:
                self._words = self._find_words(threads, report)
            return self._words

    def _find_words(
        self, threads: int, report: Callable[[int], None]
    ) -> Callable[[Content], Words]:
        # The result does not refer to the solver, which is then freed without waiting for the GC.
        basis, weights, stop, rational = self.basis, self.weights, self.stop, self.program.rational
        if self.program.is_bch:
            return TableWords(basis, weights.one, stop)
        tensor = expand(self.program, basis.degree, threads, report)
        for block in tensor.values() if rational else ():
            block.dense()

        def words(content: Content) -> Words:
            block = tensor.get(degree_of(content))
            if block is None:
                return Words([], [], 1, 0)
            if rational:
                return rational_words(block, content, basis, weights.one, stop)
            return polynomial_words(block, content, basis, weights)

        return words

    def _eliminate(
        self, content: Content, lane: Callable[[int], Limbs], limbs: int, threads: int
    ) -> tuple[Keys, Limbs]:
        room = component_dimension(content)
        while True:
            words = lane(limbs)
            if len(content) == 1 or not (words[-1].any() or words.any()):
                count = int(words.any())
                return np.full(count, content[0][0], np.uint64), words[:count].copy()
            keys, numerators = np.empty(room, np.uint64), np.empty((room, limbs), np.uint64)
            with suppress(OverflowError):
                count = self._eliminator.eliminate(
                    content, words, keys, numerators, threads, self.stop
                )
                return trimmed(keys, count), trimmed(numerators, count)
            del words, keys, numerators
            limbs += 1

    def component(self, content: Content, threads: int = 1) -> MemoryComponent:
        words = self.prepare(threads)(content)
        limbs = first_width(words.bits, degree_of(content), self.basis.is_lyndon)
        lanes = [self._eliminate(content, lane, limbs, threads) for lane in words.lanes]
        if len(lanes) == 1:
            keys, numerators = lanes[0][0], lanes[0][1][:, np.newaxis]
        else:
            keys = np.unique(np.concatenate([np.empty(0, np.uint64), *(own for own, _ in lanes)]))
            limbs = max((values.shape[1] for _, values in lanes), default=1)
            numerators = np.zeros((len(keys), len(lanes), limbs), np.uint64)
            for i, (own, values) in enumerate(lanes):
                numerators[keys.searchsorted(own), i] = resize(values, limbs)
        return packed(content, keys, numerators, words.denominator, words.monomials)
