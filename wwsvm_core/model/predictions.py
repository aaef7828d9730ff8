"""A model's predictions for a file, as the command and the page report them."""

import pandas as pd

from wwsvm_core.data.preparing.preparation import NewRows
from wwsvm_core.model.model import Model


def prediction_table(model: Model, rows: NewRows) -> pd.DataFrame:
    table = pd.DataFrame({"line": rows.lines, "predicted": model.predict(rows.X)})
    return table if rows.y is None else table.assign(label=rows.y)


def accuracy_sentence(table: pd.DataFrame) -> str | None:
    if "label" not in table:
        return None
    known = table.dropna(subset="label")
    return (
        f"Accuracy is {(known.label == known.predicted).mean():.1%} on the {len(known):,} rows with a label."
    )
