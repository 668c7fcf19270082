"""Prepares a map for OSRM, once for each content, profile and version of the engine.

The work is done in a folder of its own, which gets its final name only when it is whole. So a preparation that is
interrupted, runs twice at once or meets a full disk leaves nothing that could be taken for a prepared map.
"""

import hashlib
import json
import os
import re
import shutil
import tempfile
import threading
import time
import zlib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from solver.errors import InputError
from solver.pruning import own_entries, remove_own
from solver.roads.cache import cache_folder
from solver.roads.profile import profile_text
from solver.roads.programs import Programs, running
from solver.roads.router import Box, RoutingError, ShowProgress
from solver.roads.tidying import is_untidy, write_tidy
from solver.wording import named

MEMORY_PER_BYTE = {".osm.pbf": 5.0, ".osm": 0.3}  # of the map; a preparation takes at least this
DAYS_UNUSED = 90
MOST_PLACES_FOR_MLD = 700
CONTRACTION_SECONDS, CONTRACTION_FACTOR = 8.0, 10.0  # it gets this long, plus this many times the extraction's time
_FINISHED, _UNFINISHED = "[0-9a-f]{24}-(car|bicycle|foot)", r"top-scatter-\w{8}\.part"
_OWN_FILES = r"map\.(osm|osm\.pbf|osrm[\w.]*|lua)|whole\.json"
LEAST_ROOM = 1 << 20  # bytes; with less free, a failure is put down to the disk
HOW_TO_CUT = "Cut out your area, as with: osmium extract --bbox WEST,SOUTH,EAST,NORTH large.osm.pbf -o town.osm.pbf"
# Lines of OSRM's log, with the share of the work that is done when each appears
_MILESTONES = {
    b"Parse ways": 0.05,
    b"Parsing finished": 0.3,
    b"edge-expanded": 0.4,
    b"r-tree": 0.55,
    b"Contracted graph": 0.95,
}


class PreparedMap(NamedTuple):
    base: Path  # what osrm-routed takes
    box: Box
    algorithm: str
    tidy_map: Path | None  # in place of the user's file


def prepared(path: Path, profile: str, programs: Programs, progress: ShowProgress, places: int = 0) -> PreparedMap:
    """MLD is quick to prepare. Contraction hierarchies give quicker tables, so they are tried for many places."""
    is_large = places > MOST_PLACES_FOR_MLD
    suffix, maps = suffix_of(path), cache_folder("maps")
    with running(programs.extract, "--version") as process:
        assert process.stdout is not None
        key = hashlib.sha256(process.stdout.read() + (programs.profiles / f"{profile}.lua").read_bytes())
    key.update(f"{profile_text(Path(), profile)}{is_large}".encode())
    if (needed := path.stat().st_size * MEMORY_PER_BYTE[suffix]) > psutil.virtual_memory().total:
        raise InputError(
            f"{path}: this map needs over {needed / 1e9:.0f} GB of memory, more than there is. {HOW_TO_CUT}"
        )
    with path.open("rb") as file:
        key.update(hashlib.file_digest(file, "sha256").digest())
    folder = maps / f"{key.hexdigest()[:24]}-{profile}"
    if (ready := _if_whole(folder)) is None:
        for stale in (*own_entries(maps, _UNFINISHED, 1), *own_entries(maps, _FINISHED, DAYS_UNUSED)):
            remove_own(stale, _OWN_FILES)
        try:
            maps.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(".part", "top-scatter-", maps, ignore_cleanup_errors=True) as work:
                _prepare(path, Path(work, f"map{suffix}"), programs, profile, progress, is_large)
                if _if_whole(folder) is None:
                    remove_own(folder, _OWN_FILES)
                    with suppress(OSError):  # another process has just done the same
                        os.rename(work, folder)
        except OSError as error:
            cause = error if isinstance(error, RoutingError) else error.strerror
            raise RoutingError(
                f"{path} could not be prepared in {maps}: {cause}. TOP_ROADS_CACHE names another folder."
            ) from None
    if (ready := ready or _if_whole(folder)) is None:
        raise RoutingError(f"{folder} is damaged and cannot be replaced. Delete it.")
    return ready


def suffix_of(path: Path) -> str:
    """By the content, since both OSRM and pyosmium go by the name."""
    try:
        with path.open("rb") as file:
            head = file.read(2000)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read: {error.strerror}. Give a map, or a URL that begins with http."
        ) from None
    if b"OSMHeader" in head[:20] or b"<osm" in head:
        return ".osm.pbf" if b"OSMHeader" in head[:20] else ".osm"
    what = (
        "is empty"
        if not head.strip()
        else "is packed. Unpack it first"
        if head[:2] in (b"BZ", b"PK", b"\x1f\x8b")
        else ""
    )
    raise InputError(
        f"{path}: this {what or 'is no OpenStreetMap extract'}. {named('roads')} takes an .osm.pbf or .osm file."
    )


def _if_whole(folder: Path) -> PreparedMap | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        facts = json.loads((folder / "whole.json").read_text())
        if all(_checksum(folder / name) == checksum for name, checksum in facts["checksums"].items()):
            with suppress(OSError):
                os.utime(folder)  # marks it as in use
            tidy_map = folder / "map.osm.pbf" if "map.osm.pbf" in facts["checksums"] else None
            return PreparedMap(folder / "map.osrm", Box(*facts["box"]), facts["algorithm"], tidy_map)
    return None


def _checksum(path: Path) -> int:
    total = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            total = zlib.crc32(chunk, total)
    return total


def _prepare(
    path: Path, source: Path, programs: Programs, profile: str, progress: ShowProgress, contracts: bool
) -> None:
    """Contraction takes minutes on a grid, so it has a time limit."""
    task, work = f"Preparing {path.name} for {profile}, once", source.parent
    base, script = work / "map.osrm", work / "map.lua"

    def run(*command: object, seconds: float = threading.TIMEOUT_MAX) -> bool:
        """False if it was not done in time."""
        with running(*command) as process:
            assert process.stdin is not None
            log, timer = [], threading.Timer(seconds, process.stdin.close)
            timer.start()
            try:
                for line in process.stdout or ():
                    log.append(line.decode(errors="replace"))
                    for share in (share for words, share in _MILESTONES.items() if words in line):
                        progress(task, share)
            finally:
                timer.cancel()
            if (status := process.wait()) and not process.stdin.closed:
                raise _failure(path, profile, work, status, "".join(log[-12:]))
        return not status

    progress(task, 0.0)
    if is_tidied := source.suffix == ".osm" and is_untidy(path):
        write_tidy(path, source := work / "map.osm.pbf")
    else:
        try:
            source.symlink_to(path.resolve())  # OSRM writes beside its input
        except OSError:
            shutil.copyfile(path, source)
    script.write_text(profile_text(programs.profiles, profile), "utf-8")
    begun, algorithm = time.monotonic(), "CH"
    run(programs.extract, "--profile", script, source)
    patience = CONTRACTION_SECONDS + CONTRACTION_FACTOR * (time.monotonic() - begun)
    if not (contracts and run(programs.contract, base, seconds=patience)):
        algorithm = "MLD"
        run(programs.partition, base)
        run(programs.customize, base)
    run(programs.routed, "--trial=1", "--ip", "127.0.0.1", "--port", 0, "--mmap=1", "--algorithm", algorithm, base)
    box = _box_of(source)
    if not is_tidied:
        source.unlink()
    checksums = {each.name: _checksum(each) for each in work.iterdir()}
    (work / "whole.json").write_text(json.dumps({"box": box, "algorithm": algorithm, "checksums": checksums}))
    work.chmod(0o755)
    progress(task, 1.0)


def _failure(path: Path, profile: str, work: Path, status: int, log: str) -> Exception:
    if (
        shutil.disk_usage(work).free < LEAST_ROOM
        or re.search("No space left|quota exceeded|File too large", log)
        or status == 128 + 25
    ):
        return RoutingError("the disk is full")
    if status == 128 + 9 or re.search("bad_alloc|enough memory|Cannot allocate", log):
        return InputError(f"{path}: the memory ran out while this map was prepared. {HOW_TO_CUT}")
    if re.search("no edges|empty|No edges", log):
        return InputError(
            f"{path}: this map has no roads for the profile {profile}. Use another extract or {named('profile')}."
        )
    said = re.sub(r"\x1b\[\d*m|\[[^]]*\] ", "", log.strip().rpartition("\n")[2]).strip()
    return InputError(
        f"{path}: this map is broken or cut short. Download it again. OSRM says: {said or f'status {status}'}"
    )


def _box_of(path: Path) -> Box:
    import osmium

    nodes = osmium.FileProcessor(path, osmium.osm.NODE)
    if not (box := nodes.header.box()).valid():
        for node in nodes:
            box.extend(node.location)  # type: ignore[union-attr]
    return Box(box.bottom_left.lat, box.bottom_left.lon, box.top_right.lat, box.top_right.lon)
