"""Make a table of a text file's or a sheet's cells, without the rows that are not data."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wwsvm_core.data.cells import is_date, is_number
from wwsvm_core.data.formats.contents import Column, Table, distinct_names
from wwsvm_core.data.formats.layout import Layout
from wwsvm_core.support.wording import counted, quoted

_TOTAL = re.compile(r"(grand |sub)?totals?|sum|summe|gesamt|average|mean|median", re.IGNORECASE)
# These may also be somebody's name or a class, so they count only below a blank row.
_STATISTIC = re.compile(
    r"min(imum)?|max(imum)?|sd|st\.? ?d(ev)?\.?|standard deviation|var(iance)?|count|avg|summary",
    re.IGNORECASE,
)
_LONGEST_FOOTER = 10


def make_table(
    form: str, place: str, layout: Layout, cells: list[pa.ChunkedArray], lines: np.ndarray
) -> Table:
    notes = list(layout.notes)
    keep = ~_rows_equal_to(cells, [""] * len(cells))
    if len(cells) == 1:  # A blank line among a single column's values is a missing value.
        keep = np.logical_or.accumulate(keep[::-1])[::-1]
    if any(layout.names):
        repeats = _rows_equal_to(cells, layout.names)
        if repeats.any():
            notes.append(
                f"Skipped {counted(repeats.sum(), 'repeat')} of the header, from {place} {lines[repeats][0]}."
            )
        keep &= ~repeats
    last_rows = np.flatnonzero(keep)[-_LONGEST_FOOTER - 1 :]
    gaps = last_rows[1:][np.diff(lines[last_rows]) > 1]
    for row in last_rows[:0:-1]:
        footer = _footer_text(cells, int(row), after_gap=0 < len(gaps) <= 2 and row >= gaps[0])
        if footer is None:
            break
        keep[row] = False
        notes.append(f"Skipped {place} {lines[row]}, below the table: {quoted(footer)}.")
    if not keep.all():
        mask = pa.array(keep)
        cells, lines = [column.filter(mask) for column in cells], lines[keep]
    names = distinct_names(layout.names, notes)
    columns = [Column(*parts) for parts in zip(names, cells, map(bool, layout.names), strict=True)]
    return Table(form, columns, lines, notes, place)


def _rows_equal_to(cells: list[pa.ChunkedArray], texts: list[str]) -> np.ndarray:
    rows = np.arange(len(cells[0]))
    for column, text in zip(cells, texts, strict=True):
        if not len(rows):
            break
        left = column if len(rows) == len(column) else column.take(rows)
        rows = rows[pc.equal(pc.utf8_trim_whitespace(left), text).to_numpy()]
    equal = np.zeros(len(cells[0]), bool)
    equal[rows] = True
    return equal


def _footer_text(cells: list[pa.ChunkedArray], row: int, after_gap: bool) -> str | None:
    """The text that marks this last row as totals or a remark, if it is one."""
    filled = [(column, text) for column in cells if (text := column[row].as_py().strip())]
    words = [(column, text) for column, text in filled if not is_number(text) and not is_date(text)]
    if not words:
        return None
    column, text = words[0]
    name = text.rstrip(":")
    is_total = (_TOTAL.fullmatch(name) or (after_gap and _STATISTIC.fullmatch(name))) and (
        text == filled[0][1] or len(words) == 1
    )
    is_remark = len(filled) == 1 and len(cells) > 2 and " " in text
    if not (is_total or is_remark) or pc.sum(pc.equal(column, column[row])).as_py() > 1:
        return None  # A word that recurs is a value: "average" can be a class.
    if is_total and text != filled[0][1] and "total" not in text.lower():
        return None
    return text
