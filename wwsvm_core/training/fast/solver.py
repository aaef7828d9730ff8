"""An epoch: passes over the working set, then one screening that certifies them and renews the set."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from wwsvm_core.jit.lanes import padded
from wwsvm_core.support.matrices import Matrix
from wwsvm_core.training.clock import Clock
from wwsvm_core.training.fast.effort import Effort
from wwsvm_core.training.fast.passes import Passes
from wwsvm_core.training.fast.screening import Intake, screen
from wwsvm_core.training.fast.working_set import BYTES_PER_PAIR, WorkingSet
from wwsvm_core.training.iterate import Iterate, Pairs, Start, weights_of
from wwsvm_core.training.problem import Problem
from wwsvm_core.training.rows import copies_memory, rows_of
from wwsvm_core.training.scoring import half_squared_norm
from wwsvm_core.training.settings import Settings

BUDGET, FIRST_BUDGET = 12, 0.5  # The first working set is only a guess, so it gets less.
REACH, MOST_REACH = 6, 0.2  # How near a screening takes a pair in: in typical KKT violations, and at most.


def _first_quota(k: int) -> int:
    return max(8, math.isqrt(k) * 3 // 4)


class FastSolver(Passes):
    """Everything that it does is on its clock, the screenings included."""

    gap_share = 0.1

    def __init__(self, problem: Problem, start: Start | None, settings: Settings, clock: Clock) -> None:
        self.clock = clock
        n, _, k = problem.shape
        with clock:
            super().__init__(problem, settings)
            dense = self.runs_dense(problem)
            X = problem.X.toarray() if dense and not isinstance(problem.X, np.ndarray) else problem.X
            self.rows = rows_of(X)
            self.effort = Effort(n, k, float(self.rows.lengths().sum()) / max(n, 1), dense)
            self.quota = _first_quota(k)
            self.budget = BUDGET if start else FIRST_BUDGET

            pairs = start.pairs if start else Pairs.none(n)
            self.W = weights_of(problem, self.rows, pairs)
            self.best = Iterate.untrained(problem)
            self.spare_W = np.empty(self.best.W.shape)
            if start:
                self.pairs = WorkingSet.of(pairs)
                self._measure_dual()
                self._screen(self._in_layout(start.W))
            else:
                self.pairs = self._guess_pairs(X)

    @staticmethod
    def runs_dense(problem: Problem) -> bool:
        """Rows that are at least half full take hardly more memory when dense, and are quicker."""
        return isinstance(problem.X, np.ndarray) or 2 * problem.X.nnz >= math.prod(problem.X.shape)

    @staticmethod
    def memory_needed(problem: Problem, settings: Settings) -> int:
        """W four times (live, a pass ago, the best, and the next best) and two working sets."""
        n, d, k = problem.shape
        pairs = n * (100 + 3 * BYTES_PER_PAIR * min(k, _first_quota(k)))
        return 32 * padded(d) * padded(k) + pairs + copies_memory(problem.X, FastSolver.runs_dense(problem))

    def run_epoch(self, epoch: int, target_gap: Callable[[float], float]) -> Iterate:
        with self.clock:
            self._descend(target_gap, self.best.primal - self.best.dual)
            self._measure_dual()
            self._screen(self.W)
            self.budget = BUDGET
        return self.best

    def _in_layout(self, matrix: np.ndarray) -> np.ndarray:
        W = self.rows.new_weights(*matrix.shape)
        self.rows.as_matrix(W, *matrix.shape)[:] = matrix
        return W

    def _guess_pairs(self, X: Matrix) -> WorkingSet:
        """At W = 0 all classes tie. Take those whose mean direction is nearest to the row's."""
        problem, effort, (n, _, k) = self.problem, self.effort, self.problem.shape
        if n * effort.visit(k - 1) <= n * effort.visit(self.quota) + effort.screening:
            return WorkingSet.of_every_pair(problem.labels, k)
        lengths = np.sqrt(problem.norms)
        sums = sparse.csc_array((1 / lengths, problem.labels, np.arange(n + 1)), shape=(k, n)) @ X
        means = sums.toarray() if sparse.issparse(sums) else sums
        means /= np.sqrt(np.einsum("ij,ij->i", means, means))[:, None] + 1e-300
        intake = Intake(self.quota, 2 * float(lengths.max()), np.zeros(0))
        return screen(problem, self.rows, self._in_layout(means.T), WorkingSet.of(Pairs.none(n)), intake)[0]

    def _measure_dual(self) -> None:
        self.penalty = half_squared_norm(self.W)
        self.dual = float(self.pairs.beta.sum()) - self.penalty

    def _screen(self, W: np.ndarray) -> None:
        """Keep the best β and the best multiple of any W so far: a certificate may pair any two."""
        _, d, k = self.problem.shape
        if self.dual > self.best.dual:
            self.best = replace(self.best, pairs=self.pairs.snapshot(), dual=self.dual)
        self.quota = min(2 * self.quota, k)
        intake = Intake(self.quota, min(REACH * self.violation, MOST_REACH), self.scales)
        self.pairs, losses = screen(self.problem, self.rows, W, self.pairs, intake)
        primals = losses + self.scales**2 * (self.penalty if W is self.W else half_squared_norm(W))
        if primals.min() < self.best.primal:
            # Fresh memory for a large W costs as much as several passes, so two arrays take turns.
            scaled, self.spare_W = self.spare_W, self.best.W
            np.multiply(self.rows.as_matrix(W, d, k), self.scales[primals.argmin()], out=scaled)
            self.best = replace(self.best, W=scaled, primal=primals.min())
