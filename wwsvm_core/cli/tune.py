"""`wwsvm tune`: choose C by cross-validation."""

import json
from typing import Any

import click

from wwsvm_core.cli import training
from wwsvm_core.cli.options import settings_options
from wwsvm_core.cli.reading import print_findings, reading_options
from wwsvm_core.experiments.folds import FOLDS
from wwsvm_core.experiments.grids import PAPER_GRID, read_floats
from wwsvm_core.experiments.tuning import tune
from wwsvm_core.model.quality import METRICS
from wwsvm_core.training.settings import Settings

_FORMATS = {
    "C": "{:g}".format,
    **dict.fromkeys([*METRICS, "spread"], "{:.2%}".format),
    "seconds": "{:.3f}".format,
}


@click.command("tune")
@click.argument("file")
@click.option(
    "-C", "grid", metavar="LIST", help='The values to try, as in "1/4, 1, 4".  [default: 1/64 to 8]'
)
@click.option("--folds", default=FOLDS, show_default=True)
@click.option("--baselines", is_flag=True, help="Also tune scikit-learn's linear classifiers.")
@click.option("--time-cap", default=30.0, show_default=True, help="The seconds that each baseline may take.")
@click.option("--jobs", "n_jobs", type=click.IntRange(1), default=1, help="How many folds run at once.")
@settings_options(tune)
@training.test_option
@training.holdout_option
@training.output_option
@training.json_option
@reading_options
def command(
    file: str,
    grid: str | None,
    test: str | None,
    holdout: float,
    output: str | None,
    as_json: bool,
    reading: dict[str, Any],
    settings: Settings,
    **search_options: Any,
) -> None:
    """Cross-validate over C on FILE.

    With --test, --holdout or -o it then refits at the best C, and calibrates the model.
    Test rows play no part in either.

    \b
    Example:
      wwsvm tune penguins.csv --baselines -o penguins.wwsvm
    """
    Cs = PAPER_GRID if grid is None else read_floats(grid, "C")
    training.spare_inputs(output, file, test)
    rows = training.read_rows_to_train(file, test, holdout, settings.seed, reading)
    with training.progress("Cross-validating") as show:
        options = search_options | settings.keywords_for(tune)
        search = tune(rows.train, Cs=Cs, callback=lambda search: show(search.progress, ""), **options)
    print_findings(search.notes)
    refit = None
    if rows.test or output:
        refit = training.fit(rows, settings.for_refit(search.best_C), output, folds=search_options["folds"])
    if as_json:
        summary = json.loads(search.summary.to_json(orient="records", double_precision=15))
        facts = {"best_C": search.best_C, "summary": summary, "verdict": search.verdict, "refit": refit}
        training.print_facts(facts | {"metric": search.metric, "notes": rows.notes + search.notes}, True)
        return
    columns = dict.fromkeys(
        ["model", "C", search.metric, "spread", "accuracy", "balanced_accuracy", "seconds"]
    )
    click.echo(f"{search.summary[list(columns)].to_string(index=False, formatters=_FORMATS)}\n")
    if quality := search.quality:
        click.echo(f"The commonest class has {quality.commonest_share:.1%} of the rows.")
    click.echo(search.verdict)
    if refit:
        click.echo("\nRefitted on all training rows:")
        training.print_facts(refit, False)
