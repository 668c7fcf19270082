import pytest

from solver import InputError, read


@pytest.mark.parametrize("row", ["1,2,3\n", '{"x": 1, "y": 2, "score": 3},'])
def test_an_oversize_file_is_refused_unread(write, monkeypatch, row):
    monkeypatch.setattr("solver.formats.files.text.read_bytes", None)
    with pytest.raises(InputError, match="limit of 101,000"):
        read(write("a.txt", ("x,y,score\n" if row[0] == "1" else '{"points": [') + row * 700_000), budget=1)
