"""Where an archive puts the user's folders, so that it need not name them."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from runner.storage.run_plan import RunPlan


class Places:
    """The experiment's folder and those near it keep their places beside each other, under files/."""

    def __init__(self, folder: str, others: Iterable[str], plans: list[RunPlan]) -> None:
        """`others` hold files to pack. Of `plans`, the first is the one that is packed."""
        builds = list(dict.fromkeys(code.build for code in plans[0].codes if code.build))
        self._folder, self._packed = folder, {each: f"builds/{number}" for number, each in enumerate(builds, 1)}
        loose = sorted({each for each in others if not any(map(Path(each).is_relative_to, builds))})
        groups = [folder]
        for each in loose:
            near = next((place for place, top in enumerate(groups) if _are_near(top, each)), None)
            if near is None:
                groups.append(each)
            else:
                groups[near] = os.path.commonpath([groups[near], each])
        self._top = groups[0]
        self._packed |= {top: f"files-{number}" for number, top in enumerate(groups[1:], 2)} | {self._top: "files"}
        named = [each for plan in plans for each in _folders_of(plan)]
        unpacked = dict.fromkeys(each for each in (os.path.expanduser("~"), *named) if not self.holds(each))
        self._shown = {each: f"/elsewhere-{number}" for number, each in enumerate(unpacked, 1)}
        self._shown |= {top: f"/{name}" for top, name in self._packed.items()}
        self._shown |= {each: os.path.basename(each) for plan in plans for each in programs_in_environments(plan)}
        tops = sorted((top for top in self._shown if Path(top).name), key=len, reverse=True)
        self._pattern = re.compile(rf"(?<![\w.~/])(?:{'|'.join(map(re.escape, tops)) or '(?!)'})(?![\w-])")

    def packed(self, path: str) -> str:
        top = max(filter(Path(path).is_relative_to, self._packed), key=len)
        return Path(self._packed[top], os.path.relpath(path, top)).as_posix()

    def holds(self, path: str) -> bool:
        return any(map(Path(path).is_relative_to, self._packed))

    def from_folder(self, path: str) -> str:
        return Path(os.path.relpath(self.packed(path), self.packed(self._folder))).as_posix()

    def is_beside_the_experiment(self, path: str) -> bool:
        return Path(path).is_relative_to(self._top)

    def without_folders(self, value: Any) -> Any:
        """Text, lists and mappings in which whole paths start at the archive's own folders."""
        if isinstance(value, dict):
            return {self.without_folders(key): self.without_folders(each) for key, each in value.items()}
        if isinstance(value, list):
            return list(map(self.without_folders, value))
        return self._pattern.sub(lambda match: self._shown[match[0]], value) if isinstance(value, str) else value


def programs_in_environments(plan: RunPlan) -> list[str]:
    """The installed programs that are named by a whole path of the user's. An archive finds them on the PATH."""
    names = (name for code in plan.codes for name in code.installed if os.path.isabs(name))
    return [name for name in names if not name.startswith(("/bin/", "/usr/"))]


def _folders_of(plan: RunPlan) -> list[str]:
    folders = [plan.folder, plan.working_folder]
    folders += [each for code in plan.codes for each in (code.root, code.build, code.working_folder)]
    files = [name for code in plan.codes for name in code.files]
    files += [name for file in plan.files.values() for name in file.files]
    files += re.findall(r"""file["']?: *["']?(/[^\s"',}]+)""", plan.file_text)
    return [*filter(None, folders), *(os.path.dirname(name) for name in files if os.path.isabs(name))]


def _are_near(one: str, other: str) -> bool:
    """Whether the way from one to the other stays below the root and within any home."""
    try:
        shared, home = Path(os.path.commonpath([one, other])), Path.home()
    except ValueError:  # they are on two drives
        return False
    return bool(shared.name) and (shared == home or not home.is_relative_to(shared))
