"""The pages' examples run, and their names are those of the code."""

import dataclasses
import math
import re
import shutil

import pytest
from pytest import approx

import example
import scga as s
from common import ROOT, examples_in, output_of
from conformance.kit import operations
from scga import Parameters

PAGES = {page.name: page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md")}


EXAMPLES = [
    pytest.param(code, output, id=name)
    for name in sorted(PAGES)
    for code, output in examples_in(PAGES[name])
]


@pytest.mark.parametrize("code, output", EXAMPLES)
def test_documented_example_runs_beside_a_lone_copy(code, output, tmp_path):
    if "from conformance" in code:
        ignored = shutil.ignore_patterns("vectors", "tests", "maintain", "__pycache__")
        shutil.copytree(ROOT / "conformance", tmp_path / "conformance", ignore=ignored)
    assert output_of(code, tmp_path) == output


def test_the_docs_and_the_code_agree():
    assert len(EXAMPLES) == sum(text.count("```python") for text in PAGES.values())
    for name in re.findall(r"`(_\w+)`", PAGES["paper.md"]):
        assert hasattr(s, name)
    for name in [*s.__all__, *(field.name for field in dataclasses.fields(Parameters))]:
        assert f"`{name}" in PAGES["api.md"]
    for op in operations.OPS:
        assert f"`{op}`" in PAGES["protocol.md"]


def test_no_wrapped_line_starts_a_list():
    for name, text in PAGES.items():
        prose = re.sub(r"```.*?```", "", text, flags=re.DOTALL)
        assert re.findall(r"^[A-Za-z(`\[].*\n(?:[-+*]|1[.)]) .*", prose, re.MULTILINE) == [], name


def test_the_worked_example_is_current_and_can_be_redone_by_hand():
    assert example.page() == PAGES["example.md"]
    names = {"floor": math.floor, "f": lambda z: (z.real - 13) ** 2 + 2 * (z.imag - 16) ** 2}

    def calculate(text):  # with points as complex numbers
        text = re.sub(r"\(([-\d.]+), ([-\d.]+)\)", r"complex(\1, \2)", text)
        return eval(re.sub(r"\|(.*)\|", r"abs(\1)", text), names)

    blocks = re.findall(r"```text\n(.*?)```", PAGES["example.md"], re.DOTALL)
    lines = [line.split(" = ") for line in "".join(blocks).splitlines() if line]
    assert len(lines) == 39
    for _name, formula, result in lines:
        assert calculate(formula) == approx(calculate(result), abs=1e-3), formula


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", ROOT / "conformance" / "README.md", *ROOT.glob("docs/*.md")]:
        for name, anchor in re.findall(
            r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
        ):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
                assert anchor in anchors, (page.name, name, anchor)
