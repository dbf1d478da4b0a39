import datetime
import io
import tracemalloc
import zipfile

import openpyxl
import pytest
import xlwt

from cellweb.measurements import Choices, DataError, read
from cellweb.settings import MEGABYTE, limits


def workbook(number_format="General", **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in sheet["B"]:
            cell.number_format = number_format
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def padded(data, member, filler):
    """The archive with filler after one member's XML."""
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name) + filler * (name == member), zipfile.ZIP_DEFLATED, 1)
    return stream.getvalue()


def test_the_first_sheet_with_a_table_is_read_and_others_can_be_chosen():
    data = workbook(
        About=[["Plate 3"]],
        First=[["Growth"], [], ["day", "n"], [0, 1.234], [1, 2.345]],
        Second=[["day", "n"], [0, 7], [1, 8]],
    )
    reading = read(data)
    assert reading.table["value"].tolist() == [1.234, 2.345]
    assert (reading.choices.sheet, reading.choices.header_row) == ("First", 3)
    assert read(data, choices=Choices(sheet="Second")).table["value"].tolist() == [7, 8]
    with pytest.raises(DataError) as caught:
        read(data, choices=Choices(sheet="Third"))
    assert caught.value.options == ["About", "First", "Second"]


def test_cells_formatted_as_percent_are_confluence():
    reading = read(workbook("0%", Plate=[["time", "A1"], [0, 0.07], [1, 0.5]]))
    assert (reading.table["value"].tolist(), reading.choices.quantity) == ([7, 50], "confluence")


@pytest.mark.parametrize("start", [datetime.datetime(2025, 1, 2, 9), datetime.timedelta(0)])
def test_dates_and_durations_become_hours(start):
    reading = read(workbook(Plate=[["time", "n"], [start, 1], [start + datetime.timedelta(hours=36.5), 2]]))
    assert (reading.table["time"].tolist(), reading.unit) == ([0, 36.5], "hours")


def test_the_size_limit_holds_before_and_after_unpacking():
    filler = b" " * (limits().max_upload_mb * MEGABYTE + 1)
    with pytest.raises(DataError, match=r"“big\.csv” is larger than"):
        read(filler, "big.csv")
    with pytest.raises(DataError, match="unpacks to more than"):
        read(padded(workbook(Plate=[["time", "n"], [0, 1]]), "xl/styles.xml", filler))


@pytest.mark.parametrize(
    ("data", "message"),
    [(b"PK\x03\x04 cut", "damaged"), (b"\xd0\xcf\x11\xe0", "damaged"), (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "image")],
)
def test_other_files_are_named(data, message):
    with pytest.raises(DataError, match=message):
        read(data)


def scattered(**sheets):
    """Each sheet is a dict of values by (row, column)."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for (row, column), value in cells.items():
            sheet.cell(row, column, value)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_what_is_built_follows_the_cells_that_exist_and_not_how_far_out_they_lie():
    notes = {(row * 3000, 16_384): "note" for row in range(1, 301)}
    table = {(1, 2): "day", (1, 3): "n", (1, 16_384): "remark"}
    table |= {(day + 2, column): day for day in range(500) for column in (2, 3)}
    table |= {(day + 2, 16_384): "fine" for day in range(500)}
    data = scattered(A=notes, B=notes, C=notes, D=table)
    read(workbook(Plate=[["day", "n"], [0, 7]]))  # so that no import is counted
    tracemalloc.start()
    try:
        reading = read(data, choices=Choices(time="2"))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (reading.choices.sheet, reading.table["value"].tolist()) == ("D", list(range(500)))
    assert peak < 5 * MEGABYTE  # one sheet of notes, laid out in full, takes 39


def test_cells_that_span_far_more_than_they_fill_are_refused():
    with pytest.raises(DataError, match="spans too many cells"):
        read(scattered(Diagonal={(step, step): step for step in range(1, 2000)}))


def test_a_sheet_that_is_too_large_does_not_hide_a_small_one():
    data = workbook(Raw=[["time", "n"], [0, 1]], Small=[["day", "n"], [0, 7], [1, 8]])
    data = padded(data, "xl/worksheets/sheet1.xml", b" " * (limits().max_upload_mb * MEGABYTE + 1))
    assert read(data).table["value"].tolist() == [7, 8]
    with pytest.raises(DataError, match="“Raw” unpacks to more than") as caught:
        read(data, choices=Choices(sheet="Raw"))
    assert caught.value.options == ["Small"]


def xls(times, time_format):
    book = xlwt.Workbook()
    book.add_sheet("About").write(0, 0, "Plate 3")
    sheet = book.add_sheet("Plate")
    sheet.write(1, 1, "time")
    sheet.write(1, 2, "B2")
    for row, (time, share) in enumerate(zip(times, (0.07125, 0.5), strict=True), 2):
        sheet.write(row, 1, time, xlwt.easyxf(num_format_str=time_format))
        sheet.write(row, 2, share, xlwt.easyxf(num_format_str="0%"))
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def ods(rows, start=""):
    """Each row is the XML of its cells."""
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    spare = '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'{start}<d><table:table table:name="Plate">{body}{spare}</table:table></d>')
    return stream.getvalue()


def ods_cell(kind, value, repeats=1):
    key = f"{kind}-value" if kind in ("date", "time") else "value"
    attributes = f'office:value-type="{kind}" office:{key}="{value}" table:number-columns-repeated="{repeats}"'
    comment = "<office:annotation><text:p>checked</text:p></office:annotation>"
    return f"<table:table-cell {attributes}>{comment}<text:p>{value}</text:p></table:table-cell>"


def ods_plate(kind, times):
    rows = (ods_cell(kind, t) + ods_cell("percentage", v) for t, v in zip(times, (0.07125, 0.5), strict=True))
    return ods([ods_cell("string", "time") + ods_cell("string", "B2"), *rows])


@pytest.mark.parametrize(
    "data",
    [
        xls([datetime.datetime(2025, 1, 2, 9), datetime.datetime(2025, 1, 3, 21, 30)], "d/m/yy h:mm"),
        xls([0, 36.5 / 24], "[h]:mm"),
        ods_plate("date", ["2025-01-02T09:00:00", "2025-01-03T21:30:00"]),
        ods_plate("time", ["PT00H00M00S", "PT36H30M00S"]),
    ],
    ids=["xls dates", "xls durations", "ods dates", "ods durations"],
)
def test_xls_and_ods_read_as_xlsx_does(data):
    reading = read(data)
    assert reading.table.to_numpy().tolist() == [["B2", 0, 7.125], ["B2", pytest.approx(36.5), 50]]
    assert (reading.unit, reading.quantity, reading.choices.sheet) == ("hours", "confluence", "Plate")


def test_repeated_cells_of_an_ods_file_are_laid_out_and_entities_are_not():
    heading = "".join(ods_cell("string", name) for name in ("day", "K", "L"))
    rows = [heading, ods_cell("float", 0) + ods_cell("float", 5, 2), ods_cell("float", 9, 3)]
    assert read(ods(rows)).table["value"].tolist() == [5, 9, 5, 9]
    with pytest.raises(DataError, match="damaged"):
        read(ods(rows, start='<!DOCTYPE d [<!ENTITY a "a">]>'))


def test_prism_replicates_stay_apart_and_excluded_values_stay_out():
    reading = read(
        '<GraphPadPrismFile xmlns="http://graphpad.com/prism/Prism.htm"><Table><Title>Growth</Title>'
        "<XColumn><Title>Days</Title><Subcolumn><d>0</d><d>2</d></Subcolumn></XColumn><YColumn><Title>Control</Title>"
        '<Subcolumn><d>1.125</d><d>9</d></Subcolumn><Subcolumn><d>6</d><d Excluded="1">99</d></Subcolumn>'
        "</YColumn></Table></GraphPadPrismFile>"
    )
    assert reading.table["value"].tolist() == [1.125, 9, 6]
    assert reading.groups() == {"Control": ["Control rep 1", "Control rep 2"]}
    assert "Left out 1 value marked as excluded in Prism." in reading.notes
