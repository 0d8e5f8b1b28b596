"""Compute a Lie series: estimate, schedule, and keep the components in memory or in a store."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor
from contextlib import closing, nullcontext
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeAlias

from .._checks import check_choice, check_integer
from ..expressions.problems import (
    DEFAULT_PRECISION,
    ExpressionLike,
    Problem,
    make_problem,
    zassenhaus_problem,
)
from ..lie.adjoints import Adjoints
from ..lie.bases import BASES
from ..lie.components import Component
from ..lie.contents import Content
from ..lie.routes import Route
from ..lie.series import LieSeries
from ..lie.solver import Solver
from ..lie.terms import Terms
from .jobs import Estimates, Job, least_memory
from .local import Finished, run_locally
from .machine import check_size, check_threads, require_memory, require_words, usable_memory
from .remote import run_remotely
from .store import StoreWriter

Progress: TypeAlias = Callable[[int, int], None]

# A word of the expansion costs about this fraction of a word of the elimination.
_EXPANSION_SHARE = 8


@dataclass(frozen=True)
class Resources:
    """The options that change how a series is computed, and never what comes out."""

    threads: int | None = None
    max_memory: int | str | None = None
    store: str | os.PathLike[str] | None = None
    executor: Executor | None = None
    progress: Progress | None = None


class _Run:
    """Checks its arguments and refuses what cannot fit, before it allocates or writes anything."""

    def __init__(self, problem: Problem, degree: int, basis: str, resources: Resources) -> None:
        self._resources, self._keeps = resources, resources.store is None
        self._threads = check_threads(resources.threads)
        self._limit = check_size(resources.max_memory) or usable_memory()
        if not isinstance(resources.executor, Executor | None):
            raise TypeError(
                "executor must be a concurrent.futures.Executor, such as client.get_executor()"
            )
        require_words(max(2, len(problem.generators)), degree, "this series", self._limit)
        route = Route(problem, basis)
        self._estimates = Estimates(route, degree)
        self._require(self._estimates.lower_bound(self._keeps, resources.executor is None))
        self._solver = Solver(route, degree)
        self._components: dict[Content, Component] = {}
        self._store: StoreWriter | None = None
        self._done = self._total = 0

    def _require(self, needed: int) -> None:
        work = f"this series to degree {self._estimates.degree}"
        store_helps = self._keeps and self._estimates.lower_bound(False, True) < 0.9 * self._limit
        advice = "; with a store, finished components leave memory" * store_helps
        require_memory(needed, work, self._limit, advice)

    def _advance(self, work: int) -> None:
        self._done += work
        if self._resources.progress:
            self._resources.progress(self._done, self._total)

    def _expand(self, share: int) -> None:
        def report(words: int) -> None:
            self._advance(min(words // _EXPANSION_SHARE, share - self._done))

        self._solver.prepare(self._threads, report)
        self._advance(share - self._done)

    def _keep(self, component: Component) -> Component:
        return self._store.write(component) if self._store else component

    def _collect(self, batches: Generator[Finished, None, None]) -> None:
        with closing(batches):
            for batch in batches:
                found = [component for _, components in batch for component in components]
                if self._store:
                    self._store.commit(component.content for component in found)
                self._components |= {component.content: component for component in found}
                self._advance(sum(job.work for job, _ in batch))

    def _eliminate(self, job: Job, threads: int) -> list[Component]:
        return [self._keep(self._solver.component(content, threads)) for content in job.contents]

    def _derive(self, adjoints: Adjoints, job: Job, _threads: int) -> list[Component]:
        odd = cache(lambda content: self._components[content].in_memory())
        return [self._keep(adjoints.component(content, odd)) for content in job.contents]

    def _run_here(
        self, jobs: list[Job], compute: Callable[[Job, int], list[Component]], memory: int
    ) -> None:
        stop, threads = self._solver.stop.set, self._threads
        self._collect(
            run_locally(jobs, compute, memory, stop=stop, threads=threads, keeps=self._keeps)
        )

    def _compute(self) -> None:
        solver, estimates, executor = self._solver, self._estimates, self._resources.executor
        direct, derived = (estimates.jobs(self._components, kind) for kind in (False, True))
        here = direct if executor is None else []
        reserved = estimates.plan_bytes + estimates.shared_bytes * bool(here)
        held = sum(job.result_bytes for job in direct) * self._keeps
        peak = max(least_memory(here, self._keeps), held + least_memory(derived, self._keeps))
        self._require(reserved + peak)
        if self._store:
            self._store.begin(sum(job.result_bytes for job in direct + derived))

        share = estimates.expansion_work // _EXPANSION_SHARE * bool(here)
        self._total = share + sum(job.work for job in direct + derived)
        if executor is not None:
            threads = self._threads if self._resources.threads else 1
            shared = estimates.shared_bytes
            self._collect(run_remotely(direct, solver, executor, threads, shared, self._keep))
        elif here:
            self._expand(share)
            self._run_here(here, self._eliminate, self._limit - reserved)
        solver.release()
        if derived:
            derive = partial(self._derive, Adjoints(estimates.degree, solver.stop))
            self._run_here(derived, derive, self._limit - reserved - held)

    def series(self) -> LieSeries:
        solver, path = self._solver, self._resources.store
        with nullcontext() if path is None else StoreWriter(path, solver) as self._store:
            self._components = self._store.finished() if self._store else {}
            self._compute()
        degrees = range(1, solver.basis.degree + 1)
        route, components = solver.route, self._components.values()
        return LieSeries(
            Terms(route.problem, solver.basis, components, route.program.rational, degrees)
        )


def compute(problem: Problem, degree: int, basis: str, resources: Resources) -> LieSeries:
    degree, basis = check_integer(degree, "degree"), check_choice(basis, "basis", BASES)
    return _Run(problem, degree, basis, resources).series()


def lie_series(
    degree: int,
    expression: ExpressionLike | None = None,
    *,
    basis: str = "lyndon",
    generators: Iterable[str] | None = None,
    parameters: Iterable[str] | None = None,
    precision: int = DEFAULT_PRECISION,
    threads: int | None = None,
    max_memory: int | str | None = None,
    store: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> LieSeries:
    """Return log(e^A e^B), or any other expression, in a basis of commutators up to `degree`.

    `expression` is text, the `Path` of a file, or an `Expression`; a product of exponentials means
    its logarithm. `basis` is "lyndon" or "hall". `generators` gives their order, `parameters` names
    the symbolic weights, and `precision` is the number of digits for irrational ones. `store` is a
    folder that keeps finished components, and resumes from them. `executor` runs the work
    elsewhere. `progress` is called with the work done and the total.

    >>> print(lie_series(3))
    A + B + 1/2 [A,B] + 1/12 [A,[A,B]] + 1/12 [[A,B],B]
    >>> print(lie_series(3, "exp(A/2) exp(B) exp(A/2)"))
    A + B - 1/24 [A,[A,B]] + 1/12 [[A,B],B]
    """
    problem = make_problem(expression, generators, parameters, precision)
    return compute(
        problem, degree, basis, Resources(threads, max_memory, store, executor, progress)
    )


def zassenhaus(
    degree: int,
    *,
    generators: Iterable[str] = "AB",
    basis: str = "lyndon",
    threads: int | None = None,
    max_memory: int | str | None = None,
    store: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> LieSeries:
    """Return the exponents of e^(A+B+...) = e^A e^B ... e^C2 e^C3 ... as one series.

    Its part of degree n >= 2 is C_n. The options are those of `lie_series`.

    >>> print(zassenhaus(3).homogeneous(3))
    1/6 [A,[A,B]] - 1/3 [[A,B],B]
    """
    resources = Resources(threads, max_memory, store, executor, progress)
    return compute(zassenhaus_problem(generators), degree, basis, resources)
