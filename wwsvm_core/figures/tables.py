"""The check that a figure was given the table that it draws."""

import pandas as pd

from wwsvm_core.support.checks import require_type
from wwsvm_core.support.errors import InputError


def require_table(name: str, table: pd.DataFrame, column: str, description: str) -> None:
    """`column` is one that tells this kind of table from the others."""
    require_type(name, table, pd.DataFrame, description)
    if column not in table:
        raise InputError(f'{name} must be {description}, but this one has no column "{column}".')
