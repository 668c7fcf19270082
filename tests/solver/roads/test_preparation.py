import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from solver import InputError
from solver.roads.preparation import MEMORY_PER_BYTE, prepared
from solver.roads.router import no_progress
from tests.support import ROOT, RUNNER, run_with_small_files, wait_until

MAP = ROOT / "examples/harbour.osm"
STOPS = "name,lat,lon,score\nH,46.0041,-29.9935,0\nA,46.008,-29.98,3\n"


def test_a_map_is_prepared_once_for_each_content_and_profile(programs):
    tasks = []
    first = prepared(MAP, "car", programs, no_progress)
    assert (
        prepared(Path(shutil.copy(MAP, "other name.xml")), "car", programs, lambda *each: tasks.append(each)) == first
    )
    assert not tasks and prepared(MAP, "foot", programs, no_progress) != first


def test_two_preparations_at_once_leave_one_map(programs, tmp_path):
    with ThreadPoolExecutor() as pool:
        assert len(set(pool.map(lambda _: prepared(MAP, "car", programs, no_progress), range(2)))) == 1
    assert len(list(tmp_path.glob("roads/maps/*"))) == 1


def test_an_interrupted_or_damaged_preparation_is_done_again(programs, tmp_path):
    def interrupt(_, share):
        if share > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        prepared(MAP, "car", programs, interrupt)
    assert not list(tmp_path.glob("roads/maps/*"))
    graph = prepared(MAP, "car", programs, no_progress).base.with_suffix(".osrm.geometry")
    graph.write_bytes(bytes(graph.stat().st_size))
    assert any(prepared(MAP, "car", programs, no_progress).base.with_suffix(".osrm.geometry").read_bytes())


@pytest.mark.slow
def test_a_disk_without_room_is_named_and_nothing_is_left(write, tmp_path):
    command = [*RUNNER, "solve", write("a.csv", STOPS), "--roads", MAP, "--budget", 60]
    done = run_with_small_files(3000, *command)
    assert "the disk is full" in done.stderr and "Traceback" not in done.stderr
    assert not list(tmp_path.glob("roads/maps/*"))


@pytest.mark.slow
def test_the_engine_listens_on_loopback_and_ends_with_a_killed_command():
    program = (
        "import pathlib, sys, time; from solver.roads.local import local_router\n"
        "with local_router(pathlib.Path(sys.argv[1]), 'car', print).connect(): print('up', flush=True); time.sleep(99)"
    )
    with subprocess.Popen([RUNNER[0], "-c", program, MAP], stdout=subprocess.PIPE) as process:
        assert b"up\n" in process.stdout
        children = psutil.Process(process.pid).children(recursive=True)
        assert {each.laddr.ip for child in children for each in child.net_connections()} == {"127.0.0.1"}
        process.kill()
    wait_until(lambda: all(not each.is_running() or each.status() == "zombie" for each in children), 20)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("name,x,y", "no OpenStreetMap extract"),
        ('<osm version="0.6"><node id="1" lat="1" lon="1"/></osm>', "no roads for the profile car"),
        (MAP.read_text()[:9000], "broken or cut short"),
    ],
    ids=["empty", "table", "no roads", "cut short"],
)
def test_a_bad_map_is_named(programs, write, text, message):
    with pytest.raises(InputError, match=message):
        prepared(write("bad.osm", text), "car", programs, no_progress)


def test_a_map_too_large_for_the_memory_gets_advice(programs, monkeypatch):
    monkeypatch.setitem(MEMORY_PER_BYTE, ".osm", 1e12)
    with pytest.raises(InputError, match="osmium extract"):
        prepared(MAP, "car", programs, no_progress)
