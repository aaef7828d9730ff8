import json
from pathlib import Path

import pandas as pd
import pytest

from wwsvm_core import figures

IRIS = Path(__file__).parents[2] / "sample_data" / "iris.csv"


def test_train_writes_its_curve(wwsvm):
    facts = json.loads(wwsvm("train", IRIS, "--solver", "shark", "--history", "curve.csv", "--json").stdout)
    history = pd.read_csv("curve.csv")
    assert list(history) == ["solver", "epoch", "seconds", "primal", "dual", "gap"]
    assert len(history) == facts["epochs"] and history.primal.iloc[-1] == pytest.approx(facts["primal"])
    assert [line.name for line in figures.gaps(history).data] == ["Shark"]


def test_race_writes_every_solvers_curve(wwsvm):
    solvers = json.loads(wwsvm("race", IRIS, "--history", "race.csv", "--json").stdout)["solvers"]
    epochs = pd.read_csv("race.csv").solver.value_counts().to_dict()
    assert epochs == {name: facts["epoch"] for name, facts in solvers.items()}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("train data.csv --history data.csv", "would overwrite the data"),
        ("race data.csv --history ./data.csv", "would overwrite the data"),
        ("train data.csv --history out -o ./out", "two names"),
        ("race data.csv --history nowhere/out.csv", "does not exist"),
    ],
)
def test_the_history_replaces_nothing_that_is_needed(wwsvm, arguments, words):
    Path("data.csv").write_bytes(IRIS.read_bytes())
    result = wwsvm(*arguments.split())
    assert result.exit_code == 2 and words in result.stderr
    assert Path("data.csv").read_bytes() == IRIS.read_bytes()
