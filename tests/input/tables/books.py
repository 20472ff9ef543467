"""Excel workbooks for the tests, made in memory."""

import io

import openpyxl


def workbook(sheets, formats=(), merged=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cell, number_format in formats:
        sheet[cell].number_format = number_format
    for cells in merged:
        sheet.merge_cells(cells)
    book.save(file := io.BytesIO())
    return io.BytesIO(file.getvalue())
