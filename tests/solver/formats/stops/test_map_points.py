import json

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


def test_what_lies_deep_in_a_waypoints_extensions_is_not_its_own(write):
    extensions = "<score>7</score><cache><name>Oak</name><phone>555</phone>"
    extensions += "<logs><log><date>2026-01-01</date></log></logs></cache>"
    points = '<wpt lat="1" lon="1"><name>H</name></wpt>'
    points += f'<wpt lat="1" lon="1"><name>A</name><extensions>{extensions}</extensions></wpt>'
    problem = quietly(write("a.gpx", f"<gpx>{points}</gpx>"), budget=9, show="phone")
    assert (list(problem.ids), problem.scores.tolist(), problem.details["phone"][1]) == (["H", "A"], [0, 7], "555")


def test_an_overpass_export_is_read_with_its_buildings(write):
    outline = {"type": "Polygon", "coordinates": [[[4, 52], [4.002, 52], [4.002, 52.002], [4, 52]]]}
    tags = {"stars": "4", "happy_hours": "17:00-19:00", "start_date": "1902", "service_times": "Su 10:00"}
    features = [
        {
            "id": "node/1",
            "properties": {"@id": "node/1", "name": "Inn"},
            "geometry": {"type": "Point", "coordinates": [4, 52]},
        },
        {"id": "way/2", "properties": {"@id": "way/2"} | tags, "geometry": outline},
    ]
    problem = quietly(write("a.geojson", json.dumps({"features": features})), budget="5km")
    assert problem.coordinates[1].tolist() == pytest.approx([52.001, 4.001]) and not problem.features
