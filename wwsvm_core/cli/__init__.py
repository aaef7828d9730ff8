"""The `wwsvm` command. Each subcommand is the `command` of the module that bears its name."""

from importlib import import_module
from typing import Any

import click

from wwsvm_core.support.errors import InputError

COMMANDS = ("app", "sweep", "inspect", "train", "predict", "tune", "race", "paper")


class Refusal(click.ClickException):
    exit_code = 2


class Commands(click.Group):
    """Imports only the subcommand that runs, and turns bad input into a message."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__name__}.{cmd_name}").command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly when the reader of a pipe has gone.
        except (InputError, OSError) as error:
            raise Refusal(str(error)) from error


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="wwsvm")
def main() -> None:
    """Understand and use the Weston-Watkins multiclass SVM."""
