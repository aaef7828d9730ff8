"""Parquet, whose columns come with their types."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from wwsvm_core.data import limits
from wwsvm_core.data.formats.contents import Table, distinct_names, require_table_size
from wwsvm_core.data.formats.frame import typed_column
from wwsvm_core.support.errors import InputError
from wwsvm_core.support.memory import format_size


def read_parquet(data: bytes) -> Table:
    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        _require_size(file.metadata)
        stored = file.read()
        stored.validate(full=True)
        notes: list[str] = []
        names = distinct_names(stored.column_names, notes)
        columns = [typed_column(name, cells) for name, cells in zip(names, stored.columns, strict=True)]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError("The Parquet file is damaged or cut short. Download or save it again.") from error
    return Table("Parquet", columns, np.arange(len(stored) if columns else 0) + 1, notes, "row")


def _require_size(metadata: pyarrow.parquet.FileMetaData) -> None:
    require_table_size(metadata.num_rows, metadata.num_columns)
    size = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
    if size > limits.FILE_BYTES:
        raise InputError(
            f"Unpacked, the file is {format_size(size)}, and the limit is {format_size(limits.FILE_BYTES)}. "
            "Keep a part of its rows."
        )
