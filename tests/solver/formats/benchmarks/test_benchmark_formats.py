import pytest

from solver import check, read
from solver.formats.solution import read_solution
from tests.solver.formats.helpers import CHAO, OPLIB
from tests.support import need


@pytest.mark.parametrize(
    "text",
    [
        CHAO.replace("\n", " \r\n").strip(),
        CHAO.replace("\t", ";").replace(" ", ";"),
        CHAO.replace("\t", ";").replace(" ", ";").replace(".", ","),
        CHAO.replace("\t", ",").replace(" ", ","),
        CHAO.replace("\t", ", "),
        CHAO.replace("n ", "").replace("tmax ", "").replace("m ", ""),
        CHAO.replace("n 3", "1").replace("tmax ", "").replace("m ", ""),
        "A small one\n# from the lab\n\n" + CHAO,
    ],
)
def test_each_dialect_of_the_chao_format_gives_the_same_problem(write, text):
    clean = read(write("clean.txt", CHAO))
    assert (clean.routes, clean.budget, clean.end, clean.coordinates[1].tolist()) == (2, 7.5, 2, [2, 3.25])
    assert read(write("other.txt", text)).digest == clean.digest


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "0 1 2 1 0 3 2 3 0"),
        ("UPPER_ROW", "1 2\n3"),
        ("LOWER_ROW", "1 2 3"),
        ("UPPER_DIAG_ROW", "0 1 2 0 3 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 3 0"),
    ],
)
def test_each_tsplib_layout_gives_the_same_matrix(write, layout, weights):
    problem = read(write("a.oplib", OPLIB.format(layout, weights)))
    assert problem.matrix.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    assert check(problem, [[2]]).score == 9  # the depot's score counts


def test_oplib_solutions_have_their_published_cost_and_score(data):
    paths = sorted(data.glob("oplib/*.sol"))
    need(len(paths) == 17, "needs OPLib's .sol files")
    for path in paths:
        problem, solution = read(path.with_suffix(".oplib")), read_solution(path)
        verdict = check(problem, solution["routes"])
        assert (verdict.valid, verdict.score, verdict.lengths) == (True, solution["score"], solution["lengths"]), path
        rows = [problem.start, *map(problem.row, solution["routes"][0]), problem.start]
        assert problem.travel(rows[:-1], rows[1:]).sum() == solution["lengths"][0]  # the search's own distances


def test_benchmarks_with_time_windows_round_down(data):
    solomon, cordeau = read(data / "toptw/c101.txt"), read(data / "toptw/pr01.txt", routes=2)
    assert (solomon.travel(0, 1), solomon.budget, solomon.time_windows[1].tolist()) == (18.6, 1236, [912, 967])
    assert (cordeau.travel(0, 1), cordeau.routes, cordeau.service_times[1], cordeau.scores[1]) == (48.16, 2, 2, 12)
