"""The flags of the training options, made from their definitions in `Settings`."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from wwsvm_core.cli.reading import Command
from wwsvm_core.training.settings import OPTIONS, Settings, options_of


def settings_options(function: Callable[..., Any]) -> Callable[[Command], Command]:
    """Add a flag for each option that this library function takes. The command gets them as `settings`."""
    defaults = options_of(function)

    def add_flags(command: Command) -> Command:
        @wraps(command)
        def run(**keywords: Any) -> Any:
            given = {name: keywords.pop(name) for name in defaults}
            return command(settings=Settings(**given), **keywords)

        for name in reversed(defaults):
            run = _flag(name, defaults[name])(run)
        return run

    return add_flags


def _flag(name: str, default: Any) -> Callable[..., Any]:
    option = OPTIONS[name]
    spelling = f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"
    return click.option(
        spelling,
        name,
        default=None if default is None else str(default),
        show_default=True,
        metavar=f"[{'|'.join(option.choices)}]" if option.choices else "NUMBER",
        callback=lambda context, parameter, text: None if text is None else option.read(text, name),
        help=option.meaning,
    )
