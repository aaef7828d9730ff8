"""Turn an earlier result into a feasible β for this problem."""

import numpy as np

from wwsvm_core.training.iterate import Pairs, Start
from wwsvm_core.training.problem import Problem
from wwsvm_core.training.result import Result


def mismatch(problem: Problem, start: Result) -> str | None:
    """Why this problem cannot go on from `start`, if it cannot."""
    if not isinstance(start, Result):
        return f"start must be a result of train, not a {type(start).__name__}."
    theirs = start.beta.shape[0], start.model.weights.features, len(start.classes)
    ours = len(problem.given_labels), *problem.shape[1:]
    if theirs != ours:
        return f"start was trained on (rows, features, classes) = {theirs}, but this data has {ours}."
    if not np.array_equal(start.classes, problem.classes):
        return "start was trained on other classes than those in y."
    if start.model.kernel and not problem.kernel:
        return "start was trained with a kernel, so a linear run cannot go on from it."
    return None


def starting_point(problem: Problem, start: Result) -> Start:
    beta = start.beta[problem.kept]
    row = np.repeat(np.arange(beta.shape[0]), np.diff(beta.indptr))
    beta.data = np.minimum(beta.data * _stretch(problem.C / start.C, start), problem.costs[row])
    beta.data[beta.indices == problem.labels[row]] = 0  # The labels may have changed.
    beta.eliminate_zeros()
    return Start(Pairs.of(beta), np.zeros((0, 0)) if problem.kernel else start.W)


def _stretch(ratio: float, start: Result) -> float:
    """The t that maximises the dual of t·β within the new box."""
    if ratio <= 1:
        return ratio
    total = start.beta.sum()
    squared_norm = 2 * (total - start.dual)
    return ratio if total >= ratio * squared_norm else max(1.0, total / squared_norm)
