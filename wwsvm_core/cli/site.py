"""`wwsvm site`: write the course as static files."""

from pathlib import Path

import click


@click.command("site", epilog="Example: wwsvm site public_html/svm --pyodide node_modules/pyodide")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--pyodide",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="DIR",
    help="The folder of the npm package pyodide. It is copied in, so that v and C can be typed and dragged.",
)
def command(folder: Path, pyodide: Path | None) -> None:
    """Write the course into FOLDER as static files, for any web space.

    FOLDER must be new, be empty, or hold an earlier site, whose files are replaced.
    """
    from wwsvm_core.course.site.building import build_site  # Not for --help: it loads the solvers.

    build_site(folder, pyodide, lambda title: click.echo(f"Running: {title}", err=True))
    click.echo(f"The site starts at {folder / 'index.html'}.")
    click.echo(f"No page links to the sheets' answers in {folder / 'answers'}. Upload them when you choose.")
