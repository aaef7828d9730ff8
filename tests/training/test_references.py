"""The compiled solvers do what the plain references do."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import blobs
from scipy import sparse

from wwsvm_core import solve_subproblem, trace_sweep, train
from wwsvm_core.jit.lanes import padded_zeros
from wwsvm_core.subproblem.reference import shark, walrus
from wwsvm_core.subproblem.shark import WORK_ROWS, shark_block
from wwsvm_core.walkthrough.algorithm_1 import block_coordinate_descent, objectives

BLOCK_SOLVERS = {"walrus": lambda v, C, _: walrus(v, C), "shark": lambda *block: list(shark(*block))[-1]}
tenths = st.integers(-10, 40).map(lambda count: count / 10)  # Many ties, which floats then round.


@given(st.lists(tenths | st.just(1e30), min_size=1, max_size=12), st.sampled_from([0.1, 0.7, 1, 50]))
def test_both_sweeps_give_the_exact_answer(v, C):
    plain = walrus(np.array(v), C)
    np.testing.assert_allclose(plain, np.array(trace_sweep(v, C).b, dtype=float), atol=1e-11)
    np.testing.assert_allclose(solve_subproblem(v, C), plain, atol=1e-11)


@pytest.mark.parametrize(("size", "C"), [(1, 1.0), (5, 0.3), (8, 2.0), (19, 0.1), (40, 9.0)])
def test_compiled_shark_takes_the_same_steps(size, C):
    random = np.random.default_rng(size)
    v, b = random.normal(1, 2, size), random.uniform(0, C, size)
    path = list(shark(v, C, b))
    g, work = padded_zeros(size)[:size], padded_zeros(WORK_ROWS, size)
    g[:] = v - b - b.sum()
    for expected in path[1:]:
        assert shark_block(g, 1.0, C, b, work, 1) == 1
        np.testing.assert_allclose(b, expected, atol=1e-10)
    assert len(path) > 10 * (size + 1) or shark_block(g, 1.0, C, b, work, 1) == 0


@pytest.mark.parametrize("layout", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("solver", BLOCK_SOLVERS)
def test_the_compiled_loop_is_algorithm_1(solver, layout):
    X, y = blobs(30, 4, 5)
    X /= np.linalg.norm(X, axis=1, keepdims=True)  # Shark's tolerance is in units of ‖x‖².
    X *= np.linspace(0.5, 2, 30)[:, None] if solver == "walrus" else 1
    order = [row for epoch in (1, 2, 3) for row in np.random.default_rng([7, epoch]).permutation(30)]
    *_, last = block_coordinate_descent(X, y, 0.5, order, BLOCK_SOLVERS[solver])
    result = train(layout(X), y, 0.5, solver=solver, seed=7, callback=lambda row: row.epoch == 3)
    np.testing.assert_allclose(result.W, last.W, atol=1e-9)
    np.testing.assert_allclose(
        result.beta.toarray()[np.arange(5) != y[:, None]], last.beta.ravel(), atol=1e-9
    )
    assert (result.primal, result.dual) == pytest.approx(objectives(X, y, 0.5, last))


def test_the_walkthrough_and_its_figures_need_no_numba():
    root = Path(__file__).parents[2]
    modules = [f"walkthrough.{path.stem}" for path in root.glob("wwsvm_core/walkthrough/[a-z]*.py")]
    imports = ", ".join(f"wwsvm_core.{name}" for name in [*modules, "figures.rows", "figures.one_block"])
    script = f"import sys; sys.modules['numba'] = None; import {imports}"
    subprocess.run([sys.executable, "-c", script], cwd=root, check=True)
