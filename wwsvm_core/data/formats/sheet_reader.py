"""A script: a workbook on standard input, and one sheet's rows as JSON lines on standard output.

A blank row is a blank line.
It runs in a process of its own, with a cap on memory: the workbook library allocates a sheet's whole
rectangle at once, and aborts the process if that fails. It imports nothing of ours, to start at once.
"""

import io
import json
import re
import sys
from collections import Counter
from contextlib import suppress
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

_LIKE_THOUSANDS = re.compile(r"-?\d{1,3}\.\d{3}")


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if _LIKE_THOUSANDS.fullmatch(text) else text  # 1.2340 can only be a decimal
    return str(value)


def row_text(row: list[Any]) -> str:
    texts = [] if row.count("") == len(row) else [cell_text(cell) for cell in row]
    return json.dumps(texts) if "".join(texts).strip() else ""


def table_size(sheet: CalamineSheet) -> float:
    """About how many cells lie in rows of one shape. Numbers count more than prose."""
    rows = sheet.to_python(nrows=200)
    shapes = Counter[int]()
    for row in rows:
        filled = [cell for cell in row if cell != ""]
        if len(filled) > 1:
            shapes[len(filled)] += sum(
                1 if isinstance(cell, str) and len(cell) > 20 else 4 for cell in filled
            )
    return sum(size for _, size in shapes.most_common(3)) * sheet.height / max(1, len(rows))


def rows_of(sheet: CalamineSheet) -> list[list[Any]]:
    """With a value that is merged down a column repeated in each of its rows."""
    rows: list[list[Any]] = sheet.to_python()
    top, left = sheet.start or (0, 0)
    for (first, column), (last, last_column) in sheet.merged_cell_ranges or ():
        if column == last_column and first >= top and 0 <= column - left < sheet.width:
            for row in rows[first - top + 1 : last - top + 1]:
                row[column - left] = rows[first - top][column - left]
    return rows


def main(request: dict[str, Any]) -> None:
    with suppress(ImportError, ValueError, OSError):  # Not every system can limit memory.
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (request["memory"], request["memory"]))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    except PasswordError:
        print(json.dumps({"locked": True}))
        return
    found = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in found]
    name = request["sheet"]
    if name is not None and name not in names:
        print(json.dumps({"sheets": names}))
        return
    visible = [sheet.name for sheet in found if sheet.visible == SheetVisibleEnum.Visible]
    sheets = map(workbook.get_sheet_by_name, [name] if name is not None else visible or names)
    sheet = max(sheets, key=table_size)
    top = sheet.start[0] if sheet.start else 0
    size = {"height": sheet.height, "width": sheet.width}
    read = sheet.height * sheet.width <= request["cells"]
    print(json.dumps({"sheets": names, "sheet": sheet.name, "top": top, "read": read, **size}))
    if read:
        sys.stdout.writelines(f"{row_text(row)}\n" for row in rows_of(sheet))


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
