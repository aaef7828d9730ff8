"""`wwsvm predict`: apply a saved model to a file."""

from typing import Any

import click

from wwsvm_core.cli.reading import file_options, print_notes
from wwsvm_core.model.file import load_model
from wwsvm_core.model.predictions import accuracy_sentence, prediction_table


@click.command("predict")
@click.argument("model_file", metavar="MODEL")
@click.argument("file")
@file_options
def command(model_file: str, file: str, reading: dict[str, Any]) -> None:
    """Print a label for each row of FILE, one a line. FILE need not have labels.

    \b
    Example:
      wwsvm predict penguins.wwsvm new_birds.csv > species.txt
    """
    model = load_model(model_file)
    rows = model.read_rows(file, **reading)
    print_notes(rows.notes)
    table = prediction_table(model, rows)
    one_line = {label: "\\n".join(str(label).splitlines()) for label in model.classes}
    # As bytes, so that names print under any locale.
    click.echo("\n".join(table.predicted.map(one_line)).encode(errors="replace"))
    if accuracy := accuracy_sentence(table):
        click.echo(accuracy, err=True)
