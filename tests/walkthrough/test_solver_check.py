import subprocess
import sys
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from numba import njit
from oracles import box_qp

from wwsvm_core import check_solver, solve_subproblem, trace_sweep
from wwsvm_core.subproblem.reference import walrus
from wwsvm_core.support.errors import InputError
from wwsvm_core.walkthrough.link import read_v


def exact(v, C, b):
    b[:] = walrus(v, C)


def bisection(v, C, b):
    low, high = 0.0, len(v) * C
    for _ in range(60):
        gamma = (low + high) / 2
        low, high = (gamma, high) if np.clip(v - gamma, 0, C).sum() > gamma else (low, gamma)
    b[:] = np.clip(v - gamma, 0, C)


def compiled(v, C, b):
    b[:] = solve_subproblem(v, C)
    return b


def by_the_four_checks(v, C, b):
    """The paper's pseudocode, word for word, in floating point."""
    ranked, n_u, n_m, S = sorted(v, reverse=True), 0, 0, 0.0
    events = sorted([(x, 0) for x in v if x > 0] + [(x - C, 1) for x in v if x > C], reverse=True)
    b[:] = 0
    for _, exits in events:
        S += -ranked[n_u] if exits else ranked[n_u + n_m]
        n_u, n_m = n_u + exits, n_m + 1 - 2 * exits
        gamma = (C * n_u + S) / (n_m + 1)
        top_holds = not n_u or ranked[n_u - 1] >= gamma + C
        middle_holds = not n_m or (ranked[n_u] <= gamma + C and ranked[n_u + n_m - 1] >= gamma)
        if top_holds and middle_holds and (n_u + n_m == len(v) or ranked[n_u + n_m] <= gamma):
            b[:] = np.clip(v - gamma, 0, C)
            return


@pytest.mark.parametrize("solver", [exact, bisection, compiled])
def test_right_solvers_pass(solver):
    report = check_solver(solver)
    assert report.passed and report and report.v is None
    assert repr(report).startswith(f"Right. {solver.__name__} solved all")


def test_a_failure_is_small_and_true_and_links_to_its_sweep():
    def binary(v, C, b):
        b[:] = np.clip(v / 2, 0, C)

    report = check_solver(binary)
    assert not report.passed and not report
    assert (report.v.tolist(), report.C, report.got.tolist()) == ([1, 1], 1, [0.5, 0.5])
    assert report.expected == pytest.approx(box_qp(np.eye(2) + 1, -report.v, report.C))
    link = {name: value for name, (value,) in parse_qs(urlsplit(report.link).query).items()}
    assert [float(x) for x in trace_sweep(read_v(link["v"]), link["C"]).b] == report.expected.tolist()
    assert report.link in repr(report) and "<a href" in report._repr_html_()


def test_a_long_case_shrinks():
    def forgets_the_thirteenth(v, C, b):
        b[:] = 0
        b[:12] = walrus(v[:12], C)

    report = check_solver(forgets_the_thirteenth)
    assert (report.v.tolist(), report.C) == ([0] * 12 + [1], 1)


def test_ties_rounding_and_extremes_each_catch_a_solver():
    def drops_ties(v, C, b):
        values, places = np.unique(v, return_inverse=True)
        b[:] = walrus(values, C)[places]

    def fears_large_values(v, C, b):
        b[:] = walrus(v, C) if np.abs(v).max() < 1e6 else 0

    assert check_solver(drops_ties).v.tolist() == [1, 1]
    assert np.abs(check_solver(fears_large_values).v).tolist() == [1e17]
    trapped = check_solver(by_the_four_checks)
    assert not trapped.passed and np.abs(trapped.v).max() <= 3 and not trapped.got.any()


def test_a_running_sum_that_cancels_is_caught():
    def uncapped(v, C, b):
        ranked, n_u, n_m, S, gamma = [*sorted(v, reverse=True), 0], 0, 0, 0.0, 0.0
        while gamma < max(entry := ranked[n_u + n_m], leaving := ranked[n_u] - C if n_m else 0):
            if leaving >= entry:
                n_u, n_m, S = n_u + 1, n_m - 1, S - ranked[n_u]
            else:
                n_m, S = n_m + 1, S + entry
            gamma = (C * n_u + S) / (n_m + 1)
        b[:] = np.clip(v - gamma, 0, C)

    report = check_solver(uncapped)
    assert not report.passed and report.v.max() >= 1e15


def returns(v, C, b):
    return walrus(v, C)


def renames(v, C, b):
    b = walrus(v, C)  # noqa: F841


def keeps_old_entries(v, C, b):
    answer = walrus(v, C)
    b[answer > 0] = answer[answer > 0]


def overruns(v, C, b):
    b[len(b)] = 0


def divides(v, C, b):
    b[:] = (v - v) / (v - v)


def unclipped(v, C, b):
    b[:] = v - walrus(v, C).sum()


def zeros(v, C, b):
    b[:] = 0


def endless(v, C, b):
    while True:
        try:
            C += 0
        except Exception:
            continue


def stub(v, C, b):
    """As an exercise hands it out."""
    ...


@pytest.mark.parametrize(
    ("solver", "words"),
    [
        (returns, "returns returned its answer"),
        (renames, "wrote nothing into b"),
        (keeps_old_entries, "depends on the old b"),
        (overruns, "raised IndexError"),
        (overruns, "of overruns, `b[len(b)] = 0`"),
        (njit(overruns), "raised IndexError"),
        (divides, "gave NaN for b[0]"),
        (unclipped, "left the box"),
        (zeros, "gave b[0] = 0, where 0.5 is right"),
        (endless, "still running"),
        (stub, "Not answered yet."),
    ],
)
def test_each_kind_of_fault_is_named(solver, words):
    tracer = sys.gettrace()
    report = check_solver(solver)
    assert not report.passed and words in repr(report) and len(report.v) == 1
    assert sys.gettrace() is tracer


def test_what_was_raised_stays_text():
    def shouts(v, C, b):
        raise ValueError("<script>")

    assert "<script>" not in check_solver(shouts)._repr_html_()


@pytest.mark.parametrize(("solver", "words"), [("walrus", "not a str"), (walrus, "three arguments")])
def test_other_things_are_refused(solver, words):
    with pytest.raises(InputError, match=words):
        check_solver(solver)


def test_it_needs_no_numba():
    script = (
        "import sys, wwsvm_core as w; w.check_solver(lambda v, C, b: 0); assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
