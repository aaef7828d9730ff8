import inspect
import subprocess
import sys
from dataclasses import asdict

import pytest
from oracles import blobs

from wwsvm_core import WWSVC, race, train, tune
from wwsvm_core.cli import main
from wwsvm_core.support.errors import InputError
from wwsvm_core.training.settings import OPTIONS, Settings, options_of

CHANGED = Settings(
    C=0.5,
    solver="walrus",
    tol=0.1,
    gap_decay=0.5,
    max_epochs=70,
    seed=3,
    class_weight="balanced",
    metric="f1_macro",
)


def test_a_model_records_the_settings_of_its_call():
    result = train(*blobs(), **CHANGED.keywords_for(train))
    assert result.model.training.items() >= asdict(CHANGED).items()
    raced = race(*blobs(), **CHANGED.keywords_for(race)).results["walrus"]
    assert raced.model.training.items() >= asdict(CHANGED).items()
    fitted = WWSVC(0.5, solver="walrus", tol=0.1, max_iter=70, random_state=3, class_weight="balanced").fit(
        *blobs()
    )
    assert (
        fitted.model.training.items() >= (asdict(CHANGED) | {"gap_decay": None, "metric": "accuracy"}).items()
    )


@pytest.mark.parametrize("function", [train, race, tune])
def test_a_function_and_its_command_offer_the_same_options(function):
    flags = {flag.name: flag for flag in main.get_command(None, function.__name__).params}
    assert len(options_of(function)) >= 4
    for name, default in options_of(function).items():
        assert OPTIONS[name].meaning in inspect.getdoc(function)
        assert flags[name].callback(None, None, flags[name].default) == default


@pytest.mark.parametrize(("function", "name"), [(train, "toll"), (race, "solver"), (tune, "C")])
def test_an_option_that_a_function_does_not_take_is_refused(function, name):
    with pytest.raises(TypeError, match=f"unexpected keyword argument '{name}'"):
        function(*blobs(), **{name: 1})


def test_typed_text_is_read_exactly_or_refused_by_the_name_given():
    assert OPTIONS["C"].read("1/16", "C") == 0.0625
    assert OPTIONS["seed"].read(str(2**63 + 1), "seed") == 2**63 + 1
    for name, text in ("seed", "1.5"), ("C", "1e320"), ("tol", "0,1"), ("gap_decay", "1"), ("max_epochs", ""):
        with pytest.raises(InputError, match=r"^This field"):
            OPTIONS[name].read(text, "This field")


def test_the_options_load_no_heavy_library():
    script = """
import sys, wwsvm_core.training.settings
assert not {"numba", "sklearn", "pandas"} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", script], check=True)
