"""Three multiclass SVMs. Each minimises ½‖W‖² + C Σ loss, and they differ only in a point's loss.

One-vs-rest asks for scores of ±½, where a binary SVM asks for ±1. That is the usual one-vs-rest at 2C with
its scores halved. All three then ask for a lead of 1, and with two classes they are the same problem.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Machine:
    name: str
    rule: str
    compares_scores: bool
    pays_worst_only: bool

    @property
    def target(self) -> float:
        return 1.0 if self.compares_scores else 0.5

    def judged_classes(self, own: int, k: int) -> np.ndarray:
        """The loss of a point of class `own` has a term for each of these."""
        return np.delete(np.arange(k), own) if self.compares_scores else np.arange(k)

    def demands(self, own: int, k: int) -> np.ndarray:
        """A row for each term. Its product with the point's scores should reach `target`."""
        unit = np.eye(k)
        if self.compares_scores:
            return unit[own] - unit[self.judged_classes(own, k)]
        return np.diag(2 * unit[own] - 1)

    def shortfalls(self, scores: np.ndarray, own: int) -> np.ndarray:
        """How far each demand is missed; negative where it is exceeded. The last axis is the classes'."""
        return self.target - scores @ self.demands(own, scores.shape[-1]).T

    def loss(self, scores: np.ndarray, own: int) -> float:
        hinges = np.maximum(self.shortfalls(scores, own), 0)
        return float(hinges.max() if self.pays_worst_only else hinges.sum())


ONE_VS_REST = Machine(
    "One-vs-rest", "Own score ≥ ½, every other ≤ −½", compares_scores=False, pays_worst_only=False
)
CRAMMER_SINGER = Machine(
    "Crammer-Singer", "Lead by 1; pay for the worst rival", compares_scores=True, pays_worst_only=True
)
WESTON_WATKINS = Machine(
    "Weston-Watkins", "Lead by 1; pay for every rival", compares_scores=True, pays_worst_only=False
)
MACHINES = (ONE_VS_REST, CRAMMER_SINGER, WESTON_WATKINS)
