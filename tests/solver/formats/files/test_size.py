import zipfile

import pytest
from openpyxl import Workbook

from solver import InputError, read


@pytest.mark.parametrize("row", ["1,2,3\n", '{"x": 1, "y": 2, "score": 3},'])
def test_an_oversize_file_is_refused_unread(write, monkeypatch, row):
    monkeypatch.setattr("solver.formats.files.text.read_bytes", None)
    with pytest.raises(InputError, match="limit of 101,000"):
        read(write("a.txt", ("x,y,score\n" if row[0] == "1" else '{"points": [') + row * 700_000), budget=1)


def workbook_with(part, change):
    book = Workbook()
    for row in (["name", "x", "y", "score"], ["Home", 0, 0, 0], ["A", 1, 0, 5]):
        book.active.append(row)
    book.save("plain.xlsx")
    with (
        zipfile.ZipFile("plain.xlsx") as plain,
        zipfile.ZipFile("a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as made,
    ):
        for name in plain.namelist():
            made.writestr(name, change(plain.read(name).decode()) if part in name else plain.read(name))
    return "a.xlsx"


def with_rows(rows):
    return workbook_with("sheet1", lambda text: text.replace("</sheetData>", f"{rows}</sheetData>"))


def packed_map(content):
    with zipfile.ZipFile("a.kmz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        packed.writestr("doc.kml", f"<kml>{content}</kml>")
    return "a.kmz"


HUGE = {
    "empty cells": lambda: with_rows("".join(f'<row r="{n}"><c r="XFD{n}"><v>1</v></c></row>' for n in range(4, 999))),
    "10,000,000 empty": lambda: with_rows("<row>" + "<c/>" * 11_000_000 + "</row>"),
    "1,048,576 rows": lambda: with_rows('<row r="2000000000"/>'),
    "beyond the limit": lambda: with_rows("<row/>" * 2_000_000),
    "styles.xml has": lambda: workbook_with("styles", lambda text: text.replace("</cellXfs>", "<xf/>" * 600_000)),
    "5,000,000 elements": lambda: packed_map("<a/>" * 6_000_000),
    "no points": lambda: packed_map("<a/>" * 200_000),
    "101,000 points": lambda: packed_map("<Placemark><Point></Point></Placemark>" * 110_000),
}


@pytest.mark.parametrize("cause", HUGE)
def test_a_small_file_that_is_huge_inside_is_refused_unparsed(monkeypatch, cause):
    name = HUGE[cause]()
    monkeypatch.setattr("openpyxl.load_workbook", None)
    monkeypatch.setattr("solver.formats.stops.map_points.read_xml", None)
    with pytest.raises(InputError, match=cause):
        read(name, budget=1)


def test_a_stray_cell_far_to_the_right_or_below_does_no_harm():
    assert read(with_rows('<row r="1048576"><c r="XFD1048576" s="0"/></row>'), budget=1).size == 2


def test_a_wide_header_over_many_short_rows_is_refused(write):
    with pytest.raises(InputError, match="20,000,000 cells"):
        read(write("a.csv", "x,y,score" + "," * 16_000 + "\n" + "1,2,3\n" * 2000), budget=1)
