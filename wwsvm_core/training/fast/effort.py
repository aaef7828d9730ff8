"""Rough costs in nanoseconds, to share work between screening and passes.

They are a model and not a measurement, so that one seed gives one result on a busy machine too.
"""

from dataclasses import dataclass

from wwsvm_core.jit.lanes import LANES

ROW, PAIR, CALLS = 100, 12, 20_000


@dataclass(frozen=True)
class Effort:
    n: int
    k: int
    row_length: float
    dense: bool

    def visit(self, pairs: float) -> float:
        classes = pairs + 1
        products = 0.25 * classes if self.dense else 0.5 * min(LANES * classes, self.k + LANES)
        return ROW + PAIR * classes + self.row_length * products

    def one_pass(self, visits: int, pairs: int) -> float:
        return CALLS + visits * self.visit(pairs / max(visits, 1))

    @property
    def screening(self) -> float:
        return 4 * CALLS + self.n * (ROW + self.k * (1 + self.row_length * (0.045 if self.dense else 0.3)))
