"""The pictures are current, and can be drawn again."""

import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import figures
import plot_results
from common import ROOT, tables


@pytest.mark.parametrize("name", ["moves", "crossover", "mutation", "initial", "population"])
def test_the_figures_are_current(name):
    committed = (ROOT / "docs" / "figures" / f"{name}.svg").read_text(encoding="utf-8")
    assert getattr(figures, name)() == committed


def test_the_results_picture_has_two_marks_for_each_row_and_measure(capsys):
    arguments = "--table 1 --table 3 --table 4 --table f2 --table wide --trials 4 --format json"
    picture = plot_results.draw(
        json.loads(tables(capsys, arguments + " --functions RC,F1,F2,F5"))["tables"]
    )
    assert picture.count("<circle") == 1 + 2 * 4  # one is the key
    assert ElementTree.fromstring(picture).tag.endswith("svg")


@pytest.mark.parametrize(
    "script, text, words",
    [
        ("docs/plot_results.py", "", "paper_tables.py --table 1"),
        ("docs/plot_results.py", '{"tables": {}}', "paper_tables.py --table 1"),
    ],
)
def test_a_script_says_what_input_it_needs(script, text, words):
    command = [sys.executable, ROOT / script]
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    assert done.returncode == 1 and words in done.stderr and "Traceback" not in done.stderr
