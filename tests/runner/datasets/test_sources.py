import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from runner.datasets import sources
from runner.datasets.catalog import Benchmark
from runner.experiment.instances import benchmarks_matching
from solver import read
from tests.support import rows_of

TINY = "n 3\nm 1\ntmax 9\n0 0 0\n1 1 5\n2 2 0\n"


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "mirror"))
    threading.Thread(target=server.serve_forever).start()
    monkeypatch.setenv("TOP_DATA_MIRROR", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("TOP_OFFLINE")
    yield server
    server.shutdown()
    server.server_close()


def test_a_download_is_verified_and_cached(mirror, write, tmp_path):
    digest = read(write("mirror/dang/good.txt", TINY.replace(" ", ";"))).digest
    write("mirror/dang/altered.txt", TINY.replace("5", "6"))
    write("mirror/dang/portal.txt", "<html>Please log in</html>")
    supply = sources.Supply()
    found = [supply.get(Benchmark("dang", name, digest, 5, ())) for name in ("absent", "portal", "altered", "good")]
    assert [problem is not None for problem in found] == [False, False, False, True]
    assert [path.name for path in (tmp_path / "cache/dang").iterdir()] == ["good.txt"]
    assert "3 instances missing" in supply.complaint() and "not the published instance" in supply.complaint()


def test_fetch_gives_up_when_the_server_is_down(mirror, cli):
    mirror.shutdown()
    mirror.server_close()
    assert "82 instances missing (the download failed" in cli("data", "fetch", "dang", status=1).err


@pytest.mark.parametrize(
    ("answers", "wait", "requests", "is_found"),
    [
        ([429, 503, 200], "1", 3, True),
        ([500] * 99, None, 4, False),
        ([429] * 99, "3600", 1, False),
        ([404] * 99, None, 5, False),
    ],
)
def test_a_refusal_is_retried_and_a_lasting_one_ends_the_downloads(
    mirror, write, monkeypatch, answers, wait, requests, is_found
):
    asked, waited = [], []

    def answer(self):
        asked.append(self.path)
        self.send_response(answers[len(asked) - 1])
        self.send_header(*(("Retry-After", wait) if wait else ("Server", "test")))
        self.end_headers()
        self.wfile.write(TINY.encode())

    monkeypatch.setattr(SimpleHTTPRequestHandler, "do_GET", answer)
    monkeypatch.setattr("time.sleep", waited.append)
    supply, digest = sources.Supply(), read(write("a.txt", TINY)).digest
    found = [supply.get(Benchmark("dang", f"n{number}", digest, 5, ())) for number in range(1 if is_found else 50)]
    assert len(asked) == requests and all(found) == is_found and (not is_found or waited == [1, 1])
    assert is_found or f"answered {answers[0]}" in supply.complaint()


def test_pinned_addresses_name_the_files_folder():
    assert benchmarks_matching("oplib/a280-gen3-50")[0].url.endswith("/instances/gen3/a280-gen3-50.oplib")
    assert benchmarks_matching("chao/p4.2.a")[0].url.endswith("/Set4/p4.2.a.txt")
    assert benchmarks_matching("toptw/c101-m2")[0].url.endswith("/data/toptw/c101.txt")


def test_fetch_can_copy_files_for_another_machine(data, cli, tmp_path):
    assert f"82 in {data / 'dang'}" in cli("data", "fetch", "dang/eil*", "--to", "copy").out
    assert len(list(tmp_path.glob("copy/dang/*.txt"))) == 3


@pytest.mark.slow
def test_offline_an_experiment_runs_what_it_has(cli, write, tmp_path):
    text = "instances: [chao/p4.2.a, chao/p5.2.c]\nalgorithms: {ss: {solver: paper}}"
    done = cli(write("a.yaml", text), "--backend", "serial", "--out", "out", status=1)
    assert done.err.count("1 instance missing") == 2 and "data fetch chao" in done.err and "PARTIAL" in done.out
    assert [(row["instances"], row["partial"]) for row in rows_of(tmp_path / "out/summary.csv")] == [("1", "True")]


def test_a_changed_benchmark_file_is_refused(cli, write):
    write("data/chao/p4.2.a.txt", TINY)
    error = cli(write("a.yaml", "instances: [chao/p4.2.a]\nalgorithms: {ss: {}}"), status=2).err
    assert "differ from those of the published p4.2.a" in error
