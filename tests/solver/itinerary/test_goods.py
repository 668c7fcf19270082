import json
from pathlib import Path

import pytest

pytestmark = pytest.mark.filterwarnings("ignore")
STOPS = """
name,x,y,score,Weight (kg),deliver_to,deliver_within,window,service_time,Phone
Depot,0,0,0,,,,,,
Hotel,5,0,5,50,Shelter,90,8:00-8:10,5,555 0101
Baker,10,0,5,70,,,8:00-8:20,5,555 0102
Grocer,15,0,5,20,,,8:25-8:30,5,555 0103
Market,5,5,5,100,,,9:00-9:10,5,555 0104
Shelter,20,0,,,,,9:20-10:00,5,555 0199
"""
DAY = ["a.csv", "--speed", 60, "--depart", "8:00", "--budget", "4h", "--capacity", 150, "--reload", "Depot"]
DAY += ["--column", "demand=Weight (kg)", "--show", "Phone"]


@pytest.fixture
def first(cli, write):
    write("a.csv", STOPS)
    return cli("solve", *DAY, "--out", "1.json").out


def test_only_goods_for_delivery_are_said_to_be_on_board(first):
    plan = json.loads(Path("1.json").read_text())
    assert plan["routes"] == [["Hotel", "Baker", "Grocer", "Depot", "Market", "Shelter"]]
    assert plan["on_board"] == [[50, 50, 50, 50, 50, 0]] and "Take or leave 70 kg" in first
    assert "stops since the start come to 90 kg; Keep on board 50 kg from Hotel" in first
    assert "stops since the last reload come to 100 kg" in first


def test_all_that_a_stopped_van_holds_comes_first_and_the_shelter_can_be_phoned(cli, first):
    text = cli("solve", *DAY, "--replan", "1.json", "--now", "8:22", "--stopped", 1, "--out", "2.html").out
    assert "stranded on 1, after Baker" in text and "50 kg from Hotel for Shelter, by 09:40; Phone: 555 0199" in text
    assert "70 kg from Baker (70 kg), if that was fetched" in text and "20 kg for Grocer (20 kg), if" in text
    assert "The delivery to Shelter from Hotel is dropped" in text
    before, changes = Path("2.html").read_text().split('class="headline"')[:2]
    assert "tel:5550199" in before and "It was at 08:25" in changes and "tel:5550103" in changes


def test_a_van_that_stops_on_its_way_home_has_not_arrived(cli, first):
    text = cli("solve", *DAY, "--replan", "1.json", "--now", "9:35", "--stopped", 1).out
    assert "stranded on 1, after Shelter" in text and "100 kg from Market" in text
