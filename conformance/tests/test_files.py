"""Vector files: a released one opens, and a damaged one is not blamed on the port."""

import random
import re

import pytest

import check
from kit import blame, compare, port, recording, vector_format
from support import NAMED, REFERENCE, mangled


def test_format_1_stays_readable(tmp_path):
    """Users keep files like this one, so this text must never need to change."""
    path = tmp_path / "kept.txt"
    text = "scga-vectors 1\n# note\n\nvector kept\nlevel 1\norigin derived\nabout ties\nop order\n"
    text += (
        "> n 1\n> points 0.1 7\n> f nan 2\n< points 7 0.1 @ 2.1 step 1\n< f 2 inf @ 2.1 step 1\n"
    )
    path.write_text(text)
    assert check.main(["--vectors", str(path), *REFERENCE]) == 0
    for damaged, words in (
        (text.replace("s 1", "s 2"), "scga-vectors 1"),
        (text + "< f x", "line 14"),
    ):
        path.write_text(damaged)
        with pytest.raises(ValueError, match=words):
            vector_format.read(path)


@pytest.mark.parametrize(
    "damage, words",
    [
        (lambda text: text[: text.index("< counts")], "line 4: .* cut short"),
        (lambda text: text[: text.index("< counts") + 11], "line 4: .* 1 numbers, not 3"),
        (lambda text: text.replace("> n 2\n", ""), "line 4: .* lacks 'n'"),
        (lambda text: text.replace("op nelder_mead\n", ""), "line 4: .* no op"),
        (lambda text: text.replace("> points -1.2", "> points -1,2"), "line 11: .*decimal point"),
        (lambda text: text.replace("> max_iterations 9\n", ""), r"line 4: .*tape runs out"),
        (lambda text: text.replace("< eval -1 1 ", "< eval -1 7 "), "line 14: .*gives 'eval -1 1'"),
    ],
)
def test_a_damaged_file_is_not_blamed_on_the_port(damage, words, tmp_path, capsys):
    (tmp_path / "kept.txt").write_text(damage(vector_format.write([NAMED["nm-cap"]])))
    with pytest.raises(SystemExit, match="2"):
        check.main(["--vectors", str(tmp_path / "kept.txt"), *REFERENCE])
    out, err = capsys.readouterr()
    assert re.search("kept.txt, " + words, err) and "FAIL" not in out


@pytest.mark.parametrize("seed", range(10))
def test_fuzz_the_reader_of_vector_files(seed, tmp_path):
    """A file is refused, or the reference passes it, or its damage is found: always by line."""
    rng, path, refused = random.Random(seed), tmp_path / "kept.txt", 0
    small = [v for v in NAMED.values() if len(v.request()) < 1500 and len(v.expected) < 40]
    for _ in range(100):
        path.write_bytes(mangled(vector_format.write(rng.sample(small, 2)).encode(), rng))
        try:
            vectors = vector_format.read(path)
        except ValueError as error:
            refused += 1
            assert re.match(re.escape(str(path)) + r", line \d+: ", str(error))
            continue
        for vector in (v for v in vectors if v.level < 3):
            lines, error = recording.attempt(vector)
            try:
                found = blame.refuse_if_damaged(vector, 0)
            except port.CannotCheck as refusal:
                found = str(refusal)
            assert bool(found) == bool(error or compare.first_mismatch(vector, lines))
            assert not found or re.match(re.escape(str(path)) + r", line \d+: ", found)
    assert 20 < refused < 100
