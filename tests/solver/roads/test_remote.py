import zipfile

import numpy as np
import pytest

from solver.roads import remote
from solver.roads.local import local_router
from solver.roads.router import RoutingError, no_progress
from tests.support import ROOT

PLACES = [46.0, -30.0] + np.random.default_rng(1).random((230, 2)) * [0.01, 0.026]


def local_minutes():
    return local_router(ROOT / "examples/harbour.osm", "car", no_progress).table(PLACES, 100, no_progress).minutes


def test_a_table_in_pieces_is_the_map_files_own_and_is_cached(server):
    with server() as (url, _):
        minutes = remote.remote_router(url, "car").table(PLACES, 100, no_progress).minutes
    assert np.array_equal(minutes, local_minutes())
    assert np.array_equal(remote.remote_router(url, "car").table(PLACES, 100, no_progress).minutes, minutes)


@pytest.mark.slow
def test_a_server_that_stops_halfway_is_named_and_the_table_goes_on_later(server, monkeypatch, tmp_path):
    monkeypatch.setattr(remote, "RETRIES", 1)
    with server() as (url, process):

        def stop_halfway(_, share):
            if share > 0.4:
                process.stdin.close()
                process.wait()

        with pytest.raises(RoutingError, match=r"127.0.0.1:\d+ does not answer.*goes on from there"):
            remote.remote_router(url, "car").table(PLACES, 100, stop_halfway)
    assert 4 <= len(list(tmp_path.glob("roads/answers/*"))) < 9
    with server(int(url.rpartition(":")[2])):
        minutes = remote.remote_router(url, "car").table(PLACES, 100, no_progress).minutes
    assert np.array_equal(minutes, local_minutes())


def test_the_command_says_where_the_coordinates_go(server, cli, write):
    stops = write("a.csv", "name,lat,lon,score\nH,46.0041,-29.9935,0\nA,46.008,-29.98,3\n")
    with server() as (url, _):
        done = cli("solve", stops, "--roads", url, "--budget", 60)
    assert "sent to 127.0.0.1" in done.err and "one profile" in done.err and " km" in done.out


def test_a_password_is_in_no_file_and_the_cache_is_private(server, cli, write, tmp_path):
    with server() as (url, _):
        url = url.replace("://", "://me:hunter2@")
        options = [ROOT / "examples/harbour.csv", "--roads", url, "--budget", "3h", "--date", "2027-03-02"]
        options += ["--depart", "9:00", "--time-limit", 0.05]
        cli("solve", *options, "--save-job", "out/job.yaml", "--out", "out/plan.json", "--out", "out/plan.html")
        assert "Give --roads in full" in cli("solve", "out/job.yaml", status=2).err
        cli("solve", "out/job.yaml", "--roads", url)
        instance = f"{{file: {options[0]}, roads: '{url}', budget: 3h, date: 2027-03-02, depart: '9:00'}}"
        path = write("e.yaml", f"instances: [{instance}]\nalgorithms: {{a: {{time_limit: 0.05}}}}")
        cli(path, "--backend", "serial", "--out", "out/results"), cli("archive", "out/results", "a.zip")
    zipfile.ZipFile("a.zip").extractall("out/unpacked")
    assert [path for path in tmp_path.rglob("*.*") if path.is_file() and b"hunter2" in path.read_bytes()] == [path]
    assert {path.stat().st_mode & 0o077 for path in tmp_path.glob("roads/answers/*")} == {0}
