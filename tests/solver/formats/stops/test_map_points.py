import pytest

from tests.solver.formats.helpers import quietly


@pytest.mark.parametrize(
    ("name", "declared", "saved"),
    [("Мост", "windows-1251", "cp1251"), ("東京", "Shift_JIS", "cp932"), ("Café", "ISO-8859-1", "utf-8")],
)
def test_xml_is_read_in_the_encoding_that_it_declares(tmp_path, name, declared, saved):
    points = f'<wpt lat="1" lon="1"><name>{name}</name></wpt><wpt lat="1" lon="2"><name>b</name></wpt>'
    (path := tmp_path / "a.gpx").write_text(f'<?xml version="1.0" encoding="{declared}"?><gpx>{points}</gpx>', saved)
    assert list(quietly(path, budget=9).ids) == [name, "b"]
