import numpy as np
import pytest
from oracles import assert_certified, blobs
from sklearn.exceptions import ConvergenceWarning

from wwsvm_core import figures, race, train
from wwsvm_core.experiments.racing import _fast_verdict, _paper_verdict
from wwsvm_core.support.errors import InputError

X, y = blobs(200, 8, 6)


@pytest.mark.parametrize("rule", [{}, {"gap_decay": 0.009}])
def test_all_run_to_one_absolute_gap(rule):
    contest = race(X, y, 0.25, solvers=["fast", "shark", "walrus"], test=(X[:50], y[:50]), **rule)
    for solver, result in contest.results.items():
        gaps = result.history.gap
        assert gaps.iloc[-1] <= contest.target_gap < gaps.iloc[:-1].min()
        assert_certified(result, X, y, 0.25)
        accuracy = contest.standings.set_index("solver").accuracy[solver]
        assert accuracy == np.mean((X[:50] @ result.W).argmax(axis=1) == y[:50])
    assert contest.progress == 1 and not contest.notes
    if rule:
        assert contest.target_gap == 0.009 * contest.results["walrus"].history.gap[0]


def test_the_two_take_turns_on_one_row_order():
    contest = race(X, y, seed=5, callback=lambda contest: len(contest.history) == 4)
    assert list(contest.history.solver) == ["walrus", "shark"] * 2
    alone = train(X, y, solver="walrus", seed=5, callback=lambda record: record.epoch == 2)
    np.testing.assert_array_equal(contest.results["walrus"].W, alone.W)
    np.testing.assert_allclose(contest.results["shark"].W, alone.W, atol=1e-4)


def test_the_epoch_limit_makes_no_winner():
    with pytest.warns(ConvergenceWarning):
        contest = race(X, y, max_epochs=2)
    assert contest.verdict == "No solver has reached the target gap." and len(contest.notes) == 2


@pytest.mark.parametrize(
    ("seconds", "verdict"),
    [
        (
            {"walrus": 1, "shark": 3},
            "Walrus won: it reached it in 1.00 s, 3.00 times as fast as Shark (3.00 s).",
        ),
        ({"walrus": 0.5, "shark": 0.4}, "Shark won: it reached it in 400 ms, 1.25 times as fast as Walrus"),
        ({"walrus": 1, "shark": 1.02}, "Too close to call"),
        ({"shark": 2}, "Shark reached it in 2.00 s, and Walrus did not."),
    ],
)
def test_the_verdict_names_whoever_won(seconds, verdict):
    assert _paper_verdict(["walrus", "shark"], seconds, "it").startswith(verdict)


def test_the_verdict_says_when_fast_loses():
    assert _fast_verdict({"fast": 2, "walrus": 4, "shark": 1}).endswith("2.0 times as long as Shark.")


def test_an_unknown_solver():
    with pytest.raises(InputError, match="solvers must list"):
        race(X, y, solvers=["whale"])


def test_the_first_primal_does_not_flatten_the_curves():
    history = race(*blobs(500, 8, 20), 8, tol=0.05).history
    top = figures.objectives(history).layout.yaxis.autorangeoptions["maxallowed"]
    assert history.primal.iloc[-1] < top < 2 * history.dual.max() < history.primal.max()
    lines = figures.gaps(history, "epoch").data
    assert [(line.name, line.y[-1]) for line in lines] == [
        (solver.capitalize(), history.gap[history.solver == solver].iloc[-1])
        for solver in ("walrus", "shark")
    ]


def test_a_result_taken_in_mid_race_is_not_changed_later():
    taken = []
    race(X, y, solvers=["fast"], tol=1e-6, callback=lambda contest: taken.append(contest.results["fast"]))
    assert len(taken) > 3
    for result in taken:
        assert_certified(result, X, y, 1)
