import warnings

import pytest

from runner.datasets import by_rule
from runner.datasets.catalog import SETS, benchmarks
from runner.experiment.instances import benchmarks_matching
from solver import read, solve


def test_the_sets_have_their_sizes():
    sizes = {"chao": 387, "chao/paper": 172, "chao/compared": 158, "chao/157": 157, "dang": 82, "oplib": 17}
    sizes |= {
        "oplib/gen1": 86,
        "oplib/gen2": 86,
        "oplib/gen3": 86,
        "oplib/att*": 2,
        "oplib/*gen3*": 86,
        "toptw/c101": 4,
    }
    sizes |= {"toptw": 304, "toptw/solomon": 224, "toptw/cordeau": 80, "toptw/all-visited": 38}
    assert {name: len(benchmarks_matching(name)) for name in sizes} == sizes


def test_sets_built_by_rule_have_the_published_digests():
    built = [known for known in benchmarks("chao") if by_rule.follows_rule(known.name)]
    assert len(built) == 120 and all(by_rule.build(known.name).digest == known.digest for known in built)


@pytest.mark.slow
def test_every_file_has_its_digest(data):
    for known in (known for name in SETS for known in benchmarks(name)):
        assert read(data / known.set_name / known.file_name, **known.options).digest == known.digest, known.name


@pytest.mark.parametrize("solver", ["paper", "hybrid"])
@pytest.mark.slow
def test_all_chao_instances_finish_and_the_easy_ones_are_exact(data, solver):
    for known in benchmarks("chao"):
        with warnings.catch_warnings(action="ignore"):
            problem = read(data / "chao" / known.file_name)
            is_easy = known.best_known <= 60
            settings = {} if is_easy else {"population_size": 2, "max_no_improvement": 1}
            score = solve(problem, solver=solver, **settings).score
        assert score == known.best_known if is_easy else 0 < score <= known.best_known, known.name
