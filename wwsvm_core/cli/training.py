"""What the commands that train have in common."""

import json
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
import pandas as pd
from tqdm import tqdm

from wwsvm_core.cli.reading import print_notes, read_test_file
from wwsvm_core.data.dataset import Dataset, read_dataset
from wwsvm_core.data.splitting import hold_out
from wwsvm_core.model.file import save_model
from wwsvm_core.support.errors import InputError
from wwsvm_core.support.files import require_writable, written_atomically
from wwsvm_core.training.advice import columns_named
from wwsvm_core.training.run import new_run
from wwsvm_core.training.settings import Settings

test_option = click.option("--test", metavar="FILE", help="Rows to score the model on.")
holdout_option = click.option(
    "--holdout", default=0.0, help="Score on this share of FILE instead, such as 0.2."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
output_option = click.option(
    "-o",
    "--output",
    metavar="MODEL",
    type=click.Path(dir_okay=False),
    callback=lambda context, parameter, path: _writable(path),
    help="Save the model to this file.",
)
history_option = click.option(
    "--history",
    metavar="OUT.csv",
    type=click.Path(dir_okay=False),
    callback=lambda context, parameter, path: _writable(path),
    help="Write each epoch's seconds, primal, dual and gap to this file.",
)


def _writable(path: str | None) -> str | None:
    if path:
        require_writable(path)  # before the training, not after it
    return path


def spare_inputs(output: str | None, *inputs: str | None, history: str | None = None) -> None:
    existing = [path for path in inputs if path and Path(path).exists()]
    for path, what, flag in (output, "model", "-o"), (history, "history", "--history"):
        if path and Path(path).exists() and any(map(Path(path).samefile, existing)):
            raise InputError(
                f"The {what} would overwrite the data in {path}. Choose another name after {flag}."
            )
    if output and history and Path(output).resolve() == Path(history).resolve():
        raise InputError(f"The model and the history would both go to {output}. Give them two names.")


def save_history(history: pd.DataFrame, path: str) -> None:
    with written_atomically(path) as file:
        file.write(history.to_csv(index=False).encode())
    click.echo(f"Saved the history to {path}.", err=True)


def read_rows_to_train(
    file: str, test_file: str | None, holdout: float, seed: int, reading: dict[str, Any]
) -> tuple[Dataset, Dataset | None]:
    if test_file and holdout:
        raise InputError("Give either --test or --holdout, not both.")
    data = read_dataset(file, **reading)
    print_notes(data.notes)
    if test_file:
        test = read_test_file(test_file, data, reading)
        print_notes(test.notes, "Note on the test file")
        return data, test
    train, held, notes = hold_out(data, holdout, seed)
    print_notes(notes)
    return train, held


@contextmanager
def progress(title: str) -> Iterator[Callable[[float, str], None]]:
    """A bar on a terminal, and nothing in a pipe. Warnings come after it, as plain lines."""
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
    with (
        warnings.catch_warnings(record=True) as caught,
        tqdm(desc=title, total=1.0, bar_format=layout, disable=None, leave=False, miniters=0) as bar,
    ):
        bar.set_postfix_str("starting; the first run compiles for some seconds")

        def show(share: float, text: str) -> None:
            bar.set_postfix_str(text, refresh=False)
            bar.update(min(share, 0.9999) - bar.n)

        yield show
    print_notes([str(warning.message) for warning in caught], "Warning")


def fit(
    train: Dataset, test: Dataset | None, settings: Settings, output: str | None, history: str | None = None
) -> dict[str, Any]:
    """Train, save if asked to, and return the facts to print."""
    with columns_named(lambda: train.feature_names):
        run = new_run(train.X, train.y, settings)
    with progress("Training") as show:
        result = run.finish(lambda record: show(run.progress, f"epoch {record.epoch}, gap {record.gap:.3g}"))
    if not run.history:
        raise click.Abort  # An untrained model must not replace a saved one.
    if output:
        save_model(result, output, data=train)
        click.echo(f"Saved the model to {output}.", err=True)
    if history:
        save_history(result.history.assign(solver=result.solver)[["solver", *result.history]], history)
    return {
        "solver": result.solver,
        "C": result.C,
        "epochs": len(run.history),
        "seconds": run.history[-1].seconds,
        "primal": result.primal,
        "dual": result.dual,
        "converged": result.converged,
        "train_accuracy": run.model.accuracy(train.X, train.y),
        "test_accuracy": run.model.accuracy(test.X, test.y) if test else None,
    }


def print_facts(facts: dict[str, Any], as_json: bool) -> None:
    if as_json:
        click.echo(json.dumps(facts, indent=2))
        return
    for name, value in facts.items():
        if value is not None:
            shown = (
                f"{value:{'.2%' if name.endswith('accuracy') else '.6g'}}"
                if isinstance(value, float)
                else value
            )
            click.echo(f"{name.replace('_', ' ') + ':':<16}{shown}")
