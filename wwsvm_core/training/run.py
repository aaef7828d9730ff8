"""One solver on one problem, an epoch at a time; and `train`, which drives it to the end."""

import math
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from wwsvm_core.jit.lanes import padded
from wwsvm_core.support.checks import whole_number
from wwsvm_core.support.errors import InputError
from wwsvm_core.support.memory import require_memory
from wwsvm_core.training.clock import Clock
from wwsvm_core.training.fast.solver import FastSolver, prefers_dense
from wwsvm_core.training.iterate import Iterate, Pairs, Start
from wwsvm_core.training.paper_loop import PaperLoop
from wwsvm_core.training.problem import Problem, make_problem
from wwsvm_core.training.result import Epoch, Result, predicted_classes
from wwsvm_core.training.stopping import MAX_EPOCHS, StoppingRule
from wwsvm_core.training.warm_start import mismatch, starting_point

SOLVERS = ("fast", "walrus", "shark")


def _new_solver(
    name: str, problem: Problem, start: Start | None, seed: int, clock: Clock
) -> FastSolver | PaperLoop:
    if name == "fast":
        return FastSolver(problem, start, seed, clock)
    return PaperLoop(problem, start, seed, clock, exact=name == "walrus")


@cache
def compile_solver(name: str, dense: bool) -> None:
    """Run a tiny problem, so that compiling and loading the kernels never falls on a run's clock."""
    X = np.eye(12)
    problem = make_problem(X if dense else sparse.csr_array(X), np.arange(12), 1.0)
    start = Start(Pairs.of(sparse.csr_array(np.roll(X, 1, axis=1) / 2)), X)
    solver = _new_solver(name, problem, start, 0, Clock())
    for epoch in range(1, 6):
        solver.run_epoch(epoch, lambda _: -1.0)


def compile_all() -> None:
    for dense in (True, False):
        for name in SOLVERS:
            compile_solver(name, dense)


def _runs_dense(solver: str, problem: Problem) -> bool:
    return isinstance(problem.X, np.ndarray) or (solver == "fast" and prefers_dense(problem.X))


def memory_needed(solver: str, problem: Problem) -> int:
    """Beyond the data. Dense rows are copied once to make them dense, and once to pad them to whole lanes."""
    n, d, k = problem.shape
    copies = (not isinstance(problem.X, np.ndarray)) + (d != padded(d)) if _runs_dense(solver, problem) else 0
    return (FastSolver if solver == "fast" else PaperLoop).memory_needed(n, d, k) + 8 * copies * n * padded(d)


class Run:
    """`result()` is valid at any moment: an epoch that is cut short leaves the one before it standing."""

    def __init__(
        self, problem: Problem, solver: str, rule: StoppingRule, seed: int = 0, start: Result | None = None
    ) -> None:
        if solver not in SOLVERS:
            raise InputError(f"solver must be one of {', '.join(SOLVERS)}, not {solver!r}.")
        if start is not None and (reason := mismatch(problem, start)):
            raise InputError(reason)
        n, d, k = problem.shape
        advice = "Use fewer features or classes" + ("." if solver == "fast" else ', or the solver "fast".')
        purpose = f"Training on {n:,} rows, {d:,} features and {k:,} classes"
        require_memory(memory_needed(solver, problem), purpose, advice)

        self.problem, self.solver, self.rule = problem, solver, rule
        self._seed, self._start = whole_number("seed", seed, 0), start
        self._resumed = start is not None and start._fingerprint == problem.fingerprint
        self.history: list[Epoch] = []
        if start is not None and self._resumed:
            self.history = [Epoch(*row) for row in start.history.itertuples(index=False)]
        self.latest: Iterate | None = None

    @property
    def target_gap(self) -> float:
        return self.rule.target_gap(self.history[-1].primal, self.history[0].gap)

    def _aim(self, objective: float) -> float:
        """The target as a solver sees it in mid-epoch, from its estimate of the kept rows' objective."""
        first_gap = self.history[0].gap if self.history else 0.0
        return self.rule.target_gap(objective + self.problem.fixed_loss, first_gap)

    @property
    def converged(self) -> bool:
        return self.meets(self.rule)

    def meets(self, rule: StoppingRule) -> bool:
        if self.latest is None:
            return False
        return self.history[-1].gap <= rule.target_gap(self.history[-1].primal, self.history[0].gap)

    @property
    def progress(self) -> float:
        """How far the gap has come towards its target, on a log scale."""
        if self.converged or not self.history:
            return float(self.converged)
        first, best = (
            max(self.history[0].gap, 2 * self.target_gap),
            min(record.gap for record in self.history[-20:]),
        )
        return max(math.log(first / max(best, self.target_gap)) / math.log(first / self.target_gap), 0.0)

    def compile(self) -> None:
        compile_solver(self.solver, _runs_dense(self.solver, self.problem))

    def epochs(self, limit: int) -> Iterator[Epoch]:
        """Advance, until the rule is met or `limit` more epochs have run."""
        problem = self.problem
        self.compile()
        clock = Clock(self.history[-1].seconds if self.history else 0.0)
        with clock:
            start = starting_point(problem, self._start) if self._start else None
        solver = _new_solver(self.solver, problem, start, self._seed, clock)
        for _ in range(limit):
            epoch = len(self.history) + 1
            iterate = solver.run_epoch(epoch, self._aim)
            primal, dual = self._objectives(iterate)
            self.latest = iterate
            self.history.append(Epoch(epoch, clock.seconds, primal, dual, primal - dual))
            yield self.history[-1]
            if self.converged:
                return

    def finish(self, limit: int, stop: Callable[[Epoch], object]) -> Result:
        """Run to the end, or until `stop` says so or Ctrl-C is pressed."""
        try:
            if not any(map(stop, self.epochs(limit))) and not self.converged:
                warn_unconverged(self.limit_advice(), stacklevel=3)
        except KeyboardInterrupt:
            warnings.warn(f"Interrupted. The result is that of epoch {len(self.history):,}.", stacklevel=3)
        return self.result()

    def _objectives(self, iterate: Iterate) -> tuple[float, float]:
        dual = min(iterate.dual, iterate.primal)  # At the optimum, rounding can put the dual on top.
        return float(iterate.primal + self.problem.fixed_loss), float(dual + self.problem.fixed_loss)

    def result(self) -> Result:
        problem = self.problem
        if self.latest is None and self._start and self._resumed:
            return self._start
        last = self.latest or Iterate.untrained(problem)
        primal, dual = self._objectives(last)
        history = np.array(self.history, dtype=np.float64).reshape(-1, len(Epoch._fields))
        columns = dict(zip(Epoch._fields, history.T, strict=True)) | {"epoch": history[:, 0].astype(np.int64)}
        return Result(
            W=last.W if self.converged else last.W.copy(),  # The run may yet go on.
            beta=_beta_of_all_rows(problem, last.pairs.as_sparse(len(problem.classes))),
            classes=problem.classes,
            solver=self.solver,
            C=problem.C,
            primal=primal,
            dual=dual,
            converged=self.converged,
            history=pd.DataFrame(columns),
            _fingerprint=problem.fingerprint,
            _columns=problem.columns,
        )

    def accuracy(self, X: Any, y: ArrayLike) -> float:
        W = (self.latest or Iterate.untrained(self.problem)).W
        return float(np.mean(self.problem.classes[predicted_classes(X, W)] == np.asarray(y)))

    def limit_advice(self) -> str:
        """What to tell someone whose run ended at its epoch limit."""
        last = self.history[-1]
        faster = "" if self.solver == "fast" else ' use the solver "fast",'
        return (
            f"{self.solver.capitalize()} did not converge by epoch {last.epoch:,}: its gap is {last.gap:.3g} "
            f"and the target is {self.target_gap:.3g}. Scale the columns, lower C,{faster} "
            "loosen the stopping rule, or allow more epochs."
        )


def _beta_of_all_rows(problem: Problem, beta: sparse.csr_array) -> sparse.csr_array:
    n, k, zero = len(problem.given_labels), beta.shape[1], problem.zero_rows
    if beta.shape[0] == n:
        return beta
    kept = beta.tocoo()
    row, column = np.nonzero(np.arange(k) != problem.given_labels[zero, None])
    values = np.concatenate([kept.data, problem.C * problem.given_weights[zero[row]]])
    places = np.concatenate([problem.kept[kept.row], zero[row]]), np.concatenate([kept.col, column])
    return sparse.csr_array((values, places), shape=(n, k))


def warn_unconverged(message: str, stacklevel: int = 2) -> None:
    from sklearn.exceptions import ConvergenceWarning  # Imported late: it takes longer than a small fit.

    warnings.warn(message, ConvergenceWarning, stacklevel=stacklevel + 1)


def train(
    X: Any,
    y: ArrayLike,
    C: float = 1.0,
    *,
    solver: str = "fast",
    tol: float = 1e-3,
    gap_decay: float | None = None,
    max_epochs: int = MAX_EPOCHS,
    seed: int = 0,
    sample_weight: ArrayLike | None = None,
    start: Result | None = None,
    callback: Callable[[pd.Series], bool | None] | None = None,
) -> Result:
    """Train the Weston-Watkins SVM on X as it is, dense or sparse: no scaling and no offset.

    Args:
        solver: "fast", or the paper's loop with "walrus" or "shark".
        tol: Stop when the gap is at most this share of the primal.
        gap_decay: The paper's δ. If given, stop instead when the gap is at most δ times that of epoch 1.
        max_epochs: The most epochs that this call runs. A run that ends there warns.
        sample_weight: Multiplies C row by row. A weight of 0 drops the row.
        start: An earlier result on the same rows, to resume it or to warm-start another C.
        callback: Gets each epoch's row of the history, and stops the run by returning True.

    Returns:
        A result with `W` (d × k), `beta` (sparse, n × k), `classes`, `primal`, `dual`, `gap`, `converged`,
        `history` and `predict(X)`. Ctrl-C warns and returns the last whole epoch.
    """
    rule, max_epochs = StoppingRule(tol, gap_decay), whole_number("max_epochs", max_epochs, 1)
    run = Run(make_problem(X, y, C, sample_weight), solver, rule, seed, start)
    return run.finish(
        max_epochs, lambda epoch: callback and callback(pd.Series(epoch._asdict(), dtype=object))
    )
