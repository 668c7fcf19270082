import pytest

from solver.formats.cells.clock import clock_minutes


@pytest.mark.parametrize(
    "text", ["14:30", "14:30:00", "2:30 PM", "2.30pm", "2:30\u202fp.m.", "14h30", "14.30 Uhr", "2026-01-05 14:30:00"]
)
def test_a_clock_time_is_read_in_any_spelling(text):
    assert clock_minutes(text) == 870 and clock_minutes("12 am") == 0 and clock_minutes("14.30") is None
