"""Read a column of numbers as people write them: 1,234.5, 1.234,5, 1 234,5, (4.5), $12, 7%."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wwsvm_core.data.cells import MISSING, MISSING_NUMBER, tidy
from wwsvm_core.data.formats.contents import Column, Table
from wwsvm_core.support.wording import Caution, quoted

_OTHER = {".": ",", ",": "."}
_GROUPED = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"  # thousands, or three decimals
_GAPS = pa.array([None, *sorted(MISSING | MISSING_NUMBER | {"None"})])
_CURRENCY = "[$€£¥₹]"
_SAMPLE = 400


def spread_sample(cells: pa.ChunkedArray, size: int = _SAMPLE) -> pa.ChunkedArray:
    if len(cells) <= size:
        return cells
    # Slices, since taking single cells would first join all the chunks.
    starts = np.linspace(0, len(cells) - size // 8, 8).astype(int)
    return pa.chunked_array([chunk for at in starts for chunk in cells.slice(at, size // 8).chunks])


def guess_decimal(table: Table, fallback: str | None = None) -> str:
    """The file's decimal mark, which settles values such as 1,234 that read both ways."""
    if table.decimal:
        return table.decimal
    sample = _samples(table.columns)
    by_custom = "," if table.semicolons and _count(sample, r"^[-+]?\d+,\d+$") else "."
    return _evident_mark(sample) or fallback or by_custom


def note_decimal(table: Table, numeric: Sequence[Column], decimal: str) -> list[str]:
    """Say what the marks in these columns were taken to mean, wherever there was any doubt."""
    if table.decimal:
        return []
    sample = _samples(numeric)
    if not (table.semicolons or _count(sample, ",")):
        return []
    either = _count(sample, f"{_pattern('.')}|{_pattern(',')}")
    points, commas = either - _count(sample, _pattern(",")), either - _count(sample, _pattern("."))
    notes: list[str] = []
    if points and commas:
        notes.append(Caution("Some numbers have a decimal point, and some a decimal comma. Option: decimal."))
    elif commas:
        notes.append("Numbers have a decimal comma. Option: decimal.")
    if commas or not points:
        for column in numeric[:200]:
            cells = _samples([column])
            marked = cells.filter(pc.match_substring_regex(cells, r"\d[.,]\d"))
            if len(marked) and _count(marked, _GROUPED) == len(marked):
                value = marked[0].as_py()
                if decimal in value and (points or commas) and not (points and commas):
                    continue
                meaning = "the decimal mark" if decimal in value else "a thousands separator"
                note = f"In {quoted(column.name)}, took the mark in {value} as {meaning}. Option: decimal."
                return [*notes, Caution(note)]
    return notes


def _samples(columns: Sequence[Column]) -> pa.Array:
    texts = [
        column.cells
        for column in columns[:: 1 + len(columns) // 500]
        if isinstance(column.cells, pa.ChunkedArray) and column.cells.type == pa.string()
    ]
    chunks = [
        chunk for cells in texts for chunk in spread_sample(cells, 20_000 // max(50, len(texts))).chunks
    ]
    return _bare(pa.chunked_array(chunks, pa.string()).combine_chunks())


def _count(texts: pa.Array, pattern: str) -> int:
    return int(pc.sum(pc.match_substring_regex(texts, pattern)).as_py() or 0)


class Numbers(NamedTuple):
    values: np.ndarray  # NaN where there is none
    stray_rows: np.ndarray = np.empty(0, np.int64)  # those that hold a word
    unlike_units: Sequence[str] = ()  # examples, such as 6% and 5


def read_numbers(cells: pa.ChunkedArray, decimal: str, forced: bool) -> Numbers:
    """Unless `decimal` is forced, it only settles values that read both ways."""
    if cells.type != pa.string():
        return Numbers(cells.cast(pa.float64(), safe=False).to_numpy())
    # From the quickest way to the most patient.
    if (values := _plain(cells, decimal)) is not None:
        return Numbers(values)
    if (values := _plain(_without_gaps(cells), decimal)) is not None:
        return Numbers(values)
    known = _without_gaps(pc.utf8_trim_whitespace(cells))
    if (values := _plain(known, decimal)) is not None:
        return Numbers(values)
    coded = known.fill_null("").combine_chunks().dictionary_encode()
    values, stray = _spelled(coded.dictionary, decimal, forced)
    codes = coded.indices.to_numpy()
    return Numbers(
        values[codes], np.flatnonzero(stray[codes]), _unlike_units(coded.dictionary.filter(~stray))
    )


def _unlike_units(cells: pa.Array) -> list[str]:
    """One number for each unit, if there are several: 6% beside 5, or $6 beside €5. Zero needs no unit."""
    examples = [_first_match(cells, re.escape(sign)) for sign in "%" + _CURRENCY.strip("[]")]
    if examples[0]:  # A bare number among dollars is in dollars, but 5 among percentages is read as 500%.
        examples.append(_first_match(cells, r"^[-+\s\d.,]*[1-9][\s\d.,]*$"))
    found = [example for example in examples if example]
    return found if len(found) > 1 else []


def _first_match(cells: pa.Array, pattern: str) -> str | None:
    matches = cells.filter(pc.match_substring_regex(cells, pattern))
    return matches[0].as_py() if len(matches) else None


def _without_gaps(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """With each spelling of a missing value as null."""
    return pc.if_else(pc.is_in(cells, _GAPS), None, cells)


def _plain(cells: pa.ChunkedArray, decimal: str) -> np.ndarray | None:
    try:
        _cast(cells.slice(0, 200), decimal)  # Failing is slow, so fail early if at all.
        return np.asarray(_cast(cells, decimal).to_numpy())
    except pa.ArrowInvalid:
        return None


def _cast(cells: pa.ChunkedArray, decimal: str) -> pa.ChunkedArray:
    if decimal == ",":  # A point then separates thousands, and must fail the cast.
        cells = pc.replace_substring(pc.replace_substring(cells, ".", "?"), ",", ".")
    return cells.cast(pa.float64())


def _spelled(texts: pa.Array, decimal: str, forced: bool) -> tuple[np.ndarray, np.ndarray]:
    texts = _bare(texts)
    percent = pc.ends_with(texts, "%").to_numpy(zero_copy_only=False)
    digits = pc.utf8_rtrim(texts, "% ") if percent.any() else texts
    first = decimal if forced else _evident_mark(digits) or decimal
    values = np.full(len(texts), np.nan)
    for mark in [first] if forced else [_OTHER[first], first]:
        valid = pc.match_substring_regex(digits, _pattern(mark))
        plain = pc.replace_substring_regex(digits.filter(valid), f"[{_OTHER[mark]} ']", "")
        values[valid.to_numpy(zero_copy_only=False)] = pc.replace_substring(plain, ",", ".").cast(
            pa.float64()
        )
    values[percent] /= 100
    values[pc.match_substring_regex(texts, "(?i)^[-+]?inf(inity)?$").to_numpy(zero_copy_only=False)] = np.inf
    missing = pc.is_in(pc.utf8_lower(texts), _GAPS).to_numpy(zero_copy_only=False)
    return values, np.isnan(values) & ~missing


def _bare(texts: pa.Array) -> pa.Array:
    """Without currency signs, in ASCII, and with the minus sign in front."""
    unusual = pc.match_substring_regex(texts, r"[^!-#%-'*-~]|-$")
    if not pc.any(unusual).as_py():
        return texts
    mended = [_bare_text(text) for text in texts.filter(unusual).to_pylist()]
    return pc.replace_with_mask(texts, unusual.fill_null(False), pa.array(mended, pa.string()))


def _bare_text(text: str) -> str:
    if len(text) > 60:
        return text.strip()
    text = tidy(unicodedata.normalize("NFKC", text)).replace("−", "-").replace("–", "-").replace("’", "'")
    text = re.sub(rf" ?{_CURRENCY} ?", "", text) if re.search(r"\d", text) else text
    return re.sub(r"^\(([\d.,' ]+%?)\)$|^([\d.,' ]+)-$", r"-\1\2", text)


def _pattern(mark: str) -> str:
    point, group = re.escape(mark), f"[{_OTHER[mark]} ']"
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"  # also 1,23,456
    return rf"^[-+]?(?:(?:{whole})(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?$"


def _evident_mark(texts: pa.Array) -> str | None:
    """The decimal mark under which more of the texts are numbers."""
    point, comma = (_count(texts, _pattern(mark)) for mark in ".,")
    return None if point == comma else "." if point > comma else ","
