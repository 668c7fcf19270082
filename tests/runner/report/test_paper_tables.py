import re
from pathlib import Path

import pytest

from tests.runner.helpers import SERIAL


@pytest.mark.slow
def test_the_papers_own_setting_is_shown_and_table_11_has_one_denominator(cli, write):
    grid = "{solver: paper, max_no_improvement: [1100, 1000, 900, 800, 200]}"
    cli(write("e.yaml", f"instances: ['chao/p5.2.[x-z]', chao/p6.3.n]\nalgorithms: {{ss: {grid}}}"), *SERIAL)
    for name in ("instances", "summary", "times", "head-to-head"):
        text = Path(f"out/export/paper-{name}.md").read_text()
        assert "=200] has the paper's own setting" in text and "Alkhazaleh" in text
        assert "has 1 run on each instance" in text and "Of 5 algorithms, that one and the best" in text
    tallies = re.findall(r"(\d+) / (\d+) / (\d+)", text)
    assert len({sum(map(int, each)) for each in tallies}) == 1
    assert "| A12 | Memetic algorithm, Bouly" in Path("out/export/paper-rivals.md").read_text()
