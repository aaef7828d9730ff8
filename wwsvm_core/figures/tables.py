"""The checks that a figure was given the table that it draws."""

import pandas as pd

from wwsvm_core.support.checks import require_type
from wwsvm_core.support.errors import InputError


def require_table(name: str, table: pd.DataFrame, column: str, description: str) -> None:
    """`column` is one that tells this kind of table from the others."""
    require_type(name, table, pd.DataFrame, description)
    if column not in table:
        raise InputError(f'{name} must be {description}, but this one has no column "{column}".')


def number_columns(history: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """These columns as numbers. One that the history lacks is all NaN."""
    table = history.reindex(columns=columns)
    for column in columns:
        try:
            table[column] = pd.to_numeric(table[column]).to_numpy()
        except (TypeError, ValueError) as error:
            raise InputError(f'The history\'s column "{column}" must hold numbers: {error}.') from error
    return table


def solver_column(history: pd.DataFrame, unnamed: str) -> list[str]:
    """Whose each row is. Joining a result's history to a race's leaves its rows without a name."""
    if "solver" not in history:
        return [unnamed] * len(history)
    return [unnamed if pd.isna(name) else str(name) for name in history["solver"].tolist()]
