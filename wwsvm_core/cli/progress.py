"""What a command shows while it works."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event
from tqdm import tqdm

from wwsvm_core.cli.reading import print_notes

COMPILING = "Compiling the solver, which takes some seconds. Later runs reuse it."


class _SayWhenCompiling(event.Listener):
    """numba calls it only for a kernel that its cache lacks."""

    has_spoken = False

    def on_start(self, _: event.Event) -> None:
        if not self.has_spoken:
            self.has_spoken = True
            tqdm.write(COMPILING, file=sys.stderr)

    def on_end(self, _: event.Event) -> None:
        pass


_LISTENER = _SayWhenCompiling()


@contextmanager
def progress(title: str) -> Iterator[Callable[[float, str], None]]:
    """A bar on a terminal, and none in a pipe. Warnings come after it, as plain lines."""
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
    with (
        warnings.catch_warnings(record=True) as caught,
        tqdm(desc=title, total=1.0, bar_format=layout, disable=None, leave=False, miniters=0) as bar,
        event.install_listener("numba:compile", _LISTENER),
    ):

        def show(share: float, text: str) -> None:
            bar.set_postfix_str(text, refresh=False)
            bar.update(min(share, 0.9999) - bar.n)

        yield show
    print_notes([str(warning.message) for warning in caught], "Warning")
