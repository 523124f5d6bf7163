"""Vector files: a released one opens, and a damaged one is not blamed on the port."""

import io
import random
import re

import pytest

from conformance import check
from conformance.kit import compare, judging, port, recording, vector_format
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


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
def test_a_file_reads_the_same_however_an_editor_saved_it(encoding, newline, tmp_path):
    text = f"\n# é{'-' * 3000}\n" + vector_format.write([NAMED["nm-cap"]])
    (tmp_path / "kept.txt").write_bytes(text.replace("\n", newline).encode(encoding))
    (vector,) = vector_format.read(tmp_path / "kept.txt")
    assert vector == NAMED["nm-cap"] and vector.places[0] == 6


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-32"])
def test_a_file_in_a_wide_encoding_is_told_to_be_utf_8(encoding, tmp_path):
    (tmp_path / "kept.txt").write_text(vector_format.write([NAMED["nm-cap"]]), encoding=encoding)
    with pytest.raises(ValueError, match="line 1: .*must be UTF-8"):
        vector_format.read(tmp_path / "kept.txt")


@pytest.mark.parametrize("start", [b"a,b\n1,2\n", b""], ids=["lines", "one line"])
def test_a_huge_file_of_other_data_is_refused_at_its_first_line(start, tmp_path, monkeypatch):
    class Watched(io.BytesIO):
        def close(self):
            places.append(self.tell())

    places = []
    file = io.TextIOWrapper(Watched(start + bytes(2_000_000)), "utf-8")
    monkeypatch.setattr(vector_format, "open", lambda *_, **__: file, raising=False)
    with pytest.raises(ValueError, match="line 1: .*starts 'scga-vectors 1'"):
        vector_format.read(tmp_path / "data.txt")
    assert places[0] < 100_000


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
                found = judging.refuse_if_damaged(vector, 0)
            except port.CannotCheck as refusal:
                found = str(refusal)
            assert bool(found) == bool(error or compare.first_mismatch(vector, lines))
            assert not found or re.match(re.escape(str(path)) + r", line \d+: ", found)
    assert 20 < refused < 100
