"""The beginning of each table in a CSV file or workbook, so that a person can choose its columns."""

from services.contracts.replies import SheetPreview, TablePreview
from services.formats.sheet import read_csv, read_rows
from services.formats.text import decode, is_workbook, unpack
from services.formats.workbook import read_workbook
from services.model.errors import InputError

_FIRST_ROWS = 4
_LONGEST_CELL = 200


def preview(file: bytes) -> TablePreview:
    if is_workbook(data := unpack(file)):
        found = {title: read_rows(rows, None) for title, rows in read_workbook(data).items()}
    else:
        found = {"": read_csv(decode(data), None)}
    sheets = [
        SheetPreview(
            title=title,
            headings=sheet.header.cells,
            rows=len(sheet.rows),
            first_rows=[
                [row.cell(place)[:_LONGEST_CELL] for place in range(len(sheet.header.cells))]
                for row in sheet.rows[:_FIRST_ROWS]
            ],
        )
        for title, sheet in found.items()
        if sheet is not None
    ]
    if not sheets:
        raise InputError("found no header row; a table should start with a row that names its columns", field="file")
    return TablePreview(sheets=sheets)
