import re
import shutil
from pathlib import Path

import pytest

from tests.runner.report.helpers import store
from tests.support import need, run


@pytest.mark.slow
@pytest.mark.parametrize("columns", ["onecolumn", "twocolumn"])
def test_every_table_is_legible_in_a_paper(cli, columns):
    need(shutil.which("pdflatex") and shutil.which("pdftohtml"), "needs pdflatex and pdftohtml")
    labels = [f"annealing[temperature={number},cooling=0.995]" for number in range(5)]
    store({label: {f"p{n}": [10_000 + n * k, 9_000] for n in range(160)} for k, label in enumerate(labels)}, 12_000)
    cli("report", "out", "--baseline", labels[0])
    names = [path.name for path in Path("out/export").glob("*.tex") if not path.name.startswith("all-")]
    tables = "".join(rf"Text. \input{{out/export/{name}}}\clearpage " for name in names)
    preamble = rf"\documentclass[{columns}]{{article}}\usepackage{{booktabs,graphicx}}"
    Path("paper.tex").write_text(rf"{preamble}\begin{{document}}{tables}\end{{document}}")
    log = run("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex").stdout
    assert not re.findall(r"Overfull \\hbox.*|Float too large.*", log)
    text = run("pdftohtml", "-xml", "-zoom", 1, "-stdout", "-i", "paper.pdf").stdout
    assert min(map(int, re.findall(r'fontspec id="\d+" size="(\d+)"', text))) >= 7
    assert text.count("p159") >= 5
