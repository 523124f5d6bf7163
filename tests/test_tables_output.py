"""What paper_tables.py prints, in each format."""

import csv
import io
import json
import re

import pytest

import paper_tables
import scga
from common import tables


@pytest.mark.parametrize("style", ["text", "markdown", "csv", "json"])
def test_output_depends_on_the_seed(capsys, style):
    common = f"--table 1 --functions RC --trials 2 --format {style}"
    assert tables(capsys, common) == tables(capsys, common) != tables(capsys, f"{common} --seed 9")


def test_every_table_prints(capsys):
    text = tables(capsys, "--functions RC,F1,F2,F5 --trials 1 --format csv")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert {row["table"] for row in rows} == {
        "1",
        "2",
        "3",
        "4",
        "f2",
        "control",
        "readings",
        "wide",
        "parts",
        "bare",
    }


@pytest.mark.parametrize("style", ["text", "markdown"])
def test_people_get_the_table_first_and_a_short_legend_last(capsys, style):
    text = tables(capsys, f"--table control --table 1 --functions RC --trials 2 --format {style}")
    titles = re.findall(r"^(?:### )?(Table 1|Control):", text, re.MULTILINE)
    assert titles == ["Table 1", "Control"] and "Table 1" in text.splitlines()[0]
    assert "agreement" in text
    legend = text.split("\n\n")[-1]
    assert legend.startswith("2 trials a row") and len(legend.splitlines()) <= 4


def test_the_papers_tables_fit_in_100_columns(capsys):
    results = {  # two trials that differ greatly give the widest intervals
        e: [
            paper_tables._Trial(True, k * paper_tables._PUBLISHED[e.name].evals, 1e-9)
            for k in (1, 2)
        ]
        for key in paper_tables._PAPERS_OWN
        for e, _ in paper_tables._TABLES[key].plan
    }
    paper_tables._print_the_rest(paper_tables._PAPERS_OWN, results, range(2), "text", {})
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) <= 100
    assert re.search(r"paper +100 +351 +259 +452\n +YD +660 +32 +9538\n", text)


def test_a_table_is_printed_before_the_next_is_run(capsys, monkeypatch):
    run, printed = paper_tables._run, []

    def watched(*arguments):
        for finished in run(*arguments):
            printed.append(capsys.readouterr().out[:7])
            yield finished

    monkeypatch.setattr(paper_tables, "_run", watched)
    assert tables(capsys, "--table wide --table paper --functions RC,F1 --trials 1")[:4] == "Wide"
    assert printed == ["", "Table 1", "Table 3", ""]


@pytest.mark.parametrize("style", ["text", "markdown", "json"])
def test_the_legend_names_all_that_was_fitted(capsys, style):
    text = " ".join(tables(capsys, f"--quick --functions RC --trials 1 --format {style}").split())
    assert re.search("paper does not list its sizes, mu .* and M .* fitted both to each", text)
    assert re.search("no duplicate parents, .*knots and their neighbourhood, .*final stage", text)


def test_json_records_the_version(capsys):
    report = json.loads(tables(capsys, "--quick --functions RC --trials 1 --format json"))
    assert report["version"] == scga.__version__
