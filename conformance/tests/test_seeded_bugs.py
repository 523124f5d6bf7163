"""How a seeded bug is applied. audit_seeded_bugs.py runs the real ones."""

import pytest

from conformance.maintain.ports import seeded_bugs

BUG = seeded_bugs.SeededBug("bugs.txt:7", "step", "", right="a * (b + 1)", wrong="a - b")


@pytest.mark.parametrize(
    "body", ["return a * (b + 1)", "return (  # a * (b + 1)\n  a\n  * (b+1)  # why\n)"]
)
def test_comments_and_wrapping_do_not_matter(body):
    names = {}
    exec(BUG.source(f"def step(a, b): {body}\ndef other(a, b): return a * (b + 1)"), names)
    assert (names["step"](5, 2), names["other"](5, 2)) == (3, 15)


@pytest.mark.parametrize("body, times", [("a * (c + 1)", 0), ("a * (b + 1), a * (b + 1)", 2)])
def test_a_bug_that_no_longer_applies_says_where_to_update_it(body, times):
    with pytest.raises(ValueError, match=rf"bugs.txt:7.* step .*`a \* \(b \+ 1\)` {times} times"):
        BUG.source(f"def step(a, b): return {body}")
