"""Multiples of W as primal points.

Late in a run many margins fall just short of 1, and each costs C times its shortfall. A slightly longer W
clears them for a slightly larger norm. The kernels price eight scales at once, one in each lane.
"""

from typing import Any

import numpy as np

from wwsvm_core.jit.compiling import inlined
from wwsvm_core.jit.lanes import maximum, splat

_STEPS = np.array([0, 0.03, 0.08, 0.16, 0.3, 0.5, 1, 3])


def scales_to_try(relative_gap: float) -> np.ndarray:
    """1 and seven larger scales. The best is rarely further from 1 than the gap is from 0."""
    return 1 + _STEPS * min(relative_gap, 0.5)


@inlined
def hinges(scales: Any, margin: float) -> Any:
    return maximum(splat(1.0) - scales * splat(margin), splat(0.0))


@inlined
def pair_gaps(scales: Any, margin: float, beta: float, C: float) -> Any:
    """The gap between s·W and β is ½‖s·W − W‖² plus the sum of these over all pairs."""
    return splat(C) * hinges(scales, margin) - splat(beta) * (splat(1.0) - scales * splat(margin))
