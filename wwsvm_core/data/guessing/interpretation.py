"""Read a training file's cells as labels and raw features, making every guess that the user left open."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from wwsvm_core.data import limits
from wwsvm_core.data.formats.contents import Contents, IndexedRows, Table
from wwsvm_core.data.guessing.label_guess import guess_label
from wwsvm_core.data.guessing.labels import as_classes, read_labels
from wwsvm_core.data.guessing.leaks import note_label_copies, note_split_label
from wwsvm_core.data.guessing.numerals import guess_decimal, note_decimal
from wwsvm_core.data.guessing.profile import Profile
from wwsvm_core.data.guessing.roles import assign_roles
from wwsvm_core.data.guessing.spelling import as_words, join_spellings
from wwsvm_core.data.guessing.stacking import stack_numbers
from wwsvm_core.data.options import ColumnOptions
from wwsvm_core.data.schema import Features, Schema
from wwsvm_core.data.texts import Texts
from wwsvm_core.support.errors import InputError
from wwsvm_core.support.wording import listed, quoted

_FIRST_COLUMN = "column 1"


class Reading(NamedTuple):
    """Every row of a file, labelled or not."""

    schema: Schema
    features: Features
    labels: pd.Categorical
    notes: list[str]


def interpret(contents: Contents, options: ColumnOptions) -> Reading:
    read = (
        _interpret_table(contents, options)
        if isinstance(contents, Table)
        else _interpret_libsvm(contents, options)
    )
    schema = replace(
        read.schema,
        classes=as_classes(list(read.labels.categories)),
        trim_labels=options.trim_labels is not False,
        merge_spellings=options.merge_spellings is not False,
    )
    return read._replace(schema=schema)


def table_columns(table: Table, decimal: str) -> list[Profile]:
    """Without the nameless, empty columns that a separator at each line's end leaves."""
    profiles = [Profile(column, table, decimal) for column in table.columns]
    while profiles and not profiles[-1].column.named and profiles[-1].kind == "empty":
        if len(profiles[-1].counts):  # "NA" all the way down is still a column.
            break
        profiles.pop()
    return profiles


def index_columns(rows: IndexedRows, indices: range) -> sparse.csr_matrix:
    """The columns of these indices. Those that the file never uses are 0."""
    matrix = rows.matrix
    if matrix.shape[1] > indices.stop or (rows.uses_index_zero and indices.start):
        matrix = matrix[:, indices.start : indices.stop]
        columns = matrix.indices
    else:
        columns = matrix.indices - indices.start
    return sparse.csr_matrix((matrix.data, columns, matrix.indptr), shape=(matrix.shape[0], len(indices)))


def refuse_overflow(rows: IndexedRows) -> None:
    values = rows.matrix.data
    if max(values.max(initial=0), -values.min(initial=0)) > limits.MAGNITUDE:
        at = np.argmax(np.abs(values) > limits.MAGNITUDE)
        row = int(np.searchsorted(rows.matrix.indptr, at, side="right")) - 1
        raise InputError(
            f"The value {values[at]:g} at index {rows.matrix.indices[at]}, on {rows.where(row)}, is so large "
            "that its square overflows in training. Scale the features: turn on the scale option."
        )


def _interpret_libsvm(rows: IndexedRows, options: ColumnOptions) -> Reading:
    if options.label not in (None, 1, "1", _FIRST_COLUMN) or options.roles:
        raise InputError(
            "In a LIBSVM file, the label starts each line and every feature is numeric. "
            "Leave out label and roles."
        )
    notes = list(rows.notes)
    indices = range(0 if rows.uses_index_zero else 1, rows.matrix.shape[1])
    if not indices:
        raise InputError("The file has labels but no features. Each line needs pairs such as 3:0.5.")
    if not options.scale:
        refuse_overflow(rows)
    if rows.uses_index_zero:
        notes.append("The file uses index 0, so its features are counted from 0.")
    labels = read_labels(as_words(rows.labels), _FIRST_COLUMN, False, options, notes)
    schema = Schema(_FIRST_COLUMN, (), indices=indices, sparse=True)
    return Reading(schema, Features(index_columns(rows, indices)), labels, notes)


def _interpret_table(table: Table, options: ColumnOptions) -> Reading:
    notes = list(table.notes)
    decimal = guess_decimal(table)
    profiles = table_columns(table, decimal)
    if len(profiles) < 2:
        raise InputError(
            "The file has only one column, and training needs a label and at least one feature. "
            "If its values are separated in an unusual way, set the delimiter option."
        )
    chosen = {table.find(column).name: role for column, role in options.roles.items()}
    label = _label_column(table, profiles, options.label, chosen, notes)
    declared = label.column.declared == "categorical"
    labels = read_labels(label.typed, label.name, declared, options, notes)

    others = [profile for profile in profiles if profile.name != label.name]
    unwanted = [other.name for other in others if other.column.role and other.name not in chosen]
    if unwanted:
        notes.append(
            f"Left out {listed(unwanted)}, which the file declares to be no features. Option: roles."
        )
    roles = assign_roles(others, dict.fromkeys(unwanted, "ignored") | chosen, notes)
    numeric = [profile for profile in others if roles[profile.name] == "numeric"]
    categorical = [profile for profile in others if roles[profile.name] == "categorical"]
    texts = {profile.name: Texts.of(profile.words()) for profile in others if roles[profile.name] == "text"}
    if not (numeric or categorical or texts):
        raise InputError(
            f"No feature is left: {listed(list(roles))} held ids, dates or nothing, or was set to ignored. "
            "Give a column the role numeric, categorical or text, or add columns that describe the rows."
        )
    notes += note_decimal(table, [profile.column for profile in numeric], decimal)

    is_sparse = any(profile.is_sparse for profile in numeric)
    numbers = stack_numbers(numeric, len(table.lines), is_sparse, notes)
    categories = {
        profile.name: join_spellings(profile.words(), options.merge_spellings, quoted(profile.name), notes)
        for profile in categorical
    }
    dense = {profile.name: profile.numbers for profile in numeric if not profile.is_sparse}
    note_label_copies(dense | categories, labels, notes)
    note_split_label(label, profiles, dense, notes)
    schema = Schema(
        label.name,
        (),
        columns=tuple(profile.name for profile in profiles),
        numeric=tuple(profile.name for profile in numeric),
        categorical=tuple(categories),
        has_header=table.has_header,
        decimal=decimal,
        sparse=is_sparse,
        text=tuple(texts),
    )
    features = Features(numbers, tuple(categories.values()), tuple(texts.values()))
    return Reading(schema, features, labels, notes)


def _label_column(
    table: Table, profiles: list[Profile], wanted: str | int | None, chosen: dict[str, str], notes: list[str]
) -> Profile:
    if wanted is None:
        return guess_label([profile for profile in profiles if profile.name not in chosen], notes)
    column = table.find(wanted)
    if column.name in chosen:
        raise InputError(f"{quoted(column.name)} is the label, so it cannot also be {chosen[column.name]}.")
    return next((profile for profile in profiles if profile.column is column), Profile(column, table, "."))
