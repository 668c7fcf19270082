import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from solver import read


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_a_time_past_midnight_is_the_same_on_both_date_systems(epoch):
    book = openpyxl.Workbook()
    book.epoch = epoch
    for row in (["name", "x", "y", "score", "latest"], ["H", 0, 0, 0], ["A", 1, 0, 1, 25.5 / 24]):
        book.active.append(row)
    book.active["E3"].number_format = "h:mm"
    book.save("a.xlsx")
    assert read("a.xlsx", speed=60, depart="0:30", budget=60).time_windows[1, 1] == 1530
