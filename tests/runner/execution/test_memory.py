import pytest

from runner import load_runs


@pytest.mark.slow
def test_each_run_has_its_own_peak(cli, write):
    write("big.py", "def solve(problem, seed, mb):\n    bytes([1]) * (mb << 20)\n    return []")
    write("a.yaml", "instances: [chao/p5.2.b]\nalgorithms: {a: {solver: 'big:solve', mb: [300, 0]}}")
    cli("a.yaml", "--backend", "serial")
    large, small = load_runs("results/a")["peak_memory_mb"]
    assert large - small == pytest.approx(300, abs=20)
