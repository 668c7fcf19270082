"""The rules of the contributors' map."""

import ast
import graphlib
import re
import shutil
import sys

from solver.fingerprints import sources_of
from tests.support import ROOT, run


def imports_of(package):
    found = {}
    for path in (ROOT / package).rglob("*.py"):
        text = re.sub(r"^if TYPE_CHECKING:.*\n(    .*\n|\n)+", "", path.read_text(), flags=re.MULTILINE)
        nodes = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.ImportFrom)]
        found[".".join(path.relative_to(ROOT).with_suffix("").parts)] = {node.module for node in nodes}
    return found


def test_runner_uses_few_modules_of_solver_and_solver_none_of_runner():
    used = {name for names in imports_of("runner").values() for name in names if name.split(".")[0] == "solver"}
    used = {name for name in used if not name.startswith("solver.itinerary.")}
    assert used == {
        "solver",
        "solver.errors",
        "solver.text",
        "solver.saving",
        "solver.wording",
        "solver.formats",
        "solver.toolkit",
    }
    assert not [name for names in imports_of("solver").values() for name in names if name.startswith("runner")]


def test_rooms_do_not_import_each_other_in_a_circle():
    rooms = {}
    for module, names in (imports_of("solver") | imports_of("runner")).items():
        room = ".".join(module.split(".")[:2])
        others = {".".join(name.split(".")[:2]) for name in names}
        rooms.setdefault(room, set()).update(others - {room})
    assert list(graphlib.TopologicalSorter(rooms).static_order())


def test_modules_do_not_import_each_other_in_a_circle():
    assert list(graphlib.TopologicalSorter(imports_of("solver") | imports_of("runner")).static_order())


def test_the_checker_imports_only_the_model_and_none_of_its_distances():
    used = {name for module, names in imports_of("solver/checking").items() for name in names if "solver" in name}
    assert used and all(name.startswith(("solver.model.", "solver.checking.", "solver.errors")) for name in used)
    records = {"arrays", "limits", "problem", "replan", "rules", "sizes", "time_text"}  # and none that computes routes
    assert {name.rpartition(".")[2] for name in used if name.startswith("solver.model.")} <= records
    searching = ("search", "hybrid", "paper", "routes", "exact", "evaluation", "diagnosis")
    theirs = {name for room in searching for names in imports_of(f"solver/{room}").values() for name in names}
    assert not [name for name in theirs if name.startswith("solver.checking")]
    source = "".join(path.read_text() for path in (ROOT / "solver/checking").glob("*.py"))
    assert not re.search(r"\.(travel|distance|between|shortest|may_follow|required_sets)\b", source)


def test_every_kernel_says_what_it_computes():
    kernels = [
        node
        for path in (ROOT / "solver").rglob("*.py")
        for node in ast.parse(path.read_text()).body
        if {"kernel", "inlined", "entry_point"} & set(map(ast.unparse, getattr(node, "decorator_list", [])))
    ]
    assert len(kernels) > 100 and not [node.name for node in kernels if not ast.get_docstring(node)]


def test_a_change_to_hybrid_leaves_the_fingerprint_of_paper():
    def fingerprints():
        script = "from solver.toolkit import fingerprint as of; print(of('hybrid'), of('paper'))"
        return run(sys.executable, "-c", script).stdout.split()

    copy = shutil.copytree(ROOT / "solver", "solver")
    hybrid, paper = fingerprints()
    with open(f"{copy}/hybrid/kernels/ruin.py", "a") as kernel:
        kernel.write("MOST_STRINGS = 6\n")
    assert [new == old for new, old in zip(fingerprints(), (hybrid, paper), strict=True)] == [False, True]


def test_a_fingerprint_follows_the_imports():
    hybrid, paper = (
        {path.relative_to(ROOT / "solver").as_posix() for path in sources_of(name, False)}
        for name in ("hybrid", "paper")
    )
    assert {"model/trips.py", "model/remaining.py", "hybrid/kernels/ruin.py", "exact/routes.py"} <= hybrid
    assert (
        not [name for name in hybrid if name.startswith(("paper/", "formats/", "bounds/"))] and "paper/run.py" in paper
    )
