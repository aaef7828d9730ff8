"""Columns that come with their types: a DataFrame's, and by way of Arrow a Parquet file's."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from wwsvm_core.data.formats.contents import Column, Contents, Table, distinct_names, require_table_size


def read_frame(frame: pd.DataFrame) -> Table:
    """The index is not a column. Rows are counted from 1."""
    require_table_size(*frame.shape)
    notes: list[str] = []
    names = distinct_names([str(name) for name in frame.columns], notes)
    columns = [
        typed_column(name, pa.table({name: _as_arrow(values)})[name])
        for name, (_, values) in zip(names, frame.items(), strict=True)
    ]
    return Table("DataFrame", columns, np.arange(len(frame)) + 1, notes, "row", frame=frame)


def own_columns(contents: Contents) -> pd.DataFrame:
    """The columns as they were written, so that an id such as 007 stays that. Sparse ones are left out."""
    if not isinstance(contents, Table):
        columns = [Column("label", contents.labels)] if contents.labels.drop_null() else []
    elif contents.frame is None:
        columns = [column for column in contents.columns if isinstance(column.cells, pa.ChunkedArray)]
    else:
        return contents.frame
    cells = {at: pd.arrays.ArrowExtensionArray(column.cells) for at, column in enumerate(columns)}
    frame = pd.DataFrame(cells, index=range(len(contents.lines)))
    return frame.set_axis([column.heading or column.name for column in columns], axis="columns")


def typed_column(name: str, cells: pa.ChunkedArray) -> Column:
    if pa.types.is_dictionary(cells.type):
        return Column(name, cells.cast(cells.type.value_type).cast(pa.string()), declared="categorical")
    if pa.types.is_integer(cells.type):
        return Column(name, cells, declared="numeric")
    if pa.types.is_floating(cells.type) or pa.types.is_decimal(cells.type):
        numbers = cells.cast(pa.float64())
        return Column(name, pc.if_else(pc.is_nan(numbers), None, numbers), declared="numeric")
    if pa.types.is_boolean(cells.type):
        return Column(name, pc.if_else(cells, "True", "False"))
    try:
        return Column(
            name, cells.cast(pa.string()), declared="date" if pa.types.is_temporal(cells.type) else None
        )
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):  # lists, records and raw bytes
        return Column(name, pa.chunked_array([pa.nulls(len(cells), pa.string())]), declared="nested")


def _as_arrow(values: pd.Series) -> pa.Array:
    if isinstance(values.dtype, pd.SparseDtype):
        values = values.sparse.to_dense()
    if values.dtype.kind in "iufmM":
        return pa.array(values, from_pandas=True)
    # Any other cell is its text, so that one column may mix words, numbers and truth values.
    texts = pa.array([str(value) for value in values], pa.string(), mask=values.isna().to_numpy())
    return texts.dictionary_encode() if isinstance(values.dtype, pd.CategoricalDtype) else texts
