"""Workbooks."""

import datetime
import zipfile

import openpyxl
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P

from swelllib import InputError, read

# The water contents are stored as fractions and shown as percentages.
ROWS = [["Oedometer tests"], [], ["Sample", "w", "Ps (MPa)"], ["007", 0.185, 1.234], ["008", 0.21, 0.07]]


def write_xlsx(path, rows=ROWS, change=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in book.active["B"] if rows is ROWS else ():
        cell.number_format = "0.0%"
    if change:
        change(book)
    book.save(path)
    return path


def write_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Tests")
    for at, row in enumerate(ROWS):
        for column, value in enumerate(row):
            sheet.write(at, column, value, xlwt.easyxf(num_format_str="0.0%" if column == 1 else "General"))
    book.save(str(path))


def write_ods(path, rows=ROWS, change=None):
    book, table = OpenDocumentSpreadsheet(), Table(name="Tests")
    for row in rows:
        line = TableRow()
        for column, value in enumerate(row or [""]):
            kind = "percentage" if column == 1 else "float"
            cell = (
                TableCell(valuetype="string")
                if isinstance(value, str)
                else TableCell(valuetype=kind, value=value)
            )
            cell.addElement(P(text=str(value)))
            line.addElement(cell)
        table.addElement(line)
    if change:
        change(table)
    book.spreadsheet.addElement(table)
    book.write(str(path))


@pytest.mark.parametrize("write", [write_xlsx, write_xls, write_ods])
def test_workbooks_are_read_as_they_are_shown_whatever_their_name(tmp_path, write):
    write(tmp_path / "tests.dat")
    assert read(tmp_path / "tests.dat").table.to_dict("index") == {
        4: {"Sample": "007", "water_content": 18.5, "swelling_pressure": 1234},
        5: {"Sample": "008", "water_content": 21, "swelling_pressure": 70},
    }


def test_a_stored_percentage_has_a_decimal_point_beside_typed_commas(tmp_path):
    def as_percent(book):
        book.active["A2"].number_format = "0.0%"

    path = write_xlsx(tmp_path / "a.xlsx", [["Swell (%)"], [0.04125], [" 2,5 "]], as_percent)
    assert read(path).table["swelling_strain"].tolist() == [4.125, 2.5]


def test_errors_and_stray_cells_in_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Tests")
    for at, cell in enumerate(["LL", 50, 60]):
        sheet.write(at, 0, cell)
    sheet.row(3).set_cell_error(0, "#DIV/0!")
    sheet.write(4, 0, 70)
    book.save(str(tmp_path / "a.xls"))
    assert "#DIV/0!" in str(read(tmp_path / "a.xls").remarks)
    sheet.write(65_535, 255, "stray")
    book.save(str(tmp_path / "a.xls"))
    with pytest.raises(InputError, match="row 65,536 and column IV"):
        read(tmp_path / "a.xls")


def test_hidden_rows_and_stray_cells_in_ods(tmp_path):
    path = tmp_path / "a.ods"
    write_ods(path, change=lambda table: table.lastChild.setAttribute("visibility", "collapse"))
    assert "Hidden in the workbook, but read like the rest: row 5" in str(read(path).remarks)

    def stray(table):
        table.insertBefore(TableRow(numberrowsrepeated=999_000), table.lastChild)
        table.lastChild.lastChild.setAttribute("numbercolumnsrepeated", 20)

    write_ods(path, change=stray)
    with pytest.raises(InputError, match="stray cells"):
        read(path)


def test_a_percent_sign_that_is_only_decoration_scales_nothing(tmp_path):
    def decorate(book):
        book.active["B2"].number_format = '0.0"%"'

    path = write_xlsx(tmp_path / "a.xlsx", [["id", "w"], ["A", 18.5]], decorate)
    assert read(path).table["water_content"].item() == 18.5


def test_several_sheets(tmp_path):
    def add(*rows):
        def change(book):
            sheet = book.create_sheet("Other", 0)
            for row in rows:
                sheet.append(row)

        return write_xlsx(tmp_path / "a.xlsx", change=change)

    assert len(read(add(["Client", "Roads"], ["Job", 1234])).table) == 2
    two_tables = add(["LL", "PL"], [50, 20])
    with pytest.raises(InputError, match="'Other', 'Sheet' with --sheet"):
        read(two_tables)
    assert read(two_tables, sheet="other").table["plasticity_index"].item() == 30
    with pytest.raises(InputError, match="no sheet 'Third'"):
        read(two_tables, sheet="Third")


def test_merged_hidden_and_error_cells(tmp_path):
    def change(book):
        for cells in ("A1:A2", "B1:C1", "A3:A4"):
            book.active.merge_cells(cells)
        book.active.row_dimensions[4].hidden = True

    rows = [["Hole", "Atterberg limits"], [None, "LL", "PL"], ["BH1", 50, "#DIV/0!"], [None, 60, 20]]
    reading = read(write_xlsx(tmp_path / "a.xlsx", rows, change))
    assert reading.table["Hole"].tolist() == ["BH1", "BH1"]
    assert reading.table["plastic_limit"].isna().tolist() == [True, False]
    hidden, error = (remark.text for remark in reading.remarks if remark.level == "warning")
    assert "Hidden" in hidden and "row 4" in hidden
    assert "#DIV/0!" in error and "row 3" in error


def test_a_cell_merged_downwards_in_ods(tmp_path):
    def merge(table):
        _, upper, lower = table.childNodes
        upper.firstChild.setAttribute("numberrowsspanned", 2)
        lower.insertBefore(CoveredTableCell(), lower.firstChild)
        lower.removeChild(lower.childNodes[1])

    write_ods(tmp_path / "a.ods", [["LL", "w"], [60, 0.2], ["", 0.25]], merge)
    assert read(tmp_path / "a.ods").table.to_numpy().tolist() == [[60, 20], [60, 25]]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("=B2+1", "formula with no saved result"), (datetime.date(2024, 5, 12), "2024-05-12"), (True, "True")],
)
def test_cells_that_hold_no_measurement(tmp_path, cell, cause):
    with pytest.raises(InputError, match=f"'PL', row 3: .*{cause}"):
        read(write_xlsx(tmp_path / "a.xlsx", [["LL", "PL"], [50, 20], [60, cell]]))


def test_the_first_test_does_not_pass_for_a_missing_header(tmp_path):
    with pytest.raises(InputError, match="no table"):
        read(write_xlsx(tmp_path / "a.xlsx", [[0.5, 20], [0.6, 25], [0.7, 31]]), raw=True)


def test_workbooks_that_are_damaged_or_too_large(tmp_path):
    path = write_xlsx(tmp_path / "a.xlsx", change=lambda book: book.active.cell(999_000, 48, "stray"))
    with pytest.raises(InputError, match="row 999,000 and column AV.*stray cells"):
        read(path)
    path.write_bytes(path.read_bytes()[:1000])
    with pytest.raises(InputError, match="damaged"):
        read(path)
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed,
        packed.open("x", "w") as part,
    ):
        for _ in range(201):
            part.write(bytes(1_000_000))
    with pytest.raises(InputError, match="200 MB"):
        read(path)


def test_a_merged_heading_covers_only_its_own_columns(tmp_path):
    rows = [
        ["id", "Direct shear", None, None],
        [None, "w (%)", "Normal stress (kPa)", "Swell (%)"],
        ["A", 18, 100, 4],
    ]
    table = read(write_xlsx(tmp_path / "a.xlsx", rows, lambda book: book.active.merge_cells("B1:C1"))).table
    assert list(table) == ["id", "Direct shear w", "Direct shear Normal stress", "swelling_strain"]


def test_a_summary_sheet_does_not_compete_with_the_tests(tmp_path):
    def summarise(book):
        sheet = book.create_sheet("Summary")
        for row in (["Property", "Site"], ["Liquid limit", 60], ["Plastic limit", 25]):
            sheet.append(row)

    path = write_xlsx(tmp_path / "a.xlsx", change=summarise)
    assert len(read(path).table) == 2
    assert read(path, sheet="Summary").table["plasticity_index"].tolist() == [35]
