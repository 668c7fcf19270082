import pytest

from solver.formats.cells.units import seconds_in


@pytest.mark.parametrize(
    "text", ["1:30", "01:30:00", "90 min", "1.5 h", "1,5 Std", "1h30", "1 hr 30 mins", "5400s", "PT1H30M"]
)
def test_a_duration_is_read_in_any_spelling(text):
    assert seconds_in(text) == 5400
