"""The files that commands write. Each is checked before the work, and never replaces an input."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click

from wwsvm_core.support.errors import InputError
from wwsvm_core.support.files import require_writable


def file_to_write(*flags: str, metavar: str, help: str) -> Callable[..., Any]:
    def writable(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
        if path:
            require_writable(path)
        return path

    return click.option(
        *flags, metavar=metavar, type=click.Path(dir_okay=False), callback=writable, help=help
    )


def refuse_overwriting(output: str | None, what: str, flag: str, inputs: Mapping[str | None, str]) -> None:
    """`inputs` says what each path holds."""
    for path, content in inputs.items():
        if output and path and Path(output).exists() and Path(path).exists() and Path(output).samefile(path):
            raise InputError(
                f"The {what} would overwrite the {content} in {output}. Choose another name after {flag}."
            )
