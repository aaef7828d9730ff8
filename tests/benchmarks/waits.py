"""The waits that a person notices, as whole processes, by turns with another installation's."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

import click

IRIS = Path(__file__).resolve().parents[2] / "sample_data" / "iris.csv"
WWSVM = "from wwsvm_core.cli import main; main()"
FIRST_FIT = f"""
from wwsvm_core import read_dataset, train
iris = read_dataset({str(IRIS)!r})
train(iris.X, iris.y)
"""


class Outcome(NamedTuple):
    seconds: float
    cpu_seconds: float
    printed: str


class Installation:
    """It has a folder and caches of its own, for numba's machine code and for Python's bytecode."""

    def __init__(self, python, scratch, inherited):
        self.python, self.folder = python, tempfile.mkdtemp(dir=scratch)
        self.environment = {name: value for name, value in inherited.items() if "BYTECODE" not in name}
        self.environment["PYTHONPYCACHEPREFIX"] = tempfile.mkdtemp(dir=self.folder)
        self.empty_cache()

    def empty_cache(self):
        self.environment["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(dir=self.folder)

    def run(self, *program):
        started, cpu_before = time.perf_counter(), children_cpu_seconds()
        command = [self.python, "-c", *program]
        ended = subprocess.run(command, env=self.environment, cwd=self.folder, capture_output=True, text=True)
        if ended.returncode:
            raise click.ClickException(ended.stderr)
        return Outcome(time.perf_counter() - started, children_cpu_seconds() - cpu_before, ended.stdout)

    def wwsvm(self, *arguments):
        return self.run(WWSVM, *arguments)


def children_cpu_seconds():
    times = os.times()
    return times.children_user + times.children_system


def compare(name, wait, both, repeats):
    """Print a row of medians, and return this installation's last outcome."""
    turns = [[wait(one) for one in both] for _ in range(repeats)]
    theirs, ours = (median(run.seconds for run in runs) for runs in zip(*turns, strict=True))
    cpu = (f"{median(run.cpu_seconds for run in runs):.3g}" for runs in zip(*turns, strict=True))
    print(f"| {name} | {theirs:.3g} | {ours:.3g} | {theirs / ours:.2f} | {', '.join(cpu)} |", flush=True)
    return turns[-1][-1]


def first_fit(both, folder, repeats):
    def from_a_cold_cache(one):
        one.empty_cache()
        return one.run(FIRST_FIT)

    for one in both:
        one.run(FIRST_FIT)  # for the bytecode
    compare("from a cold cache to a fitted iris", from_a_cold_cache, both, repeats)


def train_and_predict(both, folder, repeats):
    predict = "predict", "iris.wwsvm", IRIS
    for one in both:
        one.wwsvm("train", IRIS, "-o", "iris.wwsvm")
        one.wwsvm(*predict)
    compare("`wwsvm train` on iris", lambda one: one.wwsvm("train", IRIS), both, repeats)
    compare("`wwsvm predict` on iris", lambda one: one.wwsvm(*predict), both, repeats)


def tune_linear(both, folder, repeats):
    tune = "tune", folder / "clinc150"
    for one in both:
        one.wwsvm(*tune, "-C", "1/64, 1/32", "--folds", "2")
    on_all = compare("`wwsvm tune` on clinc150", lambda one: one.wwsvm(*tune), both, repeats)
    on_one = both[1].wwsvm(*tune, "--jobs", "1")
    without_seconds = [[line.split()[:-1] for line in run.printed.splitlines()] for run in (on_all, on_one)]
    scores = "the same scores" if without_seconds[0] == without_seconds[1] else "OTHER SCORES"
    print_alone(f"the same with `--jobs 1`: {scores}", on_one)


def tune_kernel(both, folder, repeats):
    """It is long, so it runs once. The first release has no kernels to compare with."""
    tune = "tune", folder / "letter", "--test", folder / "letter.t", "--kernel", "rbf", "--json"
    both[1].wwsvm(*tune, "-C", "1/4", "--gamma", "scale", "--folds", "2")
    outcome = both[1].wwsvm(*tune)
    accuracy = json.loads(outcome.printed)["refit"]["test_accuracy"]
    print_alone(f"`wwsvm tune` on letter with the RBF kernel: {accuracy:.2%} on its test file", outcome)


def print_alone(name, outcome):
    print(f"| {name} | | {outcome.seconds:.3g} | | {outcome.cpu_seconds:.3g} |", flush=True)


WAITS = {"cold": first_fit, "train": train_and_predict, "tune": tune_linear, "kernel": tune_kernel}


@click.command()
@click.argument("python", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.argument("folder", type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path))
@click.option("--repeats", default=3, show_default=True)
@click.option("--only", type=click.Choice(list(WAITS)), multiple=True, help="May be repeated.")
def main(python, folder, repeats, only):
    """PYTHON is the other installation's. FOLDER holds clinc150, letter and letter.t."""
    print("| wait | the other, s | this, s | ratio | CPU, s |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        without_our_code = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        both = [
            Installation(python.absolute(), scratch, without_our_code),
            Installation(sys.executable, scratch, os.environ),
        ]
        for name in only or WAITS:
            WAITS[name](both, folder, repeats)


if __name__ == "__main__":
    main()
