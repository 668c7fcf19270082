import json
import shutil
from pathlib import Path

import pytest

from tests.runner.report.helpers import page_text, spread, store
from tests.support import need, rows_of, run

NASTY = ["=1+1 <script>alert(1)</script>", '[a]_b & 50% #$x^{2}$ \\input{x} ~|"Zoë Łódź 東京']


@pytest.mark.parametrize(
    ("scores", "best_known", "claim"),
    [
        ({"a": spread(range(90, 100)), "b": spread(range(70, 90, 2))}, 100, "a is best. Its mean gap is 5.500%"),
        (
            {"a": spread([99, 98]), "b": spread([90, 91])},
            100,
            "a has the lowest mean gap, but its lead could be chance",
        ),
        # One huge win outweighs many losses in the mean, but the test favours the other side.
        ({"a": spread([100] + [98] * 30), "b": spread([1] + [99] * 30)}, 100, "The test does not put it ahead of b"),
        (
            {name: spread([99 - rank, 98]) for rank, name in enumerate("abcd")},
            100,
            "p = 1.0000). The test does not put it ahead of 3 of the 3 others",
        ),
        ({"a": spread([5, 6]), "b": spread([5, 6]), "c": spread([5, 6])}, 100, "The algorithms tie on 2 instances"),
        ({"a": spread([100])}, 100, "a reaches the best-known score on 1 of 1 instance"),
        ({"a": spread([0]), "b": spread([0])}, 0, "there is no instance with a score to compare them by"),
        ({"a": spread([3])}, 0, "Above the recorded best-known score on 1 instance: i0 (3 &gt; 0)"),
        ({"a": spread([7, 8])}, None, "no best-known score and no other algorithm"),
    ],
)
def test_the_page_opens_with_a_true_claim(cli, scores, best_known, claim):
    store(scores, best_known)
    cli("report", "out")
    assert claim in page_text()[:700]


@pytest.mark.parametrize(
    ("scores", "claim"),
    [
        ({"a": spread([None])}, "No run has finished"),
        ({"a": spread([9, None]), "b": spread([None, 9])}, "No algorithm can be called best"),
        ({"a": spread([9, 8]), "b": spread([None, None])}, "No algorithm can be called best"),
    ],
)
def test_failures_come_first(cli, with_plots, scores, claim):
    store(scores)
    cli("report", "out", status=1)
    text = page_text()
    assert text.index("PARTIAL") < text.index("it &lt;broke&gt;") < text.index(claim)


@pytest.mark.parametrize("best_known", [0, None])
def test_plots_need_no_usual_best_known_score_and_their_absence_is_said(cli, monkeypatch, best_known):
    store({"a": spread([3, 0])}, best_known)
    cli("report", "out")
    assert "plots were left out" in page_text() and not list(Path("out/export").glob("*.svg"))
    monkeypatch.delenv("TOP_NO_PLOTS")
    cli("report", "out")
    assert "plots were left out" not in page_text()
    assert Path("out/export/gaps.svg").is_file() is False  # a gap to itself or to 0 says nothing


def test_timed_runs_from_different_cpus_are_flagged(cli):
    store({"a": spread([1, 2])}, cpus=("old", "new"))
    assert "different CPUs (old, new)" in cli("report", "out").out and "different CPUs" in page_text()


def test_a_users_own_tables_replace_the_shipped_scores(cli, write):
    store({"a": spread([90, 45])}, None)
    best = write("best.csv", "Our records\r\n\r\nInstance;Best known\r\ni0;100,0\r\ni1;50\r\n", "utf-16")
    theirs = write("theirs.csv", "instance,Smith 2020\ni0,80\ni1,45\nother,1\n")
    cli("report", "out", "--best-known", best, "--compare", theirs)
    assert rows_of("out/summary.csv")[0]["gap_avg"] == "10"
    assert "| Smith 2020 | 2 | 1 / 1 / 0 | 5.000 |" in Path("out/export/published.md").read_text()
    cli("report", "out")
    assert not Path("out/export/published.md").exists()
    bad = write("bad.csv", "instance,best_known\ni0,1\ni0,2\n")
    assert "line 3: the instance 'i0' is repeated" in cli("report", "out", "--best-known", bad, status=2).err


@pytest.fixture
def nasty(cli, with_plots):
    names = NASTY + [f"i{number}" for number in range(23)]
    store({label: {name: [70 + n + k, 75] for n, name in enumerate(names)} for k, label in enumerate([*NASTY, "_c"])})
    cli("report", "out")


def test_names_are_inert_in_spreadsheets(nasty):
    assert rows_of("out/summary.csv")[0]["algorithm"] == "'" + NASTY[0]
    assert rows_of("out/runs.csv")[0]["instance"] == "'" + NASTY[0]
    assert json.loads(rows_of("out/runs.csv")[0]["routes"]) == []


def test_latex_compiles_and_keeps_names(nasty):
    need(shutil.which("pdflatex") and shutil.which("pdftotext"), "needs pdflatex and pdftotext")
    run("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all-tables.tex", cwd="out/export")
    text = run("pdftotext", "out/export/all-tables.pdf", "-").stdout
    assert "<script>alert(1)</script>" in text and "& 50% #$x" in text and "\\input{x}" in text
    assert Path("out/export/gaps.pdf").read_bytes().startswith(b"%PDF")


def test_the_page_sorts_and_filters_offline(nasty):
    from playwright.sync_api import sync_playwright

    need(chromium := shutil.which("chromium") or shutil.which("chromium-browser"), "needs Chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--host-resolver-rules=MAP * ~NOTFOUND"])
        page, trouble, requests = browser.new_page(), [], []
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address := Path("out/report.html").resolve().as_uri())

        def column(number):
            return page.locator(f"#instances tbody tr:visible td:nth-child({number})").all_inner_texts()

        assert column(1)[0] == NASTY[0]
        for is_descending in (False, True):
            page.locator("#instances").get_by_role("button", name="Mean gap").click()
            gaps = list(map(float, column(10)))
            assert len(gaps) == 75 and gaps == sorted(gaps, reverse=is_descending)
        page.locator("#instances input").fill("i17")
        assert column(1) == ["i17"] * 3
        page.set_viewport_size({"width": 360, "height": 700})
        page.locator("#instances .scroll").evaluate("box => box.scrollLeft = 500")
        assert page.locator("#instances tbody tr:visible td").first.bounding_box()["x"] > 0
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        links = page.locator("a:not([href^='#'])").evaluate_all("all => all.map(link => link.getAttribute('href'))")
        assert {"runs.csv", "export/summary.tex", "export/gaps.pdf"} <= set(links)
        assert [link for link in links if not Path("out", link).is_file()] == []
        assert page.evaluate("document.images.length >= 3 && [...document.images].every(i => i.naturalWidth > 0)")
        browser.close()
    assert not trouble and [url for url in requests if not url.startswith("data:")] == [address]


@pytest.mark.parametrize(("names", "said"), [(["p7.3.f", "p4.2.a"], True), (["p4.2.a"], False)])
def test_a_mean_that_the_paper_lacks_is_named(cli, names, said):
    store({"a": {name: [90] for name in names}}, benchmarks=True)
    cli("report", "out")
    assert "SS, from the paper" not in page_text()
    cli("report", "out", "--paper-tables")
    assert "SS, from the paper" in page_text()
    assert ("give no mean for p7.3.f" in page_text()) == said
