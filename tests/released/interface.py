"""Describes the public interface of the wwsvm that is imported: signatures, attributes, flags and JSON keys.

Run as a script with a release on PYTHONPATH, it prints that release's interface.json.
"""

import inspect
import json
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from click.testing import CliRunner

import wwsvm_core
from wwsvm_core import WWSVC, experiments, figures
from wwsvm_core.cli import main

IRIS = str(Path(__file__).parents[2] / "sample_data" / "iris.csv")
JSON_COMMANDS = {
    "inspect": [],
    "train": [],
    "race": [],
    "tune": ["-C", "1", "--folds", "2", "--holdout", "0.2"],
}


def parameters(function):
    """Each as `name`, or `name=default`."""
    described = {"positional": [], "keywords": []}
    for name, parameter in inspect.signature(function).parameters.items():
        kind = "keywords" if parameter.kind is parameter.KEYWORD_ONLY else "positional"
        name = f"**{name}" if parameter.kind is parameter.VAR_KEYWORD else name
        described[kind].append(
            name if parameter.default is parameter.empty else f"{name}={parameter.default!r}"
        )
    return described


def signatures():
    functions = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (wwsvm_core, experiments, figures)
        for name in module.__all__
    }
    functions |= {f"WWSVC.{name}": getattr(WWSVC, name) for name in ("fit", "predict", "decision_function")}
    return {name: parameters(function) for name, function in functions.items() if callable(function)}


def attributes(folder):
    data = wwsvm_core.read_dataset(IRIS)
    result = wwsvm_core.train(data.X, data.y)
    wwsvm_core.save_model(result, folder / "iris.wwsvm", data=data)
    model = wwsvm_core.load_model(folder / "iris.wwsvm")
    returned = {
        "result": result,
        "model": model,
        "race": wwsvm_core.race(data.X, data.y),
        "tuning": wwsvm_core.tune(data, Cs=[1], folds=2),
        "diagnosis": experiments.diagnose(result, data),
    }
    names = {kind: dir(value) for kind, value in returned.items()}
    names["WWSVC"] = [name for name in dir(WWSVC().fit(data.X, data.y)) if name.endswith("_")]
    names["model.training"] = sorted(model.training)
    return {kind: [name for name in listed if not name.startswith("_")] for kind, listed in names.items()}


def flags():
    """For each command its arguments in order, and every spelling of each option with how it is given."""
    described = {}
    for name in main.list_commands(None):
        arguments, options = [], []
        for parameter in main.get_command(None, name).params:
            if isinstance(parameter, click.Argument):
                arguments.append(parameter.human_readable_name)
                continue
            use = "" if parameter.is_flag else " VALUE..." if parameter.multiple else " VALUE"
            options += [spelling + use for spelling in parameter.opts + parameter.secondary_opts]
        described[name] = {"positional": arguments, "keywords": options}
    return described


def _key_paths(value, prefix=""):
    if isinstance(value, list) and value:
        yield from _key_paths(value[0], prefix)
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield prefix + key
            yield from _key_paths(inner, f"{prefix}{key}.")


def json_keys():
    return {
        name: list(_key_paths(json.loads(CliRunner().invoke(main, [name, IRIS, "--json", *more]).stdout)))
        for name, more in JSON_COMMANDS.items()
    }


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        parts = {"signatures": signatures(), "attributes": attributes(Path(folder))}
    print(json.dumps(parts | {"flags": flags(), "json_keys": json_keys()}, indent=1))
