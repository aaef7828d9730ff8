"""Times fits in a process of its own, so that two installs of the library can take turns."""

import os
import pickle
import subprocess
import sys
import time
from contextlib import contextmanager


@contextmanager
def fitter(python=sys.executable):
    """Gives `fit(X, y, C, **options)`: the seconds of `train` in that Python, and the result's primal."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    if python != sys.executable:
        environment.pop("PYTHONPATH", None)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([python, __file__], env=environment, **pipes) as process:
        last_X = None

        def fit(X, y, C, **options):
            nonlocal last_X
            pickle.dump((None if X is last_X else (X, y), C, options), process.stdin)
            process.stdin.flush()
            last_X = X
            return pickle.load(process.stdout)

        yield fit


def serve():
    from wwsvm_core import train

    while sys.stdin.buffer.peek(1):
        new_rows, C, options = pickle.load(sys.stdin.buffer)
        if new_rows:
            X, y = new_rows
            train(X, y, C, **options)  # It compiles or loads the kernels for these rows.
        started = time.perf_counter()
        result = train(X, y, C, **options)
        seconds = time.perf_counter() - started
        assert result.converged
        pickle.dump((seconds, float(result.primal)), sys.stdout.buffer)
        sys.stdout.flush()


if __name__ == "__main__":
    serve()
