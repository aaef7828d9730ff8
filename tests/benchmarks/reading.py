"""Reading time and memory beside scikit-learn's and pandas' plain readers.

python tests/benchmarks/reading.py [LIBSVM_FILE ...] [--megabytes 100]

Each measurement runs in a fresh process, after its imports and a warm-up on a few rows.
"""

import argparse
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.datasets import load_svmlight_file

from wwsvm_core import read_dataset

REPEATS = 3


def measure(reader, path, keywords):
    """CPU seconds at best, over all threads, and the first run's growth of peak memory in MB."""
    read_dataset(b"x,class\n1,a\n2,b\n")
    unit = 1e6 if sys.platform == "darwin" else 1e3
    before, times, growth = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, [], None
    for _ in range(REPEATS):
        start = time.process_time()
        reader(str(path), **keywords)
        times.append(time.process_time() - start)
        growth = growth or (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / unit
    return min(times), growth


def in_fresh_process(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def compare(title, path, reference, **keywords):
    seconds, memory = in_fresh_process(measure, read_dataset, path, {})
    their_seconds, their_memory = in_fresh_process(measure, reference, path, keywords)
    size = path.stat().st_size / 1e6
    print(
        f"{title:<16}{size:>6.0f}{seconds:>8.2f}{their_seconds:>8.2f}{seconds / their_seconds:>7.2f}"
        f"{memory:>9.0f}{their_memory:>9.0f}{memory / size:>8.1f}",
        flush=True,
    )


def write_table(path, shape, megabytes, keywords):
    random = np.random.default_rng(0)
    rows, columns = {"pixels": (2000, 784), "wide": (50, 20_000)}.get(shape, (20_000, 20))
    if shape == "pixels":
        table = pd.DataFrame(
            random.integers(256, size=(rows, columns)) * (random.random((rows, columns)) < 0.2)
        )
    else:
        table = pd.DataFrame(random.normal(size=(rows, columns)).round(5))
    table = table.add_prefix("x")
    if shape == "mixed":
        table = table.mask(random.random(table.shape) < 0.02)
        table = table.assign(
            **{f"kind{j}": random.choice(["north", "south", "east"], rows) for j in range(5)}
        )
    table["class"] = random.choice(list("abcde"), rows)
    header, body = table.to_csv(index=False, **keywords).split("\n", 1)
    path.write_text(header + "\n" + body * max(1, round(megabytes * 1e6 / len(body))))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("libsvm", nargs="*", type=Path)
    parser.add_argument("--megabytes", type=float, default=100)
    arguments = parser.parse_args()
    print(f"{'':<16}{'MB':>6}{'ours s':>8}{'ref s':>8}{'ratio':>7}{'ours MB':>9}{'ref MB':>9}{'MB/MB':>8}")
    for path in arguments.libsvm:
        compare(path.name, path, load_svmlight_file)
    cases = [("numbers", share, {}) for share in (0.25, 1)]
    cases += [(shape, 1, {}) for shape in ("mixed", "pixels", "wide")]
    cases += [("decimal comma", 1, {"sep": ";", "decimal": ","}), ("spaces", 1, {"sep": " "})]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for shape, share, keywords in cases:
            in_fresh_process(write_table, path, shape, share * arguments.megabytes, keywords)
            compare(shape, path, pd.read_csv, **keywords)


if __name__ == "__main__":
    main()
