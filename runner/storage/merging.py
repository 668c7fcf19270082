"""A result folder that `report` has merged from others. It holds a whole copy of each, as a part."""

import json
import os
import re
import shutil
from collections.abc import Iterable
from pathlib import Path

from runner.storage.run_plan import RunPlan, short_hash
from runner.storage.store import Store, write_whole, writing
from solver import InputError


def stores_in(folders: Iterable[Path]) -> list[Store]:
    """The stores of these result folders, each with a name that no other has."""
    stores = [store for folder in folders for store in _parts_of(folder) or [Store(folder)]]
    if len({store.name for store in stores}) < len(places := {store.folder.resolve() for store in stores}):
        for store in stores:
            store.name = store.folder.resolve().relative_to(os.path.commonpath(places)).as_posix()
    return stores


def merged_into(folder: Path, stores: list[Store], plans: list[RunPlan]) -> list[Store]:
    """`plans` are those of the stores, with the choices of this report. What an earlier merge copied here stays."""
    if (folder / "store" / "plan.json").exists():
        raise InputError(f"{folder}: holds another experiment's results. Name it too, or give --out another folder.")
    names = {_folder_name(store.name): store.name for store in stores}
    for store, plan in zip(stores, plans, strict=True):
        part = Store(folder / "store" / "parts" / _folder_name(store.name))
        if part.folder.resolve() != store.folder.resolve():
            with writing(part.folder):
                shutil.copytree(store.folder / "store", part.folder / "store", dirs_exist_ok=True)
        part.replace_plan(plan)
    write_whole(folder / "store" / "parts.json", json.dumps(names))
    return _parts_of(folder)


def _parts_of(folder: Path) -> list[Store]:
    if not (path := folder / "store" / "parts.json").exists():
        return []
    try:
        names = dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError):
        raise InputError(f"{path}: is damaged. Merge the folders again.") from None
    return [Store(folder / "store" / "parts" / Path(part).name, name=name) for part, name in names.items()]


def _folder_name(name: str) -> str:
    return name if re.fullmatch(r"\w[\w.-]*", name) else f"part-{short_hash(name)[:8]}"
