"""`wwsvm lessons`: copy the notebooks to a folder of the student's."""

from pathlib import Path

import click

from wwsvm_core.course.lessons import lesson_files
from wwsvm_core.support.files import written_atomically


@click.command("lessons", epilog="Example: wwsvm lessons my_lessons")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
def command(folder: Path) -> None:
    """Copy the lessons' notebooks into FOLDER, to work on in Jupyter.

    A notebook that is already there is left as it is. Delete or rename it to get a fresh copy.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for lesson in lesson_files():
        copy = folder / lesson.name
        if copy.exists():
            click.echo(f"Kept   {copy}, which was already there")
            continue
        with written_atomically(copy) as file:
            file.write(lesson.read_bytes())
        click.echo(f"Copied {copy}")
    click.echo(f'Open them with: jupyter lab "{folder}"')
