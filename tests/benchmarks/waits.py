"""The waits that a person notices, as whole processes, by turns with another installation's."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import click

IRIS = Path(__file__).resolve().parents[2] / "sample_data" / "iris.csv"
WWSVM = "from wwsvm_core.cli import main; main()"
FIRST_FIT = f"""
from wwsvm_core import read_dataset, train
iris = read_dataset({str(IRIS)!r})
train(iris.X, iris.y)
"""


class Installation:
    """It has caches of its own, for numba's machine code and for Python's bytecode."""

    def __init__(self, python, folder, inherited):
        self.python, self.folder = python, folder
        self.environment = {name: value for name, value in inherited.items() if "BYTECODE" not in name}
        self.environment["PYTHONPYCACHEPREFIX"] = tempfile.mkdtemp(dir=folder)
        self.empty_cache()

    def empty_cache(self):
        self.environment["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(dir=self.folder)

    def seconds(self, program, cold):
        if cold:
            self.empty_cache()
        started = time.perf_counter()
        command = [self.python, "-c", *program]
        ended = subprocess.run(command, env=self.environment, cwd=self.folder, capture_output=True, text=True)
        if ended.returncode:
            raise click.ClickException(ended.stderr)
        return time.perf_counter() - started


@click.command()
@click.argument("python", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.argument("folder", type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path))
@click.option("--repeats", default=3, show_default=True)
@click.option("--only", default="", help="Time just the waits whose name holds this word.")
def main(python, folder, repeats, only):
    """PYTHON is the other installation's, and FOLDER holds clinc150. Each time is a median."""
    waits = {
        "from a cold cache to a fitted iris": ([FIRST_FIT], True),
        "`wwsvm train` on iris": ([WWSVM, "train", IRIS], False),
        "`wwsvm tune` on clinc150": ([WWSVM, "tune", folder / "clinc150"], False),
    }
    print("| wait | the other, s | this, s | ratio |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        without_our_code = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        both = [
            Installation(python.absolute(), scratch, without_our_code),
            Installation(sys.executable, scratch, os.environ),
        ]
        for name, wait in waits.items():
            if only in name:
                _filling_the_caches, *turns = [
                    [one.seconds(*wait) for one in both] for _ in range(1 + repeats)
                ]
                theirs, ours = map(median, zip(*turns, strict=True))
                print(f"| {name} | {theirs:.3g} | {ours:.3g} | {theirs / ours:.2f} |", flush=True)


if __name__ == "__main__":
    main()
