"""A cache may be a folder in which the user keeps files too."""

import os

from solver.compiling import cache
from solver.roads.preparation import prepared
from solver.roads.remote import remote_router
from solver.roads.router import no_progress
from tests.solver.roads.conftest import programs  # noqa: F401
from tests.support import ROOT

USERS = ["town.osm.pbf", "old/map.osm", "download.part", "a.part/map.osm", "0" * 32, "1" * 20 + "/notes.txt"]


def aged(folder, names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("kept")
    for path in folder.rglob("*"):
        os.utime(path, (1, 1))


def left_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_only_our_own_maps_and_answers_go(programs, tmp_path):  # noqa: F811
    maps, answers, old = tmp_path / "roads/maps", tmp_path / "roads/answers", "a" * 24 + "-car"
    aged(maps, [*USERS, f"{old}/whole.json", f"{old}/map.osrm.edges", f"{old}/mine.txt"])
    aged(maps, ["top-scatter-abcd_123.part/map.osrm.ebg"])
    aged(answers, [*USERS, f"top-scatter-{'b' * 32}.json", f"top-scatter-{'c' * 32}.part"])
    new = prepared(ROOT / "examples/harbour.osm", "car", programs, no_progress).base.parent.name
    with remote_router("http://127.0.0.1:1", "car").connect():
        pass
    assert {name for name in left_in(maps) if not name.startswith(new)} == {*USERS, f"{old}/mine.txt"}
    assert left_in(answers) == set(USERS)


def test_only_our_own_kernels_go(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "MOST_VERSIONS", 1)
    aged(tmp_path / "kernels", [*USERS, "a" * 20 + "/solver.routes.tours.link-0"])
    (newest := tmp_path / "kernels" / ("b" * 20)).mkdir()
    (newest / "solver.routes.tours.link-0").touch()
    cache.prune()
    assert left_in(tmp_path / "kernels") == {*USERS, f"{newest.name}/solver.routes.tours.link-0"}
