import warnings

import openpyxl
import pytest

from solver import ProblemWarning, read
from tests.solver.formats.helpers import TABLE, quietly


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE, "utf-8-sig"),
        (TABLE, "utf-16"),
        (TABLE, "utf-16-be"),
        (TABLE, "cp1252"),
        (TABLE.replace("\n", "\r\n"), "utf-8"),
        (TABLE.replace("\n", "\r"), "utf-8"),
        (TABLE.replace(",", "\t"), "utf-16"),
        (TABLE.replace(",", " , "), "utf-8"),
        ("sep=;\n" + TABLE.replace(",", ";").replace(".", ","), "utf-8"),
        (TABLE.replace(",", ";").replace(".", ",").replace("1000", "1.000,0"), "utf-8"),
        (TABLE.replace("1000", '"1,000"'), "utf-8"),
        ("Stops for Monday, week 3\n\n" + TABLE.replace("\n", "\n,,,\n"), "utf-8"),
        (TABLE + "Total,4.5,6.25,1007.5\n", "utf-8"),
        ("# made today\n" + TABLE + "# old,1,2,3\n", "utf-8"),
        ("Prize,Notes,Y,Name,X (km)\n,,0,home,0\n1000,hi,2.25,Zoë,1.5\n7.5,,4,007,3", "utf-8"),
    ],
)
def test_a_table_is_the_same_however_it_was_saved(write, text, encoding):
    with warnings.catch_warnings(action="ignore"):
        assert read(write("saved.csv", text, encoding), budget=9).digest == read(write("a.csv", TABLE), budget=9).digest


def test_a_workbook_with_a_cover_sheet_and_a_title(write):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Stops")
    for row in [["Monday"], [], ["id", "x", "y", "score"], ["home", 0, 0, 0], ["Zoë", 1.5, 2.25, 1e3], [7, 3, 4, 7.5]]:
        sheet.append(row)
    sheet["A6"].number_format = "000"
    book.save("stops.xlsx")
    assert read("stops.xlsx", budget=9).digest == read(write("a.csv", TABLE), budget=9).digest


def test_a_code_page_is_assumed_aloud_and_can_be_named(write):
    path = write("a.csv", TABLE.replace("Zoë", "Łódź"), "cp1250")
    with pytest.warns(ProblemWarning, match="Windows-1252"):
        read(path, budget=9)
    assert read(path, budget=9, encoding="cp1250").ids[1] == "Łódź"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("name", ["€12", "é", "Ärger über Öl", "£ ½ °", "Œuf – “x”", "plain"])
@pytest.mark.parametrize("rows", [1, 300])
def test_a_name_is_the_same_in_every_encoding(write, encoding, name, rows):
    text = "name,x,y,score\nH,0,0,0\n" + "".join(f"{name} {n},{n},1,5\n" for n in range(rows))
    assert quietly(write("a.csv", text, encoding), budget=9).ids[1] == f"{name} 0"
