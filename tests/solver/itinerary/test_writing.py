import json
import os
from pathlib import Path

import pytest
from openpyxl import load_workbook

from solver import read, solve
from solver.itinerary.exports import WRITERS
from tests.support import need

pytestmark = pytest.mark.filterwarnings("ignore")
DAY = {"speed": 30, "date": "2027-03-01", "depart": "9:00", "budget": "4h"}
STOPS = "name,lat,lon,score\nHome,52.5,13.4,0\nA,52.51,13.41,5\nBlank,,,50\n"
FLAGS = ["s.csv", "--speed", 30, "--budget", "2h"]


def test_python_keeps_the_plan_that_was_read(write):
    solve(read(write("s.csv", STOPS), **DAY)).write("week.json")
    before = Path("week.json").read_text()
    solve(read("s.csv", replan="week.json", now="8:30", absent="1", **DAY)).write("week.json")
    assert Path("week.earlier-1.json").read_text() == before != Path("week.json").read_text()


def test_a_private_plan_and_its_copy_stay_private(cli, write):
    need(os.name == "posix", "needs file modes")
    solve(read(write("s.csv", STOPS), **DAY)).write("p.json")
    Path("p.json").chmod(0o600)
    cli("solve", *FLAGS, "--initial", "p.json", "--out", "p.json")
    solve(read("s.csv", initial="p.json", **DAY)).write("p.json")
    assert [path.stat().st_mode & 0o777 for path in Path().glob("p*.json")] == [0o600] * 3


def text_of(path):
    if path.endswith(".xlsx"):
        return "".join(str(cell) for sheet in load_workbook(path) for row in sheet.values for cell in row)
    return Path(path).read_bytes().replace(b"\r\n ", b"").decode()


@pytest.mark.parametrize("suffix", [".json", ".html", ".xlsx"])
def test_the_whole_plan_has_its_warnings_and_a_handout_has_none(cli, write, suffix):
    write("s.csv", STOPS.replace("A,", "Blank,,,1\nA,").replace("Blank,,,50", "B,52.5,13.41,5"))
    cli("solve", *FLAGS, "--out", f"whole{suffix}", "--out", f"{{vehicle}}{suffix}", "--out", "p.json")
    line = next(
        line
        for text in json.loads(Path("p.json").read_text())["warnings"]
        for line in text.split("\n")
        if "Blank" in line
    )
    assert line.split("'")[0] in text_of(f"whole{suffix}") and "Blank" not in text_of(f"1{suffix}")


@pytest.mark.parametrize("suffix", WRITERS)
def test_names_keep_their_joiners_soft_hyphens_and_spaces(cli, write, suffix):
    name = "Muse\u00adum\u00a0\u06a9\u062a\u0627\u0628\u200c\u0641 \U0001f469\u200d\U0001f373"
    write("s.csv", STOPS.replace("A,", f"{name},"))
    assert name in cli("solve", *FLAGS, "--date", "2027-03-01", "--depart", "9:00", "--out", f"p{suffix}").out
    assert name in text_of(f"p{suffix}")
